// Linear least squares, fed a row at a time so that memory does not grow with the data.
#pragma once

#include "base/arena.h"

#include <stdbool.h>

typedef struct Regression Regression;

typedef struct {
    size_t rows, terms;
    size_t rank;        // below `terms` when the data cannot tell some of them apart
    double *value;      // terms; of all equally good answers, the smallest
    double *std;        // terms; INFINITY for a term that the data does not determine
    double *covariance; // terms x terms, for independent residuals of equal variance
    double residual_squares;
} RegressionFit;

Regression *regression_new(Arena *arena, size_t terms);
// Adds the equation row . x = observed. To weight it, scale both by 1 / its deviation.
void regression_add(Regression *regression, const double *row, double observed);
// False when no row was added or a value was not finite. More rows may follow.
bool regression_solve(Regression *regression, RegressionFit *fit);
