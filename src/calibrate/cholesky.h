// Cholesky's factorisation by rows. The smoother needs some hundreds a fit, and GSL's, on its
// reference BLAS, is several times slower.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// Turns the lower triangle of a symmetric matrix into L, with L L' the matrix. False when that is
// not positive definite.
bool cholesky_factor(double *matrix, size_t order);
// Solve L x = b and L' x = b in place.
void cholesky_forward(const double *factor, size_t order, double *x);
void cholesky_backward(const double *factor, size_t order, double *x);
