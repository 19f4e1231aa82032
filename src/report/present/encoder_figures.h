// The figures of `encoder`.
#pragma once

#include "base/numeric.h"
#include "report/document.h"
#include "workflow/encoder.h"

#define DEGREES_PER_RADIAN (180 / PI)

typedef struct {
    Document *document;
    AngleScale scale;
} AngleView;

void plot_encoder(const AngleView *view, const EncoderCalibration *result, const char *signal_unit);
void plot_refused_signals(Document *document, Quadrature samples, const char *signal_unit);
// `shown` takes a distance to the view's unit.
void plot_pitch_ripple(const AngleView *view, const PitchRipple *ripple, double shown);
