// Whether a stage that is excited at standstill shows the hysteresis of rolling bearings. The
// carriage obeys
//
//   (s^2 + drag s + stiffness) x + friction D[x] = gain H(s) output
//
// with H the lag, the delay and the modes, and D[x] Dahl's friction for a coulomb of 1. The encoder
// reads the carriage, so D follows from the measured position once the presliding is chosen.
#pragma once

#include "base/fourier.h"
#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/experiment.h"

enum { SHAKE_FEWEST_BANDS = 6 };

typedef struct {
    size_t first, count; // bins
} BinRange;

// The transforms of a capture, and the narrow bands in which its friction is judged.
typedef struct {
    Fourier *fourier;
    const double *samples; // of the position
    double bin_hz;
    double motion, step; // the RMS of the position, and of its change from row to row
    const double complex *position, *output;
    const double complex *excitation; // the output where there is no other
    LIST(BinRange) bands;             // rising, and only where the excitation reaches
} Shake;

// The left side of the equation above.
typedef struct {
    double drag_per_s, stiffness_per_s2;
    double friction; // as an acceleration: gain times coulomb
    double presliding;
} Carriage;

// s = 2 pi i f at a bin.
static inline double complex shake_s(const Shake *shake, size_t bin) {
    return complex_of(0, TWO_PI * shake->bin_hz * (double)bin);
}

// The first bin above the bands, of which there must be one.
static inline size_t shake_end(const Shake *shake) {
    BinRange last = shake->bands.items[shake->bands.count - 1];
    return last.first + last.count;
}

Shake shake_of(Arena *arena, const Experiment *experiment);
// The transform of D[x]. It stays valid until the next use of shake->fourier.
const double complex *shake_dahl_bins(const Shake *shake, double presliding);
// Needs no model of H. False when there is no hysteresis, or only Coulomb's, with no presliding.
bool hysteresis_find(const Shake *shake, Carriage *carriage);
