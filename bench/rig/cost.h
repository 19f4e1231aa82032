// Points 1 to 6 of the promise on fixed grids: fast and approximate, to steer a search.
#pragma once

#include "rig/promise.h"

typedef struct RigCost RigCost;

// For free(). The truth must outlive it.
RigCost *rig_cost_new(const RigTruth *truth, double peak, bool fine);
// The logarithm of the error, plus a penalty for the worst breach. It may stop above `bound`.
double rig_cost(RigCost *cost, const RigTuning *tuning, double bound);
