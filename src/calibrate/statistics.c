#include "calibrate/statistics.h"

#include "base/arena.h"
#include "base/numeric.h"

#include <gsl/gsl_sort_double.h>

static const double DEVIATIONS_PER_MEDIAN = 1.4826;
static const double GOLDEN_FRACTION = 0.6180339887498949;

double median_of(const double *x, size_t count) {
    return array_quantile(x, count, 0.5);
}

double robust_deviation(const double *x, size_t count) {
    Arena scratch = {0};
    double *size = NEW(&scratch, double, count);
    for (size_t i = 0; i < count; i++)
        size[i] = fabs(x[i]);
    double median = median_of(size, count);
    arena_free(&scratch);
    return DEVIATIONS_PER_MEDIAN * median;
}

size_t spread_index(size_t pick, size_t picks, size_t count) {
    if (count <= picks)
        return pick;
    size_t first = pick * count / picks, next = (pick + 1) * count / picks;
    return first + (size_t)(fmod((double)pick * GOLDEN_FRACTION, 1) * (double)(next - first));
}

size_t sort_distinct(double *x, size_t count, double tolerance) {
    gsl_sort(x, 1, count);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || x[i] - x[kept - 1] > tolerance)
            x[kept++] = x[i];
    return kept;
}
