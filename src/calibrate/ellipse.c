// Orthogonal-distance fitting by Gauss-Newton steps under Tukey's biweight. An algebraic fit alone
// shrinks and flattens the figure when the arc is short or the noise is high.
#include "calibrate/ellipse.h"

#include "base/numeric.h"
#include "base/regression.h"
#include "calibrate/statistics.h"

enum { TERMS = 5, SECTORS = 32, FOOT_STEPS = 2, MOST_STEPS = 40 };
static const double BIWEIGHT_CUT = 4.685; // deviations; 95 % efficient under normal noise
static const double CROWDED = 2;          // times the median sector's samples
static const double SETTLED = 0.05;       // of a standard error
static const double MOST_AMPLITUDE_RATIO = 3, MOST_PHASE_DEG = 60;

static EllipseFoot foot_towards(const Ellipse *ellipse, double u, double v, double x, double y) {
    double length = sqrt(u * u + v * v);
    EllipseFoot foot = {.sin_angle = length > 0 ? u / length : 0,
                        .cos_angle = length > 0 ? v / length : 1};
    double normal_x = ellipse->along * foot.sin_angle - ellipse->across * foot.cos_angle;
    double normal_y = ellipse->amplitude * foot.cos_angle;
    length = sqrt(normal_x * normal_x + normal_y * normal_y);
    foot.normal_sine = normal_x / length;
    foot.normal_cosine = normal_y / length;
    foot.distance = foot.normal_sine * (x - ellipse->amplitude * foot.sin_angle) +
                    foot.normal_cosine *
                        (y - ellipse->along * foot.cos_angle - ellipse->across * foot.sin_angle);
    return foot;
}

// Starts at the angle that the corrected sample has, then follows the normal.
EllipseFoot ellipse_foot(const Ellipse *ellipse, double sine, double cosine) {
    double x = sine - ellipse->centre_sine, y = cosine - ellipse->centre_cosine;
    EllipseFoot foot = {0};
    for (int step = 0; step < FOOT_STEPS; step++) {
        double u = (x - foot.distance * foot.normal_sine) / ellipse->amplitude;
        double v = (y - foot.distance * foot.normal_cosine - ellipse->across * u) / ellipse->along;
        foot = foot_towards(ellipse, u, v, x, y);
        if (foot.distance < -0.25 * fmin(ellipse->amplitude, ellipse->along))
            break; // near the centre the normals cross
    }
    return foot;
}

// The cosine is amplitude / (1 + gain) * cos(a + phase).
SincosCorrection ellipse_correction(const Ellipse *ellipse) {
    return (SincosCorrection){{ellipse->centre_sine, ellipse->centre_cosine,
                               ellipse->amplitude / hypot(ellipse->along, ellipse->across) - 1,
                               atan2(-ellipse->across, ellipse->along) * 180 / PI}};
}

bool ellipse_is_plausible(const Ellipse *ellipse) {
    SincosCorrection correction = ellipse_correction(ellipse);
    double ratio = 1 + correction.value[SINCOS_GAIN];
    return ratio > 1 / MOST_AMPLITUDE_RATIO && ratio < MOST_AMPLITUDE_RATIO &&
           fabs(correction.value[SINCOS_PHASE_DEG]) < MOST_PHASE_DEG;
}

// Sectors of nearly equal angle, without an arctangent.
static size_t sector_of(const EllipseFoot *foot) {
    double within = foot->sin_angle / (fabs(foot->sin_angle) + fabs(foot->cos_angle));
    double quarters = foot->cos_angle >= 0 ? 1 + within : 3 - within;
    return min_size((size_t)(quarters * SECTORS / 4), SECTORS - 1);
}

static double biweight_root(const EllipseFit *fit, const EllipseFoot *foot) {
    return fmax(1 - square(foot->distance / (BIWEIGHT_CUT * fit->scatter)), 0);
}

// A stage that stood still, or crawled, must not outvote the rest of the period.
static void weigh_sectors(Quadrature samples, const EllipseFit *fit, double *root_weight) {
    double count[SECTORS] = {0}, used[SECTORS];
    for (size_t i = 0; i < samples.count; i++) {
        EllipseFoot foot = ellipse_foot(&fit->ellipse, samples.sine[i], samples.cosine[i]);
        if (biweight_root(fit, &foot) > 0)
            count[sector_of(&foot)]++;
    }
    size_t used_count = 0;
    for (size_t i = 0; i < SECTORS; i++)
        if (count[i] > 0)
            used[used_count++] = count[i];
    double most = CROWDED * median_of(used, used_count);
    for (size_t i = 0; i < SECTORS; i++)
        root_weight[i] = count[i] > most ? sqrt(most / count[i]) : 1;
}

// The covariance is rescaled to the scatter of a sample of full weight.
static bool solve_step(Arena *arena, Quadrature samples, const EllipseFit *fit,
                       const double *sector_root, RegressionFit *step) {
    Regression *regression = regression_new(arena, TERMS);
    double squares = 0, weights = 0;
    for (size_t i = 0; i < samples.count; i++) {
        EllipseFoot foot = ellipse_foot(&fit->ellipse, samples.sine[i], samples.cosine[i]);
        double root = biweight_root(fit, &foot);
        if (!(root > 0))
            continue;
        double crowding = sector_root[sector_of(&foot)];
        squares += square(crowding * foot.distance);
        weights += square(crowding);
        root *= crowding;
        double x = root * foot.normal_sine, y = root * foot.normal_cosine;
        const double row[] = {x, y, x * foot.sin_angle, y * foot.cos_angle, y * foot.sin_angle};
        regression_add(regression, row, root * foot.distance);
    }
    if (!regression_solve(regression, step) || step->rank < TERMS || weights <= TERMS)
        return false;
    double found = step->residual_squares / (double)(step->rows - TERMS);
    for (size_t i = 0; i < TERMS * TERMS && found > 0; i++)
        step->covariance[i] *= squares / (weights - TERMS) / found;
    return true;
}

static void set_errors(EllipseFit *fit, const double *covariance) {
    const Ellipse *ellipse = &fit->ellipse;
    double size = hypot(ellipse->along, ellipse->across), degrees = 180 / PI / square(size);
    double shrink = -ellipse->amplitude / (size * size * size);
    const double slope[SINCOS_TERMS][TERMS] = {
        {1, 0, 0, 0, 0},
        {0, 1, 0, 0, 0},
        {0, 0, 1 / size, shrink * ellipse->along, shrink * ellipse->across},
        {0, 0, 0, degrees * ellipse->across, -degrees * ellipse->along}};
    for (size_t term = 0; term < SINCOS_TERMS; term++) {
        double variance = 0;
        for (size_t i = 0; i < TERMS; i++)
            for (size_t j = 0; j < TERMS; j++)
                variance += slope[term][i] * covariance[i * TERMS + j] * slope[term][j];
        fit->std[term] = sqrt(fmax(variance, 0));
    }
}

// Returns whether the step was too small to matter.
static bool take_step(EllipseFit *fit, const RegressionFit *step) {
    Ellipse *ellipse = &fit->ellipse;
    double *terms[TERMS] = {&ellipse->centre_sine, &ellipse->centre_cosine, &ellipse->amplitude,
                            &ellipse->along, &ellipse->across};
    bool settled = true;
    for (size_t i = 0; i < TERMS; i++) {
        *terms[i] += step->value[i];
        settled &= fabs(step->value[i]) <= SETTLED * step->std[i] + 1e-13 * ellipse->amplitude;
    }
    set_errors(fit, step->covariance);
    return settled;
}

bool ellipse_refine(Quadrature samples, EllipseFit *fit) {
    double sector_root[SECTORS];
    weigh_sectors(samples, fit, sector_root);
    Arena scratch = {0};
    bool sound = true, settled = false;
    for (int i = 0; i < MOST_STEPS && sound && !settled; i++) {
        RegressionFit step;
        sound = solve_step(&scratch, samples, fit, sector_root, &step);
        settled = sound && take_step(fit, &step);
        sound = sound && ellipse_is_plausible(&fit->ellipse);
    }
    arena_free(&scratch);
    return sound;
}
