// Nelder and Mead's simplex search, for the least of a cost that has no derivatives.
#pragma once

#include <stddef.h>

typedef struct {
    double (*cost)(const double *x, size_t count, void *context);
    void *context;
    size_t count;             // of unknowns
    const double *first_step; // along each of them
    size_t most_iterations;
    double tolerance; // the size of the simplex at which the search ends
} NelderMead;

// Moves `x` to the best point found, and returns the cost there. Where the search cannot take a
// step, as from a cost that is not finite, `x` stays and the result is NaN.
double nelder_mead(const NelderMead *search, double *x);
