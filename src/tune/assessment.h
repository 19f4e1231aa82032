// A tuning judged exactly, in double precision, on every case of the promise.
#pragma once

#include "loop/margins.h"
#include "tune/promise.h"

// A peak is the higher of |S| and |T|. Where a loop is unstable, all but `peak` are INFINITY.
typedef struct {
    Corrector corrector;
    Margins margins; // sliding and without drift, on the plant with the highest peak
    bool stable; // on every plant, sliding and as measured, under drift, near the target and far
                 // from it
    double peak; // the highest over all of those
    bool stable_under_wide_drift;
    double rival_peak;    // under the other notch forms; NaN for no notch or no other form
    double stuck_peak;    // on bearings that are stuck; NaN for none
    double filter_gain;   // the least up to the first crossover
    bool recovers;        // from knocks, under every notch form
    double noise_gain;    // the largest in the set
    double measured_peak; // on the measured points of the trusted band; NaN for none
    double
        contradicted_hz; // where the measured points rule the model's verdict out; NaN for nowhere
    double error;        // the 2-norm of P S/s, its RMS over the set
    double plant_errors[PLANT_SET_MAX];
    double held_mode_hz;   // the lowest resonance that rises above 0 dB; NaN for none
    bool needs_notch_form; // it is stable, but not under every other form
    LoopCase worst_case;   // the one furthest beyond its limit, or nearest to it
    double worst_excess;   // relative; INFINITY when it is unstable
} Assessment;

// With `drift_steps` drifts on either side.
Assessment assess(const PlantSet *plants, const Corrector *corrector, const Limits *limits,
                  size_t drift_steps);
// The first clause that it breaks. `tolerance` is the share by which a peak or the noise may pass
// its limit.
Clause broken_clause(const Assessment *assessment, const Limits *limits, double tolerance);
// The radius of the outermost closed-loop pole over the set: sliding, as measured and stuck, near
// the target and far from it, under the corrector's own notch form and each of `rival_forms`.
// A measured response has no poles, and counts as 0 when it is stable and as INFINITY when not.
double outermost_pole(const PlantSet *plants, const Corrector *corrector, NotchFormSet rival_forms);
