// The response in cells of a few bins each, which share one fit of the leakage and of the noise.
#pragma once

#include "identify/local_polynomial.h"

typedef struct {
    size_t first, end; // bins
    size_t line;       // the bin that is excited; 0 when all are
    // The rest is measured.
    double hz;
    double complex ratio; // of the response to the guide's
    double variance;      // of the ratio; NaN when the cell gives none
    double noise, drive;  // the variance of a bin of the position, and |guide * output|^2 there
} BinCell;

// What the response and the leakage leave of the position at a bin that was set aside.
typedef struct {
    double hz, power, noise; // its square, and what noise alone would give
    double guide_size;       // |guide|^2
} Leftover;

typedef struct {
    const Spectra *spectra;
    const Plant *guide; // NULL for none
    size_t stride;      // bins at its multiples that are no line are set aside; 0 for none
    Arena *arena;
    LIST(Leftover) leftovers; // grows with each block
} CellFit;

bool cell_is_measured(const BinCell *cell);
// The guide's response, the hold taken as half a cycle of delay; that of a mass for no guide.
double complex cells_guide(const Plant *guide, double hz);
// Measures neighbouring cells, which together have a dozen more bins than there are cells.
void cells_measure(CellFit *fit, BinCell *cells, size_t count);
