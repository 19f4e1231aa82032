// From one stable tuning down to the nearest optimum.
#pragma once

#include "tune/kernel.h"
#include "tune/knobs.h"

#define NOISE_WEIGHT 2.0 // on the one excess of the noise, against the many of the peaks

// The limits are springs: merit = log(error) + stiffness / 2 * the sum of the squared excesses.
// Soft ones let a descent slide far; stiff ones hold it to the limits.
typedef struct {
    const Grid *grid;
    const Dials *dials;
    double stiffness;
    double backoff, noise_backoff; // how far inside the limits to aim, relative
} Landscape;

typedef struct {
    Knobs knobs;
    double merit;               // INFINITY for a loop that is not stable
    double error;               // the 2-norm of P S/s; its RMS over a set of plants
    double worst, noise_excess; // the largest excess on the grid, and that of the noise
} Tuned;

// Room for one thread's work on one grid.
typedef struct Walker Walker;
Walker *walker_new(Arena *arena, const Grid *grid);

Tuned walker_judge(Walker *walker, const Landscape *landscape, const Corrector *corrector);
Tuned walker_try(Walker *walker, const Landscape *landscape, const Knobs *knobs);
// The excess at each point of the grid, for the last corrector that was judged or tried.
const float *walker_excess(const Walker *walker);
// At most `steps` steps; fewer once the merit stops falling.
Tuned walker_descend(Walker *walker, const Landscape *landscape, const Knobs *start, int steps);
