// The covariance of n points is replaced by L L', with L of as few columns as the noise allows
// (Cholesky's method with pivoting, stopped early). A smooth error needs some hundred columns
// however many points there are, so the cost grows only in step with n.
#include "calibrate/kriging.h"

#include "base/dot.h"
#include "base/numeric.h"
#include "base/portable_math.h"
#include "calibrate/cholesky.h"

// The plane was fitted alone, so a little of one is left; this is its variance over the error's.
static const double PLANE_VARIANCE = 4;
static const double NEGLIGIBLE = 0.05; // of the noise variance
static const double LEAST_PIVOT = 1e-12;
static const double MOST_WORK = 1.5e9; // points times columns squared
static const double ROOT_5 = 2.2360679774997898;
static const double VANISHED = 60; // exp(-60) is lost beside 1

// Along one axis the correlation is factor * exp(-decay).
static double decay_of(KrigingKernel kernel, double lengths, double *factor) {
    double r = fabs(lengths);
    if (kernel == KERNEL_SMOOTH)
        return r * r / 2;
    if (kernel == KERNEL_ROUGH)
        return r;
    *factor *= 1 + ROOT_5 * r + 5 * r * r / 3;
    return ROOT_5 * r;
}

static double fade(double factor, double decay) {
    return decay < VANISHED ? factor * portable_exp(-decay) : 0;
}

// From -1 to 1 across the cloud.
static double across(const Cloud *cloud, size_t axis, double x) {
    return (2 * x - cloud->low[axis] - cloud->high[axis]) / (cloud->high[axis] - cloud->low[axis]);
}

double smoothness_covariance(const Smoothness *smoothness, const Cloud *cloud, const double *a,
                             const double *b) {
    double factor = 1, decay = 0, plane = 1;
    for (size_t axis = 0; axis < cloud->axes; axis++) {
        decay +=
            decay_of(smoothness->kernel, (a[axis] - b[axis]) / smoothness->length[axis], &factor);
        plane += across(cloud, axis, a[axis]) * across(cloud, axis, b[axis]);
    }
    return fade(factor, decay) + PLANE_VARIANCE * plane;
}

typedef struct {
    size_t rank, stride;
    double *rows; // of L, one for each point
    size_t *pivot;
} LowRank;

static LowRank factor_covariance(Arena *arena, const Cloud *cloud, const Smoothness *smoothness) {
    size_t count = cloud->count;
    const CloudPoint *points = cloud->points;
    LowRank low = {.stride = min_size(count, (size_t)sqrt(MOST_WORK / (double)count))};
    low.rows = NEW(arena, double, count *low.stride);
    low.pivot = NEW(arena, size_t, low.stride);
    double *left = NEW(arena, double, count); // the variance that L does not yet explain
    for (size_t i = 0; i < count; i++)
        left[i] = smoothness_covariance(smoothness, cloud, points[i].at, points[i].at);
    for (; low.rank < low.stride; low.rank++) {
        size_t pivot = 0;
        for (size_t i = 1; i < count; i++)
            pivot = left[i] > left[pivot] ? i : pivot;
        if (left[pivot] <
                fmax(NEGLIGIBLE * smoothness->nugget / points[pivot].weight, LEAST_PIVOT) &&
            low.rank > 0)
            break;
        low.pivot[low.rank] = pivot;
        double root = sqrt(left[pivot]);
        for (size_t i = 0; i < count; i++) {
            double *row = low.rows + i * low.stride;
            double covariance =
                smoothness_covariance(smoothness, cloud, points[i].at, points[pivot].at);
            row[low.rank] =
                (covariance - dot_product(row, low.rows + pivot * low.stride, low.rank)) / root;
            left[i] -= square(row[low.rank]);
        }
    }
    return low;
}

// Solves (L' W L + nugget) x = L' W y; all zeros if rounding leaves that without a solution.
static double *solve_columns(Arena *arena, const Cloud *cloud, const LowRank *low, double nugget) {
    size_t count = cloud->count, rank = low->rank;
    double *columns = NEW(arena, double, (rank + 1) * count), *values = columns + rank * count;
    for (size_t i = 0; i < count; i++) {
        double root = sqrt(cloud->points[i].weight);
        values[i] = root * cloud->points[i].value;
        for (size_t j = 0; j < rank; j++)
            columns[j * count + i] = root * low->rows[i * low->stride + j];
    }
    size_t cells = rank * rank;
    double *normal = NEW(arena, double, cells), *x = NEW(arena, double, rank);
    for (size_t j = 0; j < rank; j++) {
        for (size_t k = 0; k <= j; k++)
            normal[j * rank + k] = dot_product(columns + j * count, columns + k * count, count);
        normal[j * rank + j] += nugget;
        x[j] = dot_product(columns + j * count, values, count);
    }
    if (!cholesky_factor(normal, rank))
        return NEW(arena, double, rank);
    cholesky_forward(normal, rank, x);
    cholesky_backward(normal, rank, x);
    return x;
}

Kriging kriging_fit(Arena *arena, const Cloud *cloud, const Smoothness *smoothness) {
    Arena scratch = {0};
    LowRank low = factor_covariance(&scratch, cloud, smoothness);
    double *weights = solve_columns(&scratch, cloud, &low, smoothness->nugget);
    // The pivots' own rows of L are triangular, and lead from its columns back to covariances.
    double *triangle = NEW(&scratch, double, low.rank *low.rank);
    for (size_t j = 0; j < low.rank; j++)
        for (size_t k = 0; k <= j; k++)
            triangle[j * low.rank + k] = low.rows[low.pivot[j] * low.stride + k];
    cholesky_backward(triangle, low.rank, weights);
    Kriging kriging = {*smoothness, *cloud};
    kriging.centres.count = low.rank;
    kriging.centres.points = NEW(arena, CloudPoint, low.rank);
    for (size_t j = 0; j < low.rank; j++) {
        kriging.centres.points[j] = cloud->points[low.pivot[j]];
        kriging.centres.points[j].value = weights[j];
    }
    arena_free(&scratch);
    return kriging;
}

double kriging_at(const Kriging *kriging, const double *point) {
    const Cloud *centres = &kriging->centres;
    double sum = 0;
    for (size_t j = 0; j < centres->count; j++)
        sum += centres->points[j].value *
               smoothness_covariance(&kriging->smoothness, centres, point, centres->points[j].at);
    return sum;
}

// For each position along an axis, a row of its correlations with the centres.
static double *correlations_along(Arena *arena, const Kriging *kriging, const Mapping *grid,
                                  size_t axis) {
    const Cloud *centres = &kriging->centres;
    double *rows = NEW(arena, double, grid->count[axis] * centres->count);
    for (size_t i = 0; i < grid->count[axis]; i++) {
        for (size_t j = 0; j < centres->count; j++) {
            double apart = grid->position[axis][i] - centres->points[j].at[axis], factor = 1;
            double decay = decay_of(kriging->smoothness.kernel,
                                    apart / kriging->smoothness.length[axis], &factor);
            rows[i * centres->count + j] = fade(factor, decay);
        }
    }
    return rows;
}

// In terms of `across`.
static Plane plane_of(const Cloud *centres) {
    Plane plane = {0};
    for (const CloudPoint *it = centres->points; it < centres->points + centres->count; it++) {
        plane.offset += PLANE_VARIANCE * it->value;
        for (size_t axis = 0; axis < centres->axes; axis++)
            plane.slope[axis] += PLANE_VARIANCE * it->value * across(centres, axis, it->at[axis]);
    }
    return plane;
}

// The correlation is a product over the axes, so a grid needs few exponentials.
double *kriging_on_grid(Arena *arena, const Kriging *kriging, const Mapping *grid) {
    Arena scratch = {0};
    const Cloud *centres = &kriging->centres;
    size_t rank = centres->count, size = mapping_size(grid);
    double *along[MAPPING_MAX_AXES] = {correlations_along(&scratch, kriging, grid, 0)};
    for (size_t axis = 1; axis < grid->axes; axis++)
        along[axis] = correlations_along(&scratch, kriging, grid, axis);
    Plane plane = plane_of(centres);
    double *values = NEW(arena, double, size), *line = NEW(&scratch, double, rank);
    for (size_t entry = 0; entry < size; entry++) {
        size_t first = entry % grid->count[0];
        for (size_t j = 0; first == 0 && j < rank; j++) {
            line[j] = centres->points[j].value;
            for (size_t axis = 1, rest = entry; axis < grid->axes; axis++) {
                rest /= grid->count[axis - 1];
                line[j] *= along[axis][rest % grid->count[axis] * rank + j];
            }
        }
        double node[MAPPING_MAX_AXES] = {0};
        mapping_node(grid, entry, node);
        for (size_t axis = 0; axis < grid->axes; axis++)
            node[axis] = across(centres, axis, node[axis]);
        values[entry] = dot_product(line, along[0] + first * rank, rank) + plane_at(&plane, node);
    }
    arena_free(&scratch);
    return values;
}
