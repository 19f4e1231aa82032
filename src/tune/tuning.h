// The whole of tuning: a proposal, a gentle first step, and both beside the present tuning and the
// manual's rule.
#pragma once

#include "tune/design.h"
#include "tune/feedforward.h"
#include "tune/gentle.h"
#include "tune/move_trial.h"

typedef struct {
    const Identification *plants;
    size_t plant_count;
    Corrector present;
    bool present_known; // else `present` only carries the law, the period and the limit
    double peak, drift, noise_share;
    double output_limit, position_noise; // for the limit on noise; either 0 when it is not known
    const char *const *kept;             // keys that stay, ending in NULL
    const TestMove *move;                // NULL when there is none
    bool jerk_feedforward;               // the controller has it
    bool settle;                         // minimise the move's settling time
    double effort;                       // of the search; 1 is usual
} TuningProblem;

// One tuning with all that is known of it.
typedef struct {
    bool exists;
    Assessment assessment;
    MoveOutcome move; // when the problem has a move
} Variant;

typedef enum {
    TUNING_PROPOSED,
    TUNING_KEPT,        // the present feedback is within 5 % of the best
    TUNING_SOFTENED,    // the best tripped a limit on the move, and a softer one is proposed
    TUNING_TRIPS,       // every one trips a limit on the move
    TUNING_UNSUPPORTED, // the measurement vouches for nothing better than the present tuning
    TUNING_NONE,        // none meets the limits
} TuningOutcome;

typedef struct {
    TuningOutcome outcome;
    PlantSet plants;
    BodySummary body;
    Limits limits;
    Variant before, after, gentle, manual;
    Design best; // for the error's goal, whatever was proposed
    bool variable_gains_off;
    bool gentle_frees_kept; // there is no gentle step with the kept values, so it changes them
    bool gentle_trips;      // a limit on the test move
    bool no_gentle_step;    // which is why nothing is proposed; `best` is its nearest miss
} Tuning;

// The law can be tuned, and the plants have the corrector's period and a positive gain.
Tuning tune(Arena *arena, const TuningProblem *problem);

static inline bool tuning_has_proposal(const Tuning *tuning) {
    return tuning->outcome < TUNING_TRIPS;
}
