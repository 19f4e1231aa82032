// Gains and notches are set by separate calls, so on the way from one tuning to another the loop
// runs with the gains of one behind the notches of the other, and stays so if a call fails. That
// loop may be unstable though both tunings are sound. This finds the ways on which none is.
#pragma once

#include "tune/promise.h"

enum {
    CHANGEOVER_MAX_TUNINGS = 3,
    CHANGEOVER_MAX_GAINS = 6, // those of the tunings, and a bridge for each pair
    CHANGEOVER_MAX_STATES = CHANGEOVER_MAX_GAINS * CHANGEOVER_MAX_TUNINGS
};

// Whose gains run behind whose notches, as places in Changeover.correctors.
typedef struct {
    size_t gains, notches;
} LoopState;

typedef struct {
    // The tunings, then the bridges: soft gains that hold with the notches of two tunings.
    Corrector correctors[CHANGEOVER_MAX_GAINS];
    size_t tuning_count, corrector_count;
    LoopState tunings[CHANGEOVER_MAX_TUNINGS]; // equal gains, or notches, go by their first owner
    // On every plant, sliding and stuck, under every notch form. A state between tunings is so with
    // a margin for gain and drift too.
    bool stable[CHANGEOVER_MAX_GAINS][CHANGEOVER_MAX_TUNINGS];
} Changeover;

// The state after each call. All before the last are stable.
typedef struct {
    bool exists; // else the group must be disabled for the change
    size_t count;
    LoopState states[CHANGEOVER_MAX_STATES];
} Route;

// Give the softer tunings first: where there is a choice, notches change under the earlier gains.
Changeover changeover_plan(const PlantSet *plants, const Limits *limits, const Corrector *tunings,
                           size_t count);
// With the fewest calls, to the tuning at the place `goal`.
Route changeover_route(const Changeover *changeover, LoopState from, size_t goal);
// True when from some tuning there is no route to that one.
bool changeover_needs_disabling(const Changeover *changeover, size_t goal);

static inline bool loop_states_equal(LoopState a, LoopState b) {
    return a.gains == b.gains && a.notches == b.notches;
}
