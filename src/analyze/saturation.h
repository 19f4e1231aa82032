// Whether the drive ran out: seen in the output where that was recorded, else in a stage whose
// acceleration or speed lies flat below the setpoint's.
#pragma once

#include "analyze/moves.h"

typedef enum { CEILING_NONE, CEILING_OUTPUT, CEILING_ACCELERATION, CEILING_SPEED } Ceiling;

typedef struct {
    Ceiling ceiling;
    double level;
    double demanded; // the setpoint's peak, for a ceiling of acceleration or speed
    size_t rows;     // at the ceiling
    double squares;  // of the error in those rows and while it recovers
} Saturation;

// `limit` is the configured one, or NaN. Without an output only `span` is searched.
Saturation find_saturation(const Trace *trace, const Motion *motion, Span span, double limit);
