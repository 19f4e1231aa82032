// The figures of `encoder`.
#pragma once

#include "base/numeric.h"
#include "calibrate/encoder.h"
#include "calibrate/pitch_ripple.h"
#include "report/document.h"

#define DEGREES_PER_RADIAN (180 / PI)

// How an angle of the signal is shown: as a distance where the pitch is known.
typedef struct {
    Document *document;
    const char *unit, *key_unit;
    double per_radian;
    bool has_pitch;
} AngleView;

void plot_encoder(const AngleView *view, const EncoderCalibration *result, const char *signal_unit);
void plot_refused_signals(Document *document, Quadrature samples, const char *signal_unit);
// `shown` takes a distance to the view's unit.
void plot_pitch_ripple(const AngleView *view, const PitchRipple *ripple, double shown);
