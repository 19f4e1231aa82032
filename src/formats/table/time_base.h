// Whether rows are evenly spaced in time, and how far apart: from a time column, or from how far
// the setpoint moves in a row at its recorded velocity.
#pragma once

#include "base/capture.h"

typedef enum { SPACING_UNKNOWN, SPACING_EVEN, SPACING_UNEVEN } SpacingKind;

typedef struct {
    SpacingKind kind;
    double period_s; // the usual step, even where the rows are uneven
    size_t row;      // when uneven: the first row that comes out of step,
    double step_s;   // and its distance from the row before
} Spacing;

// Jitter that the rounding of the printed times explains counts as even.
Spacing spacing_of_times(const double *time_s, size_t rows);
// Unknown unless the setpoint moves steadily for some rows.
Spacing spacing_of_setpoints(const Axis *axis);
