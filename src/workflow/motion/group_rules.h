// What a kind of XPS group may run (Features 2.3 and 3.7), and what the plan leaves out.
#pragma once

#include "engine/motion/trajectory.h"
#include "workflow/motion/request.h"

// For a file that only a group of this `kind` runs, once its axes have their stages.
void motion_check_file_group(const Job *job, const MotionRequest *request, Trajectory *trajectory,
                             const char *kind);
// For the motion of a slave that has a positioner of its own.
void motion_check_slave_group(const Job *job, const Stage *master, Trajectory *slave);
// For any planned motion: the group that is to run its export, and BaseVelocity.
void motion_check_plan(const Job *job, const MotionRequest *request, Trajectory *trajectory);
