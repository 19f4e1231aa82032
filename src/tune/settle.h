// The tuning that settles one move soonest, within the same limits.
#pragma once

#include "tune/design.h"
#include "tune/move_trial.h"

// Starts from designs that were found. Not found when none of them, nor anything near, passes the
// move.
Design settle_fastest(Optimizer *optimizer, const TestMove *move, const Design *starts,
                      size_t count);
