// The true angle error, from a reference recorded beside the signals. The reference may be in any
// unit and count either way: its rate against the signals is found from the data.
#pragma once

#include "calibrate/angle_error.h"

typedef struct {
    const double *values;
    double per_period; // what it should advance in one signal period; 0 when not known
    double per_turn;   // 360 for degrees; 0 unless it is an angle
} Reference;

typedef struct {
    bool known;
    double periods_per_unit; // of the reference; negative when it counts the other way
    // `rms` is that of the samples, noise included; the rest describes their periodic part.
    AngleError before, after;
    size_t count;
    double *phase, *error_before, *error_after; // of each sample used, in radians
} ReferenceCheck;

// `raw` and `corrected` are the same sound samples. Not `known` when the reference does not
// follow the signals.
ReferenceCheck reference_check(Arena *arena, Quadrature raw, Quadrature corrected,
                               Reference reference);
