// What a plan found and assumed, in the trajectory's own unit.
#pragma once

#include "engine/motion/trajectory.h"
#include "workflow/job.h"

enum { TRAJECTORY_DIGITS = 7 }; // significant: a nanometre in a millimetre

// Adds the plan's findings and settings to the job's.
void motion_add_remarks(Job *job, const Trajectory *trajectory);
// A unit such as "units/s" in the trajectory's own unit of position.
const char *trajectory_unit(const Trajectory *trajectory, const char *unit);
Cell trajectory_fact_cell(const TrajectoryFact *fact);
