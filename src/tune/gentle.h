// The gentle first step: the best tuning with lower peaks, narrow notches and quiet resonances.
#pragma once

#include "tune/design.h"

#define GENTLE_PEAK 1.4

// A short search among notches that are narrow in every form.
Design design_narrow(Arena *arena, const PlantSet *plants, const DesignSpace *space, Limits limits,
                     double effort);
// For the problem that `optimizer` has solved with `proposal`. It always keeps the promise at
// GENTLE_PEAK, and gives up what is merely desirable until that is possible: last of all, and then
// setting `frees_kept`, the values that were to be kept.
Design gentle_design(Optimizer *optimizer, const Design *proposal, bool *frees_kept);
