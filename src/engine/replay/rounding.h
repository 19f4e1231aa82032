// How coarsely a capture was written. A replay cannot be closer than the file's last digit allows,
// and a derivative gain magnifies that digit a millionfold.
#pragma once

#include "base/capture.h"

typedef struct {
    int digits;   // the most significant digits of any value
    int decimals; // the most places after the point
} Rounding;

// From a sample of all the axis's signals, since one on an encoder's grid looks coarser than it is.
Rounding rounding_of(const Axis *axis);
// The last place of the largest value in a signal; 0 for NULL.
double rounding_step(Rounding rounding, const double *signal, size_t count);
