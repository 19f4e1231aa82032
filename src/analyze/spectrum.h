// Power spectra by Welch's method (Hann window, half overlap, each segment less its straight
// line), over time or over position, and the humps and lines that stand out of them.
#pragma once

#include "base/fourier.h"

#include <stdbool.h>

typedef struct {
    size_t bins, averages; // no averages: there is no spectrum
    double bin_width;      // cycles a second, or a position unit
    double *density;       // one-sided: its sum times bin_width is the variance
    Fourier *fourier;
    double *window;
} Spectrum;

// For segments of `length` samples that lie `spacing` apart.
Spectrum spectrum_new(Arena *arena, size_t length, double spacing);
// Averages in every segment of `x`; nothing when it is shorter than one.
void spectrum_add(Spectrum *spectrum, const double *x, size_t count);
// The variance in the line's worth of bins around `frequency`.
double spectrum_line_power(const Spectrum *spectrum, double frequency);
// The largest such variance from `low` to `high`.
double spectrum_strongest_line(const Spectrum *spectrum, double low, double high);
// The density near `bin` over the median on its higher side.
double spectrum_prominence(const Spectrum *spectrum, size_t bin);
// The density near `bin` over the highest of its neighbours: about 1 for a tooth of a comb.
double spectrum_dominance(const Spectrum *spectrum, size_t bin);

typedef struct {
    size_t bin;
    double frequency, rms; // above the floor
    double width;          // power over height, in the unit of frequency
    bool narrow;           // as a steady tone is
} Hump;

enum { MOST_HUMPS = 8 };

// The strongest first. Returns their number.
size_t spectrum_humps(const Spectrum *spectrum, double least_rms, Hump humps[MOST_HUMPS]);
// Likewise in the first `bins`, but lower ones too, and on a slope: each needs other evidence.
size_t spectrum_summits(const Spectrum *spectrum, size_t bins, double least_rms,
                        Hump humps[MOST_HUMPS]);
