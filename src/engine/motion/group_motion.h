// From the motion that a user commands to the setpoints that each positioner's loop is given.
#pragma once

#include "engine/compensation/compensation.h"
#include "engine/motion/profile.h"

// The same moves, to the targets that backlash or hysteresis compensation puts in their place.
// `compensations` has one for each axis. NULL on failure.
Trajectory *group_compensated_moves(const Trajectory *moves, Profile profile,
                                    const Compensation *compensations, Error *error);

// One Setpoints for each axis, through the XY or XYZ mapping of `group`, which may be zeroed.
bool group_setpoints(Arena *arena, const Trajectory *trajectory, const GroupCompensation *group,
                     Sampling sampling, Setpoints *setpoints, Error *error);
