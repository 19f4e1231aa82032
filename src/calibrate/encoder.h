// From an analog encoder's sine and cosine to the four corrections that the XPS takes, with what
// they gain and whether they may be loaded.
#pragma once

#include "base/units.h"
#include "calibrate/lissajous.h"
#include "calibrate/reference_angle.h"

typedef struct {
    Quadrature samples;
    const Unit *unit;          // of the samples; NULL when not stated
    double volts_per_unit;     // NaN to take it from the unit or the amplitude
    double zero;               // the reading that stands for 0 V; NaN when not given
    Reference reference;       // without values when there is none
    SincosCorrection in_force; // what had been applied to the samples already
} EncoderCapture;

typedef struct {
    Lissajous figure;
    double zero, volts_per_unit;
    const char *zero_origin, *scale_origin; // for the list of settings
    Quadrature raw, corrected, faulty;      // less `zero`; the first two are the sound samples

    SincosCorrection correction; // in the controller's units, with `in_force` folded in
    double std[SINCOS_TERMS];
    bool in_range[SINCOS_TERMS];
    bool loadable; // all are in range, and no reference speaks against them

    double radius_std_before, radius_std_after; // in the samples' unit
    AngleError before, distortion;
    double uncertainty_rad; // peak to peak, from the standard errors
    double after_rad;       // peak to peak; NaN when the distortion is not known
    double noise_rad;       // RMS of one sample
    ReferenceCheck reference;
    bool worse; // than without the correction, by the reference
} EncoderCalibration;

bool encoder_calibrate(Arena *arena, const EncoderCapture *capture, EncoderCalibration *result,
                       Findings *findings, Error *error);
