// A point's scatter is its distance from the cubic through four neighbours, after the trend is
// divided out. The median over a dozen points ignores the few that a sharp resonance upsets.
#include "identify/scatter.h"

#include "base/numeric.h"
#include "base/portable_math.h"

enum { REACH = 6 };

typedef struct {
    const Frf *frf;
    size_t edge;      // the points at either end that lack neighbours
    double *distance; // for unit noise its RMS is 1
} Scatter;

static double off_the_cubic(const double *hz, const double complex *level, size_t centre,
                            size_t spacing) {
    size_t around[] = {centre - 2 * spacing, centre - spacing, centre + spacing,
                       centre + 2 * spacing};
    double complex sum = level[centre];
    double variance = 1;
    for (size_t j = 0; j < COUNT_OF(around); j++) {
        double weight = 1;
        for (size_t k = 0; k < COUNT_OF(around); k++)
            weight *= k == j ? 1 : (hz[centre] - hz[around[k]]) / (hz[around[j]] - hz[around[k]]);
        sum -= weight * level[around[j]];
        variance += square(weight);
    }
    return magnitude(sum) / sqrt(variance);
}

static Scatter scatter_of(Arena *arena, const Frf *frf, const Plant *guide, size_t spacing) {
    static const Plant MASS = {.gain = 1};
    Scatter scatter = {frf, 2 * spacing, NEW(arena, double, frf->count)};
    double complex *level = NEW(arena, double complex, frf->count);
    double complex *inverse = NEW(arena, double complex, frf->count);
    for (size_t i = 0; i < frf->count; i++) {
        level[i] =
            complex_divide(frf->response[i],
                           plant_continuous_response(guide ? guide : &MASS, frf->frequency_hz[i]));
        inverse[i] = complex_divide(1, level[i]);
    }
    for (size_t i = scatter.edge; i + scatter.edge < frf->count; i++) {
        double share = off_the_cubic(frf->frequency_hz, level, i, spacing) / magnitude(level[i]);
        if (!guide) // around a resonance, it is the inverse that is smooth
            share = fmin(share, off_the_cubic(frf->frequency_hz, inverse, i, spacing) *
                                    magnitude(level[i]));
        scatter.distance[i] = share * magnitude(frf->response[i]);
    }
    return scatter;
}

typedef enum { PLAIN, OVER_RESPONSE, OVER_STD } Measure;

// NaN when there are too few points.
static double quantile_near(const Scatter *scatter, size_t centre, Measure measure,
                            double fraction) {
    const Frf *frf = scatter->frf;
    double values[2 * REACH + 1];
    size_t count = 0, edge = scatter->edge;
    for (size_t j = max_size(centre, edge + REACH) - REACH;
         j + edge < frf->count && j <= max_size(centre, edge) + REACH; j++)
        values[count++] =
            scatter->distance[j] / (measure == PLAIN      ? 1
                                    : measure == OVER_STD ? frf->std[j]
                                                          : magnitude(frf->response[j]));
    return array_quantile(values, count, fraction) /
           sqrt(-portable_log(1 - fraction)); // Rayleigh's
}

static double median_near(const Scatter *scatter, size_t centre, Measure measure) {
    return quantile_near(scatter, centre, measure, 0.5);
}

void scatter_set_std(Frf *frf, const Plant *guide) {
    static const double LEAST_SHARE = 0.003, SMALL_SHARE = 0.12;
    Arena scratch = {0};
    // An analyser's window ties next neighbours together.
    Scatter scatter = scatter_of(&scratch, frf, guide, frf->count > 400 ? 2 : 1);
    Scatter close = guide ? scatter : scatter_of(&scratch, frf, NULL, 1);
    for (size_t i = 0; i < frf->count; i++) {
        // Noise that is small beside the response scales with it; large noise does not.
        double size = magnitude(frf->response[i]), share = median_near(&scatter, i, OVER_RESPONSE);
        // With no guide, crowded resonances upset all but the few points between them.
        if (!guide && share > SMALL_SHARE / 4)
            share =
                clamp(2 * quantile_near(&close, i, OVER_RESPONSE, 0.15), SMALL_SHARE / 4, share);
        frf->std[i] = isnan(share) ? size
                      : share < SMALL_SHARE
                          ? fmax(share, LEAST_SHARE) * size
                          : fmax(median_near(&scatter, i, PLAIN), SMALL_SHARE * size);
    }
    arena_free(&scratch);
}

bool scatter_raise_std(Frf *frf, const Plant *guide) {
    static const double BEYOND_CHANCE = 2.2, MOSTLY_NOISE = 0.3;
    enum { FEWEST_POINTS = 16 };
    Arena scratch = {0};
    Frf clear = frf_new(&scratch, frf->count);
    size_t *place = NEW(&scratch, size_t, frf->count), raised = 0;
    for (size_t i = 0; i < frf->count; i++)
        if (frf_relative_std(frf, i) < MOSTLY_NOISE) {
            place[clear.count] = i;
            frf_add(&clear, frf->frequency_hz[i], frf->response[i], frf->std[i]);
        }
    Scatter scatter = scatter_of(&scratch, &clear, guide, 1);
    for (size_t i = 0; i < clear.count && clear.count >= FEWEST_POINTS; i++) {
        double factor = median_near(&scatter, i, OVER_STD);
        raised += factor > BEYOND_CHANCE;
        frf->std[place[i]] *= factor > BEYOND_CHANCE ? factor : 1;
    }
    arena_free(&scratch);
    return 5 * raised > clear.count;
}
