// A measured frequency response, position over output, at rising frequencies.
#pragma once

#include "engine/plant.h"

#include <complex.h>

typedef struct {
    size_t count;
    double *frequency_hz;
    double complex *response;
    double *std; // the root of the expected squared distance from the truth
} Frf;

// Empty, with room for `capacity` points.
Frf frf_new(Arena *arena, size_t capacity);
void frf_add(Frf *frf, double frequency_hz, double complex response, double std);
// The points from low_hz to high_hz, sharing the arrays.
Frf frf_within(const Frf *frf, double low_hz, double high_hz);
// The standard error over the size of the response.
double frf_relative_std(const Frf *frf, size_t index);

// With neighbours averaged wherever they are under 0.6 % apart: a fit needs no more. A model as
// `guide` keeps a sharp peak from being flattened; it may be NULL.
Frf frf_thinned(Arena *arena, const Frf *frf, const Plant *guide);
