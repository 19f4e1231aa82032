// The discrete Fourier transform of real data, repeatable and safe in threads.
#pragma once

#include "base/arena.h"

#include <complex.h>

// A transform of one length, to be used many times by one thread. Fill `samples` and call
// fourier_forward, or fill `bins` and call fourier_inverse.
typedef struct {
    size_t count;
    double *samples;      // count
    double complex *bins; // count / 2 + 1
    Arena *arena;
    void *forward, *inverse;
} Fourier;

Fourier *fourier_new(Arena *arena, size_t count);
// bins[k] = the sum over n of samples[n] exp(-2 pi i k n / count).
void fourier_forward(Fourier *fourier);
// Undoes fourier_forward; `bins` is used up.
void fourier_inverse(Fourier *fourier);
// The largest length up to `count` with no prime factor above 7. Others transform slowly.
size_t fourier_fast_count(size_t count);
