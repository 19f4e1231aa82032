// A series of relative moves of a group, one straight after the other, as the XPS takes them: the
// target keeps every digit, but each move goes to the encoder step nearest to it.
#pragma once

#include "engine/motion/profile.h"

// `distances` has one row a move, with one distance an axis. What `profile` leaves at 0 comes from
// the axes' stages. Adds the phases of each move to the trajectory's facts.
bool moves_plan(Trajectory *trajectory, Profile profile, const double *const *distances,
                size_t count, Error *error);
