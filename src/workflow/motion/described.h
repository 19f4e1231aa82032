// The motions that options describe: moves, a jog, and the tracking of a recorded voltage.
#pragma once

#include "formats/motion/trajectory_file.h"
#include "workflow/motion/request.h"

// The moves or the jog of the request, or with a path the tracking of that file's voltage.
Trajectory *motion_plan_described(Job *job, const MotionRequest *request, const char *path,
                                  const TrajectoryOptions *options);
