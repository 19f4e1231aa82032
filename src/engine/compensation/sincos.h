// The XPS's correction of an analog encoder's signals (Wizard 6.3.2 to 6.3.4), in this order:
//
//   sine   = Sine - EncoderSinusOffset
//   cosine = (Cosine - EncoderCosinusOffset) (1 + EncoderDifferentialGain)
//   cosine = (sine sin(phase) + cosine) / cos(phase),   phase = EncoderPhaseCompensation
//
// That the offsets are subtracted, and first, is assumed.
#pragma once

#include "base/error.h"
#include "engine/stage.h"

typedef enum {
    SINCOS_SINE_OFFSET,
    SINCOS_COSINE_OFFSET,
    SINCOS_GAIN,
    SINCOS_PHASE_DEG,
    SINCOS_TERMS
} SincosTerm;

// Zeroed, it changes nothing.
typedef struct {
    double value[SINCOS_TERMS];
} SincosCorrection;

typedef struct {
    const char *key, *unit;
    double limit; // on the absolute value
} SincosKey;

extern const SincosKey SINCOS_KEYS[SINCOS_TERMS];

// A key that is absent is 0.
bool sincos_from_stage(Stage *stage, SincosCorrection *correction, Error *error);
// Corrects `count` samples in place.
void sincos_correct(const SincosCorrection *correction, double *sine, double *cosine, size_t count);
// The one correction that does what `first` and then `second` do.
SincosCorrection sincos_compose(const SincosCorrection *first, const SincosCorrection *second);
