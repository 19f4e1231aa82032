// The straight line that fits evenly spaced values best.
#pragma once

#include <stddef.h>

typedef struct {
    double intercept, slope; // at the first row; a row
} Line;

Line fit_line(const double *x, size_t count);
