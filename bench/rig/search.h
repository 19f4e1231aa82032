// The best tuning that differential evolution finds on the true stage.
#pragma once

#include "rig/promise.h"

// About a core-second.
enum { RIG_SEARCH_RUNS = 20 };

typedef struct {
    RigTuning tuning;
    double error; // infinite while no tuning is known to keep the promise
} RigBest;

// Each of these replaces `best` only by a better tuning that passes rig_judge with no allowance.

// Tries the tuning as it is, and then with slightly lower gains.
void rig_offer(const RigTruth *truth, const RigTuning *tuning, double peak, RigBest *best);
// Searches around the tuning.
void rig_polish(const RigTruth *truth, const RigTuning *tuning, double peak, RigBest *best);
// Searches everywhere, `runs` times, and polishes the winner.
void rig_search(const RigTruth *truth, double peak, int runs, RigBest *best);
