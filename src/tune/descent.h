// From one stable tuning down to the nearest optimum.
#pragma once

#include "tune/kernel.h"
#include "tune/knobs.h"

// The limits that are one number for the whole loop.
enum { SCALAR_NOISE, SCALAR_FILTER_LOSS, SCALAR_LIMITS };
#define SCALAR_WEIGHT 2.0 // on each of their excesses, against the many of the peaks

// A quadratic penalty: merit = log(error) + penalty_weight / 2 * the sum of the squared
// excesses. A low weight lets a descent slide far; a high one holds it to the limits.
typedef struct {
    const Grid *grid;
    const DesignSpace *space;
    double penalty_weight;
    double backoff, scalar_backoff[SCALAR_LIMITS]; // how far inside the limits to aim, relative
} MeritFunction;

static inline MeritFunction merit_inside(MeritFunction merit_function, double backoff) {
    merit_function.backoff = backoff;
    for (size_t i = 0; i < SCALAR_LIMITS; i++)
        merit_function.scalar_backoff[i] = backoff;
    return merit_function;
}

typedef struct {
    Knobs knobs;
    double merit; // INFINITY for a loop that is not stable
    double error; // the 2-norm of P S/s; its RMS over a set of plants
    double worst; // the largest excess on the grid
    double scalar_excess[SCALAR_LIMITS];
} Iterate;

static inline double largest_excess(const Iterate *iterate) {
    return __builtin_fmax(iterate->worst,
                          __builtin_fmax(iterate->scalar_excess[SCALAR_NOISE],
                                         iterate->scalar_excess[SCALAR_FILTER_LOSS]));
}

// Room for one thread's work on one grid.
typedef struct Descent Descent;
Descent *descent_new(Arena *arena, const Grid *grid);

Iterate descent_evaluate_corrector(Descent *descent, const MeritFunction *merit_function,
                                   const Corrector *corrector);
Iterate descent_evaluate(Descent *descent, const MeritFunction *merit_function, const Knobs *knobs);
// The excess at each point of the grid, for the last corrector that was judged or tried.
const float *descent_excess(const Descent *descent);
// At most `steps` steps; fewer once the merit stops falling.
Iterate descent_run(Descent *descent, const MeritFunction *merit_function, const Knobs *start,
                    int steps);
