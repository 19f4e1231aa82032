// A tuning judged exactly, in double precision, on every plant of a set and under drift.
#pragma once

#include "engine/laws/law.h"
#include "loop/margins.h"
#include "tune/grid.h"

typedef struct {
    Corrector corrector;
    Margins margins;       // without drift, on the plant with the highest peak
    bool stable;           // on every plant, at every drift, near the target and far from it
    double peak;           // the highest of |S| and |T| over all of those
    double peak_drift;     // the factor on the modes that gives it
    double measured_peak;  // the same on the measured points of the trusted band; NaN for none
    double error;          // the 2-norm of P S/s, its RMS over the set
    double noise_gain;     // the largest in the set
    double held_mode_hz;   // the lowest resonance that rises above 0 dB; NaN for none
    bool needs_notch_form; // the loop is not stable under the rival form of its notches
} Assessment;

// With `drift_steps` drifts on either side.
Assessment assess(const PlantSet *plants, const Corrector *corrector, double drift,
                  size_t drift_steps);
// `tolerance` is the share by which a limit may be passed.
bool assessment_within(const Assessment *assessment, const Limits *limits, double tolerance);
// The radius of the outermost closed-loop pole over the set.
double outermost_pole(const PlantSet *plants, const Corrector *corrector);
