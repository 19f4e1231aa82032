// The job of `encoder`: the four corrections of an analog encoder from its sine and cosine, or,
// without those signals, the size of its error from the ripple at constant velocity.
#pragma once

#include "calibrate/encoder.h"
#include "calibrate/pitch_ripple.h"
#include "workflow/job.h"

typedef struct {
    Argument pitch, unit, in_force, volts_per_count, zero;
} EncoderRequest;

// One period of the scale.
typedef struct {
    double size; // NaN when not known
    const Unit *unit;
} Pitch;

// How an angle of the signal is stated: as a distance where the pitch is known.
typedef struct {
    const char *unit, *key_unit;
    double per_radian;
    bool has_pitch;
} AngleScale;

typedef enum {
    ENCODER_NO_RESULT,
    ENCODER_SIGNALS_REFUSED,
    ENCODER_CALIBRATED,
    ENCODER_RIPPLE_ONLY
} EncoderOutcome;

typedef struct {
    EncoderOutcome outcome;
    const char *capture_name; // NULL until the file is read
    const char *signal_unit;
    Pitch pitch;
    AngleScale scale;
    Quadrature refused;                            // the samples, with ENCODER_SIGNALS_REFUSED
    EncoderCalibration calibration;                // with ENCODER_CALIBRATED
    Words loading;                                 // the steps that put it into a controller
    PitchRipple ripple;                            // with ENCODER_RIPPLE_ONLY
    double ripple_cause_percent[RIPPLE_HARMONICS]; // the signal error that would make each harmonic
} EncoderResult;

// `result` is valid after a refusal too.
bool workflow_encoder(Job *job, const EncoderRequest *request, EncoderResult *result);
