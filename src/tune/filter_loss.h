// How much gain the filters take from the loop at and below its first crossover. Behind filters
// that take much, the gains no longer mean what they say, and are ruinous the moment that a filter
// differs.
#pragma once

#include "loop/margins.h"
#include "tune/kernel.h"

// The bearings' spring, and the crossover with it, varies with how hard the stage is shaken.
static inline double crossover_doubt(const LoopCase *loop) {
    return loop->bearings == BEARINGS_SLIDING ? 1 : 1.07;
}

// The first crossover after which the loop gets well below 0 dB.
double sure_crossover_hz(const Response *response, const Transfer *corrector,
                         const Margins *margins);
// The least gain of all sections but the first, from 0 Hz to `top_hz`.
double least_filter_gain(const Transfer *corrector, double top_hz);
// The same for the search, from a sweep of the grid's nominal curves.
double swept_filter_gain(const Grid *grid, const Sweep *sweep, const Bilinear *corrector);
