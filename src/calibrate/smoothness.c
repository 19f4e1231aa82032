// Chooses the kernel, its lengths and the noise under which the data are likeliest: a coarse scan
// for each kernel, then Nelder and Mead's simplex from the two best.
#include "calibrate/kriging.h"

#include "base/dot.h"
#include "base/nelder_mead.h"
#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/random.h"
#include "calibrate/cholesky.h"

enum { MOST_POINTS = 200, STEPS_PER_TERM = 15, MOST_TERMS = 1 + MAPPING_MAX_AXES, SEED = 1 };
static const double LEAST_NUGGET = 1e-10, MOST_NUGGET = 1e6;
static const double MOST_SPANS = 30;     // a length beyond which an axis does not matter
static const double SCAN_LOG_STEP = 0.8; // between lengths
static const double SETTLED_LOG_STEP = 0.1;
static const double NO_NOISE = 1e-5; // of the error's RMS
static const double HOPELESS = 1e30;

typedef struct {
    Cloud cloud;
    double noise; // NaN to estimate
    bool exact;   // to pass through every point
    double spacing[MAPPING_MAX_AXES];
    KrigingKernel kernel;
    double *matrix, *values;
} Search;

// The logarithms of the nugget and of each length over its axis's span.
typedef struct {
    KrigingKernel kernel;
    double term[MOST_TERMS];
    double cost;
} Trial;

static double span_of(const Cloud *cloud, size_t axis) {
    return cloud->high[axis] - cloud->low[axis];
}

// A length under the spacing of the targets would make noise pass for error.
static Smoothness smoothness_at(const Search *search, const double *term) {
    Smoothness smoothness = {.kernel = search->kernel, .nugget = LEAST_NUGGET};
    if (!search->exact)
        smoothness.nugget = clamp(portable_exp(term[0]), LEAST_NUGGET, MOST_NUGGET);
    for (size_t axis = 0; axis < search->cloud.axes; axis++) {
        double span = span_of(&search->cloud, axis);
        double least = search->kernel == KERNEL_ROUGH ? span : search->spacing[axis];
        smoothness.length[axis] =
            clamp(span * portable_exp(term[1 + axis]), least, MOST_SPANS * span);
    }
    return smoothness;
}

// Twice the negative log likelihood. Also sets the noise that goes with the nugget.
static double cost_of(Search *search, Smoothness *smoothness) {
    const Cloud *cloud = &search->cloud;
    size_t count = cloud->count;
    for (size_t i = 0; i < count; i++) {
        const CloudPoint *point = &cloud->points[i];
        for (size_t j = 0; j <= i; j++)
            search->matrix[i * count + j] =
                smoothness_covariance(smoothness, cloud, point->at, cloud->points[j].at);
        search->matrix[i * count + i] += smoothness->nugget / point->weight;
        search->values[i] = point->value;
    }
    if (!cholesky_factor(search->matrix, count))
        return HOPELESS;
    cholesky_forward(search->matrix, count, search->values);
    double squares = dot_product(search->values, search->values, count), cost = 0;
    double variance = search->exact || isnan(search->noise)
                          ? squares / (double)count
                          : square(search->noise) / smoothness->nugget;
    if (!(variance > 0 && isfinite(variance)))
        return HOPELESS;
    smoothness->noise = sqrt(variance * smoothness->nugget);
    for (size_t i = 0; i < count; i++)
        cost += 2 * portable_log(search->matrix[i * count + i]);
    return cost + squares / variance + (double)count * portable_log(variance);
}

static double cost_at(const double *terms, size_t count, void *search) {
    (void)count;
    Smoothness smoothness = smoothness_at(search, terms);
    return cost_of(search, &smoothness);
}

static Trial scan(Search *search) {
    static const double NUGGETS[] = {1e-6, 1e-3, 3e-2, 10};
    double shortest = 0;
    for (size_t axis = 0; axis < search->cloud.axes && search->kernel != KERNEL_ROUGH; axis++)
        shortest =
            fmin(shortest, portable_log(search->spacing[axis] / span_of(&search->cloud, axis)));
    Trial best = {.kernel = search->kernel, .cost = INFINITY};
    for (int step = 0; shortest + step * SCAN_LOG_STEP <= SCAN_LOG_STEP; step++) {
        double length = shortest + step * SCAN_LOG_STEP;
        for (size_t i = 0; i < (search->exact ? 1 : COUNT_OF(NUGGETS)); i++) {
            Trial trial = {search->kernel, {portable_log(NUGGETS[i]), length, length, length}, 0};
            Smoothness smoothness = smoothness_at(search, trial.term);
            trial.cost = cost_of(search, &smoothness);
            best = trial.cost < best.cost ? trial : best;
        }
    }
    return best;
}

static void polish(Search *search, Trial *trial) {
    size_t terms = 1 + search->cloud.axes;
    double first_step[MOST_TERMS] = {-1.5, 0.5, 0.5, 0.5};
    search->kernel = trial->kernel;
    NelderMead simplex = {cost_at,         search, terms, first_step, STEPS_PER_TERM * terms,
                          SETTLED_LOG_STEP};
    double cost = nelder_mead(&simplex, trial->term);
    if (!isnan(cost))
        trial->cost = cost;
}

// Half from the middle, where they show the fine detail and the noise; half from anywhere.
static Cloud sample_of(Arena *arena, const Cloud *cloud) {
    if (cloud->count <= MOST_POINTS)
        return *cloud;
    Cloud sample = *cloud;
    sample.points = NEW(arena, CloudPoint, MOST_POINTS);
    double middle[MAPPING_MAX_AXES] = {0};
    for (size_t axis = 0; axis < cloud->axes; axis++)
        middle[axis] = (cloud->low[axis] + cloud->high[axis]) / 2;
    const size_t *nearest = cloud_nearest(arena, cloud, middle, MOST_POINTS / 2);
    bool *taken = NEW(arena, bool, cloud->count);
    Random *random = random_new(arena, SEED);
    for (sample.count = 0; sample.count < MOST_POINTS;) {
        size_t pick = sample.count < MOST_POINTS / 2 ? nearest[sample.count]
                                                     : random_index(random, cloud->count);
        if (!taken[pick])
            sample.points[sample.count++] = cloud->points[pick];
        taken[pick] = true;
    }
    return sample;
}

static Search search_new(Arena *arena, const Cloud *cloud, double noise) {
    Search search = {sample_of(arena, cloud), noise, noise < NO_NOISE * cloud_rms(cloud),
                     .matrix = NEW(arena, double, (size_t)MOST_POINTS *MOST_POINTS),
                     .values = NEW(arena, double, MOST_POINTS)};
    double scattered = portable_exp(portable_log((double)cloud->count) / (double)cloud->axes);
    for (size_t axis = 0; axis < cloud->axes; axis++) {
        double *levels;
        size_t count = cloud_levels(arena, cloud, axis, &levels);
        search.spacing[axis] = span_of(cloud, axis) / (count ? (double)count : scattered);
    }
    return search;
}

Smoothness smoothness_choose(const Cloud *cloud, double noise) {
    Arena scratch = {0};
    Search search = search_new(&scratch, cloud, noise);
    Trial trials[KERNELS];
    KrigingKernel worst = 0, best = 0;
    for (KrigingKernel kernel = 0; kernel < KERNELS; kernel++) {
        search.kernel = kernel;
        trials[kernel] = scan(&search);
        worst = trials[kernel].cost > trials[worst].cost ? kernel : worst;
    }
    for (KrigingKernel kernel = 0; kernel < KERNELS; kernel++) {
        if (kernel != worst)
            polish(&search, &trials[kernel]);
        best = trials[kernel].cost < trials[best].cost ? kernel : best;
    }
    search.kernel = best;
    Smoothness smoothness = smoothness_at(&search, trials[best].term);
    cost_of(&search, &smoothness);
    arena_free(&scratch);
    return smoothness;
}
