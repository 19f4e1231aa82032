// Turns a file, moves or a jog into a trajectory, for the workflows `trajectory` and `simulate`.
#pragma once

#include "formats/motion/trajectory_file.h"
#include "workflow/load.h"
#include "workflow/motion/request.h"

// True when the request describes a motion that needs no file.
bool motion_is_described(const MotionRequest *request);
// Plans the file at `path`, or with NULL the moves or the jog of the request. Each axis has its
// stage and that stage's limits. NULL with job->error set.
Trajectory *motion_plan(Job *job, const MotionRequest *request, const char *path);
// What the request asks of a reader or an exporter.
TrajectoryOptions motion_options(Job *job, const MotionRequest *request);
// The period at which its controller runs it; a finding says so where that is assumed.
bool motion_servo_period(Job *job, Trajectory *trajectory, double *period_s);
// The axis that --axis or --positioner names, else the first that moves.
bool motion_chosen_axis(Job *job, const MotionRequest *request, const Trajectory *trajectory,
                        size_t *axis);
