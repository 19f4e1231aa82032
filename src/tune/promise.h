// What every tuning that is written keeps, and the loops on which that is checked. The search and
// the proof both work from these cases.
#pragma once

#include "engine/laws/filters.h"
#include "identify/plant_set.h"

#define WIDE_DRIFT 0.10 // of the modes, up to which the loop stays stable
#define RIVAL_PEAK 3.0  // under a notch form that is not excluded, and on bearings that are stuck
#define LEAST_FILTER_GAIN 0.5012 // -6 dB, of all filters together up to the first crossover

typedef struct {
    double peak;              // of |S| and of |T|
    double drift;             // of the modes, either way
    double noise_gain;        // RMS output over RMS position noise; INFINITY for no limit
    NotchFormSet rival_forms; // that the firmware may have in place of the corrector's own
    double slowest_hz; // below this the error's density is taken as flat; 0 for a usual value

    // These guide the search alone.
    double quiet_above_hz; // resonances above this stay below 0 dB; 0 for no such limit
    bool below_band;       // the crossover may lie below the trusted band
    double doubt_relief;   // the share of the measurement's uncertainty that is left out
} Limits;

typedef enum {
    CLAUSE_NONE,
    CLAUSE_PEAK,        // stable, with peaks within the limit, under drift
    CLAUSE_WIDE_DRIFT,  // stable under more drift than that
    CLAUSE_NOTCH_FORM,  // stable, with peaks within RIVAL_PEAK, under the rival forms
    CLAUSE_STUCK,       // the same on bearings that are stuck
    CLAUSE_FILTER_LOSS, // LEAST_FILTER_GAIN
    CLAUSE_NOISE,
    CLAUSE_KNOCK,       // it comes back from saturation
    CLAUSE_MEASUREMENT, // the measured points do not contradict the model's verdict
} Clause;

typedef enum { BEARINGS_SLIDING, BEARINGS_AS_MEASURED, BEARINGS_STUCK } Bearings;

// One linear loop.
typedef struct {
    Clause clause;
    double peak;  // its limit; INFINITY where it need only be stable
    size_t plant; // in the set
    Bearings bearings;
    double drift;         // the factor on the modes
    size_t form;          // of the notches
    bool far_from_target; // where variable gains do not act
    // Above 0, a saturated loop: the share of the gain that is left, with the integral at its
    // limit.
    double saturation;
} LoopCase;

typedef LIST(LoopCase) LoopCases;

// The plant while it slides, without drift, under the corrector's own notch form.
LoopCase nominal_case(const Limits *limits, const Corrector *corrector, size_t plant);
// Every case of the promise, with `drift_steps` drifts on either side. Those of one plant that are
// nominal come before the others.
LoopCases promise_cases(Arena *arena, const PlantSet *plants, const Limits *limits,
                        const Corrector *corrector, size_t drift_steps);
// A loop that is stable in these has no limit cycle by the describing function of its saturation.
LoopCases saturated_cases(Arena *arena, const PlantSet *plants, const Limits *limits,
                          const Corrector *corrector);

Response case_response(const PlantSet *plants, const LoopCase *loop);
Transfer case_feedback(const Corrector *corrector, const LoopCase *loop);
bool case_is_nominal(const LoopCase *loop);
bool cases_share_plant(const LoopCase *a, const LoopCase *b);
bool cases_share_corrector(const LoopCase *a, const LoopCase *b);
// What a tuning that breaks the clause does, as in "it is unstable under drift".
const char *clause_in_words(Clause clause);
