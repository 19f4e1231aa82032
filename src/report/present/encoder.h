// The results of `encoder`, as a document.
#pragma once

#include "calibrate/encoder.h"
#include "calibrate/pitch_ripple.h"
#include "report/document.h"

// One period of the scale.
typedef struct {
    double size; // NaN when not known
    const Unit *unit;
} Pitch;

// `signal_unit` names the samples' unit on the plots.
void present_encoder(Document *document, const EncoderCalibration *result, Pitch pitch,
                     const char *signal_unit);
void present_pitch_ripple(Document *document, const PitchRipple *ripple, Pitch pitch);
// What there is to show when the samples were refused.
void present_refused_signals(Document *document, Quadrature samples, const char *signal_unit);
