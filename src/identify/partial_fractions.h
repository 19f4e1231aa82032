// A response as d + the sum of c/(s - a) with real coefficients, where s is i f in hertz.
#pragma once

#include "base/regression.h"
#include "engine/plant.h"

enum { MOST_PAIRS = PLANT_MAX_MODES + 6, MOST_ORDER = 2 * MOST_PAIRS };

// Real roots, and complex ones with the positive imaginary part only. `order` counts both halves.
typedef struct {
    size_t count, order;
    double complex at[MOST_ORDER];
} Roots;

typedef struct {
    size_t count;
    double *hz, *weight;
    double complex *response;
} Samples;

// One fraction for a real pole, two for a pair.
void fractions_at(const Roots *poles, double hz, double complex *fractions);
// The coefficients [c, d] that suit the samples best.
bool fractions_fit(Arena *arena, const Samples *samples, const Roots *poles, RegressionFit *fit);
// The zeros of constant + the sum of residues/(s - poles).
bool fractions_zeros(const Roots *poles, const double *residues, double constant, Roots *zeros);
// Moves the poles to stable ones that suit the samples, by rounds of vector fitting.
bool fractions_move_poles(Arena *arena, const Samples *samples, int rounds, Roots *poles);
