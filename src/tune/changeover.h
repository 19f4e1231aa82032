// Gains and notches are set by separate calls, so for a moment the loop runs with the gains of one
// tuning and the notches of another. That loop may be unstable though both tunings are sound.
#pragma once

#include "engine/laws/law.h"
#include "identify/plant_set.h"

typedef struct {
    bool notches_first;
    double doubling_s; // of an error between the two calls, in that order; INFINITY when stable
    // Soft gains that are stable with the notches before and after. With them the order is: these
    // gains, the notches, the new gains. Only looked for when two calls are not stable.
    bool has_bridge;
    Corrector bridge;
} Changeover;

// From any one of `starts` to `goal`.
Changeover changeover_plan(const PlantSet *plants, const Corrector *const *starts, size_t count,
                           const Corrector *goal);
