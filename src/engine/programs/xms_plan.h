// From an XMS script to a trajectory: the reference that the XCD's profiler would make.
#pragma once

#include "engine/motion/trajectory.h"
#include "engine/programs/xms_machine.h"

// Zero, or NULL, is "not given" for each.
typedef struct {
    double velocity, acceleration; // VEL and ACC at the start
    double time_limit_s;
    double start; // FPOS at the start
    // "NAME=VALUE,...": variables at the start, and the places NegativeStop, PositiveStop and
    // Index, counted from where the stage starts.
    const char *assume;
} XmsSettings;

// The trajectory has one axis, whose stage gives the variables at the start. A script that moves
// both axes of an XCD2 gets a second.
bool xms_plan(const XmsScript *script, const XmsSettings *settings, Trajectory *trajectory,
              Error *error);

// The last step of xms_plan: the findings and the figures of a machine that has run.
void xms_review(const XmsMachine *machine, Trajectory *trajectory);
