// Dot products, as running sums in a fixed order that the compiler can keep in vector registers.
#pragma once

#include <stddef.h>

double dot_product(const double *a, const double *b, size_t count);
// With two running sums for four, so its last bits differ. Replay's fits go down to rounding
// noise, and their results show the order.
double dot_product_by_pairs(const double *a, const double *b, size_t count);
