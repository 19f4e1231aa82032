// What the stage does once the setpoint stands: ringing that dies away, or hunting that does not.
#pragma once

#include "analyze/measures.h"

typedef struct {
    size_t rests, seen_in; // examined, and showing it; 0 of the second for none
    double frequency_hz, damping;
    double peak_to_peak; // the largest swing
    double squares;      // of the error that it makes, over all rows
} Oscillation;

// `least_swing`, peak to peak, is what is too small to matter.
Oscillation find_ringing(const Trace *trace, const Motion *motion, double least_swing);
Oscillation find_hunting(const Trace *trace, const Motion *motion, Span span);
// Where both are the same oscillation, clears the one that explains less.
void keep_one_name(Oscillation *ringing, Oscillation *hunting);
