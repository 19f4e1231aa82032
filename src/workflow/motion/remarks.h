// What a plan found and assumed, in the trajectory's own unit.
#pragma once

#include "engine/motion/trajectory.h"
#include "workflow/job.h"

enum { TRAJECTORY_DIGITS = 7 }; // significant: a nanometre in a millimetre

// Adds the plan's findings and settings to the job's.
void motion_add_remarks(Job *job, const Trajectory *trajectory);
const char *trajectory_axis_unit(const Trajectory *trajectory, size_t axis);
// Spells out "units/s" with the unit that all axes share, if any, and "path/s" with the path's.
const char *trajectory_unit(const Trajectory *trajectory, const char *unit);
Cell trajectory_fact_cell(const TrajectoryFact *fact);
