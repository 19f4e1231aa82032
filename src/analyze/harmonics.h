// The harmonics of one period in position. While the speed changes, the loop smears each of them
// and none may stand out alone; that they are multiples of each other gives them away.
#pragma once

#include "analyze/spectrum.h"

enum { HIGHEST_HARMONIC = 8 };

typedef struct {
    double period;                    // of order 1; NaN for no family
    double rms[HIGHEST_HARMONIC + 1]; // by order; 0 for a line that is absent
} Harmonics;

// `known_period`, which may be NaN, is tried first and needs two lines; any other needs three.
Harmonics find_harmonics(const Spectrum *over_position, double least_rms, double known_period);
