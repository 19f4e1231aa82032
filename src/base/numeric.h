// Small arithmetic and statistics. Sums run from first to last; an empty array gives NaN.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#define PI 3.14159265358979323846
#define TWO_PI (2 * PI)

static inline double square(double x) {
    return x * x;
}

static inline double clamp(double x, double low, double high) {
    return x < low ? low : x > high ? high : x;
}

static inline double sign_of(double x) {
    return (x > 0) - (x < 0);
}

static inline size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline double decibels(double magnitude) {
    return 20 * log10(magnitude);
}

// The double that reading back "%.*g" gives.
double round_to_digits(double x, int digits);

double array_mean(const double *x, size_t count);
double array_rms(const double *x, size_t count);
// The sample standard deviation, over count - 1.
double array_deviation(const double *x, size_t count);
double array_min(const double *x, size_t count);
double array_max(const double *x, size_t count);
// True when the values are not all the same; false for NULL.
bool array_varies(const double *x, size_t count);
// The largest absolute value.
double array_peak(const double *x, size_t count);
// Interpolated between neighbours; `fraction` 0.5 is the median. `x` keeps its order.
double array_quantile(const double *x, size_t count, double fraction);
// The step of the grid that all values lie on, such as an encoder's; 0 when there is none.
double array_grid_step(const double *x, size_t count);
