#include "base/numeric.h"

#include "base/arena.h"
#include "base/c_locale.h"

#include <gsl/gsl_statistics_double.h>
#include <stdio.h>
#include <stdlib.h>

double round_to_digits(double x, int digits) {
    char text[40];
    c_snprintf(text, sizeof text, "%.*g", digits, x);
    return c_strtod(text, NULL);
}

double array_mean(const double *x, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += x[i];
    return count ? sum / (double)count : NAN;
}

static double squares_about(const double *x, size_t count, double centre) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += square(x[i] - centre);
    return sum;
}

double array_rms(const double *x, size_t count) {
    return count ? sqrt(squares_about(x, count, 0) / (double)count) : NAN;
}

double array_deviation(const double *x, size_t count) {
    if (count < 2)
        return NAN;
    return sqrt(squares_about(x, count, array_mean(x, count)) / (double)(count - 1));
}

double array_min(const double *x, size_t count) {
    return count ? gsl_stats_min(x, 1, count) : NAN;
}

double array_max(const double *x, size_t count) {
    return count ? gsl_stats_max(x, 1, count) : NAN;
}

bool array_varies(const double *x, size_t count) {
    for (size_t i = 1; x && i < count; i++)
        if (x[i] != x[0])
            return true;
    return false;
}

double array_peak(const double *x, size_t count) {
    return fmax(fabs(array_min(x, count)), fabs(array_max(x, count)));
}

double array_quantile(const double *x, size_t count, double fraction) {
    if (count == 0)
        return NAN;
    Arena scratch = {0};
    double *copy = arena_copy(&scratch, x, count, sizeof *x);
    double place = clamp(fraction, 0, 1) * (double)(count - 1);
    size_t below = (size_t)place;
    double low = gsl_stats_select(copy, 1, count, below);
    // The selection leaves every larger value behind its place.
    double high = below + 1 < count ? array_min(copy + below + 1, count - below - 1) : low;
    arena_free(&scratch);
    return place > (double)below ? low + (place - (double)below) * (high - low) : low;
}

double array_grid_step(const double *x, size_t count) {
    // Files carry 13 digits: smaller differences are rounding.
    double rounding = 2e-12 * array_peak(x, count), step = INFINITY;
    for (size_t i = 1; i < count; i++) {
        double change = fabs(x[i] - x[i - 1]);
        double bend = i > 1 ? fabs(x[i] - 2 * x[i - 1] + x[i - 2]) : 0;
        if (change > 4 * rounding && change < step)
            step = change;
        if (bend > 4 * rounding && bend < step)
            step = bend;
    }
    if (!isfinite(step))
        return 0;
    size_t off_grid = 0;
    for (size_t i = 1; i < count; i++) {
        double steps = (x[i] - x[i - 1]) / step;
        off_grid += fabs(steps - rint(steps)) > 0.1;
    }
    return off_grid * 50 <= count ? round_to_digits(step, 6) : 0;
}
