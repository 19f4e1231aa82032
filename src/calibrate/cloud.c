#include "calibrate/cloud.h"

#include "base/numeric.h"
#include "base/regression.h"
#include "calibrate/reversal.h"
#include "calibrate/statistics.h"

#include <gsl/gsl_sort_double.h>
#include <string.h>

static const double LEAST_GRID_FILL = 0.25; // of the nodes that the levels make
static const double SAME_LEVEL = 1e-4;      // of the span
static const double MOST_SLOPE_INFLATION = 1e3;

Cloud cloud_of_survey(Arena *arena, const Survey *survey, size_t axis, const bool *use) {
    Cloud cloud = {.axes = survey->axes, .points = NEW(arena, CloudPoint, survey->stations.count)};
    double *play = survey_reversals(arena, survey, use);
    for (size_t i = 0; i < survey->stations.count; i++) {
        const Station *station = &survey->stations.items[i];
        WaySums sums = station_sums(survey, i, axis, use);
        double up = sums.count[WAY_UP], down = sums.count[WAY_DOWN];
        if (up + down == 0)
            continue;
        CloudPoint *point = &cloud.points[cloud.count++];
        memcpy(point->at, station->target, sizeof point->at);
        point->value = up && down ? (sums.sum[WAY_UP] / up + sums.sum[WAY_DOWN] / down) / 2
                       : up       ? sums.sum[WAY_UP] / up + play[i] / 2
                                  : sums.sum[WAY_DOWN] / down - play[i] / 2;
        point->weight = up && down ? 4 * up * down / (up + down) : up + down;
        point->station = i;
        for (size_t k = 0; k < cloud.axes; k++) {
            cloud.low[k] = cloud.count == 1 ? point->at[k] : fmin(cloud.low[k], point->at[k]);
            cloud.high[k] = cloud.count == 1 ? point->at[k] : fmax(cloud.high[k], point->at[k]);
        }
    }
    return cloud;
}

double plane_at(const Plane *plane, const double *point) {
    return plane->offset + plane->slope[0] * point[0] + plane->slope[1] * point[1] +
           plane->slope[2] * point[2];
}

// Points along a diagonal span every axis, yet cannot tell the slopes apart.
static bool spans_axes(const Cloud *cloud, const RegressionFit *fit) {
    double ideal = sqrt(fit->residual_squares) / (double)fit->rows;
    bool spans = fit->rank == fit->terms;
    for (size_t axis = 0; axis < cloud->axes && fit->rows > fit->rank; axis++)
        spans &= fit->std[1 + axis] * (cloud->high[axis] - cloud->low[axis]) <=
                 MOST_SLOPE_INFLATION * ideal;
    return spans;
}

bool cloud_flatten(Cloud *cloud, Plane *plane) {
    Arena scratch = {0};
    Regression *regression = regression_new(&scratch, 1 + cloud->axes);
    for (const CloudPoint *point = cloud->points; point < cloud->points + cloud->count; point++) {
        double row[1 + MAPPING_MAX_AXES] = {1};
        for (size_t axis = 0; axis < cloud->axes; axis++)
            row[1 + axis] = point->at[axis] - cloud->low[axis];
        regression_add(regression, row, point->value);
    }
    RegressionFit fit;
    bool spans = regression_solve(regression, &fit) && spans_axes(cloud, &fit);
    *plane = (Plane){.offset = spans ? fit.value[0] : 0};
    for (size_t axis = 0; spans && axis < cloud->axes; axis++) {
        plane->slope[axis] = fit.value[1 + axis];
        plane->offset -= plane->slope[axis] * cloud->low[axis];
    }
    for (size_t i = 0; i < cloud->count; i++)
        cloud->points[i].value -= plane_at(plane, cloud->points[i].at);
    arena_free(&scratch);
    return spans;
}

double cloud_rms(const Cloud *cloud) {
    double squares = 0;
    for (size_t i = 0; i < cloud->count; i++)
        squares += square(cloud->points[i].value);
    return sqrt(squares / (double)cloud->count);
}

size_t *cloud_nearest(Arena *arena, const Cloud *cloud, const double *point, size_t wanted) {
    double *separation = NEW(arena, double, cloud->count);
    for (size_t i = 0; i < cloud->count; i++)
        for (size_t axis = 0; axis < cloud->axes; axis++)
            separation[i] += square((cloud->points[i].at[axis] - point[axis]) /
                                    (cloud->high[axis] - cloud->low[axis]));
    size_t *nearest = NEW(arena, size_t, wanted);
    gsl_sort_smallest_index(nearest, wanted, separation, 1, cloud->count);
    arena_release(arena, separation);
    return nearest;
}

size_t cloud_levels(Arena *arena, const Cloud *cloud, size_t axis, double **levels) {
    double nodes = 1;
    size_t count = 0;
    for (size_t k = 0; k < cloud->axes; k++) {
        double *values = NEW(arena, double, cloud->count);
        for (size_t i = 0; i < cloud->count; i++)
            values[i] = cloud->points[i].at[k];
        size_t distinct =
            sort_distinct(values, cloud->count, SAME_LEVEL * (cloud->high[k] - cloud->low[k]));
        nodes *= (double)distinct;
        if (k == axis) {
            *levels = values;
            count = distinct;
        }
    }
    return (double)cloud->count >= LEAST_GRID_FILL * nodes ? count : 0;
}
