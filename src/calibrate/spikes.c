// A wild reading among targets that were visited once. The suspects are the points that a stiff
// surface misses by most; each is then compared with a quadratic through its neighbours.
#include "calibrate/screening.h"

#include "base/numeric.h"
#include "base/regression.h"
#include "calibrate/kriging.h"

#include <gsl/gsl_sort_double.h>

enum { MOST_SUSPECTS = 100, MOST_TERMS = 11, ENOUGH_REPEATS = 3 };
static const size_t NEIGHBOURS[MAPPING_MAX_AXES] = {10, 18, 32};
static const double SPIKE_ERRORS = 10, EDGE_FACTOR = 2;
static const double LEAST_STEPS = 4, LEAST_SHARE = 0.1; // of the resolution; of the RMS error
static const double STIFF_LENGTH = 0.25, STIFF_NUGGET = 1e-2;

static size_t *suspects_of(Arena *arena, const Cloud *cloud, size_t count) {
    Smoothness stiff = {.kernel = KERNEL_SMOOTH, .nugget = STIFF_NUGGET};
    for (size_t axis = 0; axis < cloud->axes; axis++)
        stiff.length[axis] = STIFF_LENGTH * (cloud->high[axis] - cloud->low[axis]);
    Kriging surface = kriging_fit(arena, cloud, &stiff);
    double *miss = NEW(arena, double, cloud->count);
    for (size_t i = 0; i < cloud->count; i++)
        miss[i] = fabs(cloud->points[i].value - kriging_at(&surface, cloud->points[i].at));
    size_t *suspects = NEW(arena, size_t, count);
    gsl_sort_largest_index(suspects, count, miss, 1, cloud->count);
    return suspects;
}

// The first term belongs to the suspect alone, so its value is what the neighbours do not explain.
static bool stands_out(const Cloud *cloud, size_t suspect, double least) {
    Arena scratch = {0};
    const double *centre = cloud->points[suspect].at;
    size_t axes = cloud->axes, count = NEIGHBOURS[mapping_rank(axes)] + 1;
    const size_t *nearest = cloud_nearest(&scratch, cloud, centre, count);
    Regression *regression = regression_new(&scratch, 1 + (axes + 1) * (axes + 2) / 2);
    for (size_t i = 0; i < count; i++) {
        const CloudPoint *point = &cloud->points[nearest[i]];
        double row[MOST_TERMS] = {nearest[i] == suspect, 1};
        size_t term = 2;
        for (size_t a = 0; a < axes; a++) {
            row[term++] = point->at[a] - centre[a];
            for (size_t b = 0; b <= a; b++)
                row[term++] = (point->at[a] - centre[a]) * (point->at[b] - centre[b]);
        }
        regression_add(regression, row, point->value);
    }
    // At an edge the quadratic extrapolates, and misses by more than its residuals suggest.
    double errors = SPIKE_ERRORS;
    for (size_t axis = 0; axis < axes; axis++)
        errors *=
            centre[axis] == cloud->low[axis] || centre[axis] == cloud->high[axis] ? EDGE_FACTOR : 1;
    RegressionFit fit;
    bool wild =
        regression_solve(regression, &fit) && fabs(fit.value[0]) > fmax(errors * fit.std[0], least);
    arena_free(&scratch);
    return wild;
}

static void mark_axis(Arena *arena, Survey *survey, size_t axis, double resolution) {
    Cloud cloud = cloud_of_survey(arena, survey, axis, survey_sound_readings(arena, survey));
    Plane plane;
    if (cloud.count <= NEIGHBOURS[mapping_rank(cloud.axes)] + 1 || !cloud_flatten(&cloud, &plane))
        return;
    double least = fmax(LEAST_STEPS * resolution, LEAST_SHARE * cloud_rms(&cloud));
    size_t count = min_size(cloud.count, MOST_SUSPECTS);
    const size_t *suspects = suspects_of(arena, &cloud, count);
    for (size_t i = 0; i < count; i++) {
        const CloudPoint *point = &cloud.points[suspects[i]];
        bool at_an_end = cloud.axes == 1 && (suspects[i] == 0 || suspects[i] == cloud.count - 1);
        if (at_an_end || point->weight >= ENOUGH_REPEATS || !stands_out(&cloud, suspects[i], least))
            continue;
        const Station *station = &survey->stations.items[point->station];
        for (size_t j = station->first; j < station->end; j++)
            survey->readings.items[j].outlier = true;
    }
}

void survey_mark_spikes(Survey *survey, double resolution) {
    Arena scratch = {0};
    bool all_repeated = true;
    for (size_t i = 0; i < survey->stations.count; i++)
        all_repeated &=
            survey->stations.items[i].end - survey->stations.items[i].first >= ENOUGH_REPEATS;
    for (size_t axis = 0; axis < survey->axes && !all_repeated; axis++)
        mark_axis(&scratch, survey, axis, resolution);
    arena_free(&scratch);
}
