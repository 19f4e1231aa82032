// Estimates that a few wild values do not disturb, and sampling that no rhythm in the data fools.
#pragma once

#include <stddef.h>

double median_of(const double *x, size_t count);
// The standard deviation of zero-mean normal noise, from the median of the absolute values.
double robust_deviation(const double *x, size_t count);
// The index of pick number `pick` when `picks` of `count` items are taken: all of them in order if
// there are no more than that, else one from each stretch, at a place that never repeats.
size_t spread_index(size_t pick, size_t picks, size_t count);
// Sorts in place and drops each value within `tolerance` of the last one kept; returns the count.
size_t sort_distinct(double *x, size_t count, double tolerance);
