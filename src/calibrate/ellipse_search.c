// A first ellipse that wild samples cannot pull: conics through a few samples drawn at random, of
// which the one nearest to most of the rest wins (least median of squares, Rousseeuw 1984).
#include "calibrate/ellipse.h"

#include "base/numeric.h"
#include "base/random.h"
#include "base/regression.h"
#include "calibrate/statistics.h"

enum {
    CELLS = 64,      // along each side of the grid that thins crowded places
    LEAST_QUOTA = 3, // samples that a cell may always keep
    MOST_KEPT = 4000,
    JUDGES = 400,
    TRIALS = 500,
    DRAWN = 6,
    SCATTER_ROUNDS = 4,
    SEED = 1
};
static const double CELL_SHARE = 0.02; // of the kept samples, at most, in one cell
static const double JUDGED_QUANTILE = 0.4, DEVIATIONS_AT_QUANTILE = 0.5244;
static const double SOUND_DEVIATIONS = 5;
static const double LEAST_SCATTER = 1e-9, MOST_SCATTER = 0.2; // of the amplitude

typedef struct {
    double sine, cosine, half_width;
} Box;

static Box box_around(Quadrature samples, double tail) {
    double low_sine = array_quantile(samples.sine, samples.count, tail);
    double high_sine = array_quantile(samples.sine, samples.count, 1 - tail);
    double low_cosine = array_quantile(samples.cosine, samples.count, tail);
    double high_cosine = array_quantile(samples.cosine, samples.count, 1 - tail);
    return (Box){(low_sine + high_sine) / 2, (low_cosine + high_cosine) / 2,
                 fmax(high_sine - low_sine, high_cosine - low_cosine)};
}

static size_t cell_of(Box box, double sine, double cosine) {
    double x = clamp(((sine - box.sine) / box.half_width + 1) * CELLS / 2, 0, CELLS - 1);
    double y = clamp(((cosine - box.cosine) / box.half_width + 1) * CELLS / 2, 0, CELLS - 1);
    return (size_t)x * CELLS + (size_t)y;
}

static double quota_of(const double *crowd, size_t count) {
    double quota = (double)count;
    for (;;) {
        double kept = 0;
        for (size_t i = 0; i < CELLS * CELLS; i++)
            kept += fmin(crowd[i], quota);
        double next = fmax(floor(CELL_SHARE * kept), LEAST_QUOTA);
        if (next >= quota)
            return quota;
        quota = next;
    }
}

// A sample of the samples in which no one place has much weight.
static Quadrature thinned(Arena *arena, Quadrature samples, Box box) {
    size_t cells = (size_t)CELLS * CELLS;
    double *crowd = NEW(arena, double, cells), *credit = NEW(arena, double, cells);
    for (size_t i = 0; i < samples.count; i++)
        crowd[cell_of(box, samples.sine[i], samples.cosine[i])]++;
    double quota = quota_of(crowd, samples.count);
    LIST(size_t) kept = {0};
    for (size_t i = 0; i < samples.count; i++) {
        size_t cell = cell_of(box, samples.sine[i], samples.cosine[i]);
        credit[cell] += fmin(quota, crowd[cell]);
        if (credit[cell] >= crowd[cell]) {
            credit[cell] -= crowd[cell];
            LIST_PUSH(arena, &kept, i);
        }
    }
    size_t count = min_size(kept.count, MOST_KEPT);
    double *sine = NEW(arena, double, count), *cosine = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++) {
        size_t from = kept.items[spread_index(i, count, kept.count)];
        sine[i] = samples.sine[from];
        cosine[i] = samples.cosine[from];
    }
    return (Quadrature){count, sine, cosine};
}

// From x^2 + y^2 + p (x^2 - y^2) + q x y + d x + e y + f = 0, in the box's coordinates.
static bool ellipse_of_conic(const double *conic, Box box, Ellipse *ellipse) {
    double xx = 1 + conic[0], yy = 1 - conic[0], xy = conic[1] / 2, d = conic[2], e = conic[3];
    double determinant = xx * yy - xy * xy;
    double x = (xy * e - yy * d) / (2 * determinant), y = (xy * d - xx * e) / (2 * determinant);
    double level = -(conic[4] + (d * x + e * y) / 2);
    if (!(determinant > 0 && level > 0))
        return false;
    double amplitude = box.half_width * sqrt(level * yy / determinant);
    *ellipse = (Ellipse){box.sine + box.half_width * x, box.cosine + box.half_width * y, amplitude,
                         box.half_width * sqrt(level / yy), -amplitude * xy / yy};
    return ellipse_is_plausible(ellipse);
}

static bool draw_ellipse(Random *random, Quadrature samples, Box box, Ellipse *ellipse) {
    Arena scratch = {0};
    Regression *regression = regression_new(&scratch, 5);
    for (size_t i = 0; i < DRAWN; i++) {
        size_t pick = random_index(random, samples.count);
        double x = (samples.sine[pick] - box.sine) / box.half_width;
        double y = (samples.cosine[pick] - box.cosine) / box.half_width;
        regression_add(regression, (double[]){x * x - y * y, x * y, x, y, 1}, -(x * x + y * y));
    }
    RegressionFit conic;
    bool found = regression_solve(regression, &conic) && conic.rank == conic.terms &&
                 ellipse_of_conic(conic.value, box, ellipse);
    arena_free(&scratch);
    return found;
}

static double judged_scatter(Quadrature samples, const Ellipse *ellipse) {
    double distance[JUDGES];
    size_t count = min_size(samples.count, JUDGES);
    for (size_t i = 0; i < count; i++) {
        size_t pick = spread_index(i, count, samples.count);
        distance[i] =
            fabs(ellipse_foot(ellipse, samples.sine[pick], samples.cosine[pick]).distance);
    }
    // The best of many trials looks better than it is, the more so among few samples.
    double optimism = 1 + 20.0 / (double)count;
    return optimism * array_quantile(distance, count, JUDGED_QUANTILE) / DEVIATIONS_AT_QUANTILE;
}

static double sound_scatter(Arena *arena, Quadrature samples, const EllipseFit *fit) {
    LIST(double) near = {0};
    for (size_t i = 0; i < samples.count; i++) {
        double distance = ellipse_foot(&fit->ellipse, samples.sine[i], samples.cosine[i]).distance;
        if (fabs(distance) < SOUND_DEVIATIONS * fit->scatter)
            LIST_PUSH(arena, &near, distance);
    }
    return robust_deviation(near.items, near.count) * (1 + 5.0 / (double)samples.count);
}

static bool search_box(Arena *arena, Quadrature all, Box box, EllipseFit *fit) {
    if (!(box.half_width > 0 && isfinite(box.half_width)))
        return false;
    Quadrature samples = thinned(arena, all, box);
    Random *random = random_new(arena, SEED);
    *fit = (EllipseFit){.scatter = INFINITY};
    for (int trial = 0; trial < TRIALS; trial++) {
        Ellipse ellipse;
        if (!draw_ellipse(random, samples, box, &ellipse))
            continue;
        double scatter = judged_scatter(samples, &ellipse);
        if (scatter < fit->scatter)
            *fit = (EllipseFit){.ellipse = ellipse, .scatter = scatter};
    }
    for (int round = 0; round < SCATTER_ROUNDS && isfinite(fit->scatter); round++) {
        fit->scatter = fmax(fit->scatter, LEAST_SCATTER * fit->ellipse.amplitude);
        if (!ellipse_refine(samples, fit))
            return false;
        fit->scatter =
            fmax(sound_scatter(arena, samples, fit), LEAST_SCATTER * fit->ellipse.amplitude);
    }
    return fit->scatter < MOST_SCATTER * fmin(fit->ellipse.amplitude, fit->ellipse.along);
}

bool ellipse_search(Quadrature samples, EllipseFit *fit) {
    // The usual box; one for a stage that nearly always stood still; one for many huge spikes.
    static const double TAILS[] = {0.02, 0, 0.2};
    bool found = false;
    for (size_t i = 0; i < COUNT_OF(TAILS) && !found && samples.count >= DRAWN; i++) {
        Arena scratch = {0};
        found = search_box(&scratch, samples, box_around(samples, TAILS[i]), fit);
        arena_free(&scratch);
    }
    return found;
}
