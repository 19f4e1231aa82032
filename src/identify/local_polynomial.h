// The frequency response of a capture, by the local polynomial method with an instrument.
#pragma once

#include "engine/plant.h"
#include "identify/frf.h"

#define LEAST_STRENGTH 8    // of the instrument in the output, as an F statistic
#define ROUNDING_FLOOR 1e-7 // no response is known better than this

// The transforms of a whole capture, with no window.
typedef struct {
    size_t rows, bins; // in time, and below half their rate
    double bin_hz;
    double mean_velocity; // which the position's transform leaves out
    bool wide;            // bands four times as wide, for half the noise
    bool faded;           // from rest at the start to nothing at the end, so that there is none
    bool at_rest;         // at both ends, so that there is little leakage
    const double complex *position, *output;
    const double complex *instrument; // free of the loop's noise; NULL to use the output itself
    double least_noise; // a band whose position has a smaller RMS noise shows the corrector, not
                        // the plant
} Spectra;

typedef struct {
    const double *position, *output, *instrument;
    size_t rows;
    double period_s;
    bool output_is_position; // so that it moves as the position does
    bool fade_out;
    bool whole_periods; // so that every row is needed
} Signals;

// The rows from `first` up to `end`.
Signals signals_between(const Signals *signals, size_t first, size_t end);
Spectra spectra_of(Arena *arena, const Signals *signals);
// True when some frequencies were excited only at the very start, as in a linear chirp. Their
// spectrum is as smooth as leakage, and the two cannot be told apart.
bool spectra_excited_early(const Spectra *spectra);

typedef struct {
    size_t first, end; // bins
} BinBand;

// The method's band that starts at this bin. The first starts at 1.
BinBand spectra_band_after(const Spectra *spectra, size_t first);

typedef struct {
    Frf frf; // only the points that the instrument reaches; their errors are independent
    double sensor_noise; // the RMS of the white part of the position's noise
} LocalEstimate;

// `guide` may be NULL. A model of the same stage lets each point average its band with no bias from
// the response's curvature; `sensor_noise` then comes from an earlier estimate.
LocalEstimate local_polynomial(Arena *arena, const Spectra *spectra, const Plant *guide,
                               double sensor_noise);
// The negative log likelihood of the noise that the same fit leaves, less a constant.
double local_polynomial_cost(const Spectra *spectra, const Plant *guide);
