// Decides which positioners of a configuration run a trajectory, and where they start.
#pragma once

#include "formats/motion/trajectory_file.h"
#include "workflow/motion/request.h"

typedef struct {
    Job *job;
    const MotionRequest *request;
} StageSearch;

// A StageFinder whose context is a StageSearch.
bool motion_find_stages(void *context, Trajectory *trajectory, const char *kind, Error *error);
// Moves a relative trajectory to where --start says.
bool motion_place_at_start(Job *job, Trajectory *trajectory, const TrajectoryOptions *options);
