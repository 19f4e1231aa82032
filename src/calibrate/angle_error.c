#include "calibrate/angle_error.h"

#include "base/numeric.h"
#include "base/regression.h"
#include "calibrate/statistics.h"

enum { TERMS = 2 * ANGLE_HARMONICS, ELLIPSE_HARMONICS = 2, MOST_SAMPLES = 50000 };
static const double SIGNIFICANT_ERRORS = 3.5; // noise passes for one of six harmonics 1 time in 75
static const double MOST_INFLATION = 10;      // of a standard error, by gaps in the period

static double step_angle(size_t step) {
    return TWO_PI * (double)step / ANGLE_STEPS;
}

void harmonic_row(double sin_angle, double cos_angle, size_t harmonics, double *row) {
    double cosine = 1, sine = 0;
    for (size_t k = 0; k < harmonics; k++) {
        row[2 * k] = cosine * cos_angle - sine * sin_angle;
        row[2 * k + 1] = sine * cos_angle + cosine * sin_angle;
        cosine = row[2 * k];
        sine = row[2 * k + 1];
    }
}

void angle_error_summarise(AngleError *error) {
    double mean = array_mean(error->curve, ANGLE_STEPS), terms[TERMS] = {0}, row[TERMS];
    for (size_t i = 0; i < ANGLE_STEPS; i++) {
        error->curve[i] -= mean;
        harmonic_row(sin(step_angle(i)), cos(step_angle(i)), ANGLE_HARMONICS, row);
        for (size_t j = 0; j < TERMS; j++)
            terms[j] += 2 * row[j] * error->curve[i] / ANGLE_STEPS;
    }
    for (size_t k = 0; k < ANGLE_HARMONICS; k++)
        error->harmonic[k] = hypot(terms[2 * k], terms[2 * k + 1]);
    error->peak_to_peak =
        array_max(error->curve, ANGLE_STEPS) - array_min(error->curve, ANGLE_STEPS);
    error->rms = array_rms(error->curve, ANGLE_STEPS);
    error->known = true;
}

AngleError angle_error_of_terms(const double *terms, size_t harmonics) {
    AngleError error = {0};
    double row[TERMS];
    for (size_t i = 0; i < ANGLE_STEPS; i++) {
        harmonic_row(sin(step_angle(i)), cos(step_angle(i)), harmonics, row);
        for (size_t j = 0; j < 2 * harmonics; j++)
            error.curve[i] += terms[j] * row[j];
    }
    angle_error_summarise(&error);
    return error;
}

AngleError angle_error_of_ellipse(const Ellipse *ellipse, const AngleError *other) {
    AngleError error = {0};
    for (size_t i = 0; i < ANGLE_STEPS; i++) {
        double angle = step_angle(i);
        double sine = ellipse->centre_sine + ellipse->amplitude * sin(angle);
        double cosine =
            ellipse->centre_cosine + ellipse->along * cos(angle) + ellipse->across * sin(angle);
        error.curve[i] = remainder(atan2(sine, cosine) - angle, TWO_PI) + other->curve[i];
    }
    angle_error_summarise(&error);
    return error;
}

// A ripple of the radius, p cos(k a) + q sin(k a), comes with q cos(k a) - p sin(k a) in the angle.
static AngleError angle_of_ripple(const RegressionFit *ripple) {
    double terms[TERMS] = {0};
    double ideal = sqrt(2 * ripple->residual_squares) / (double)ripple->rows;
    for (size_t k = ELLIPSE_HARMONICS; k < ANGLE_HARMONICS; k++) {
        double p = ripple->value[2 * k], q = ripple->value[2 * k + 1];
        double std = fmax(ripple->std[2 * k], ripple->std[2 * k + 1]);
        if (!(std <= MOST_INFLATION * ideal))
            return (AngleError){0};
        if (hypot(p, q) > SIGNIFICANT_ERRORS * std) {
            terms[2 * k] = q;
            terms[2 * k + 1] = -p;
        }
    }
    return angle_error_of_terms(terms, ANGLE_HARMONICS);
}

AngleError angle_error_of_distortion(Quadrature sound, const Ellipse *ellipse) {
    Arena scratch = {0};
    Regression *regression = regression_new(&scratch, TERMS + 1);
    size_t count = min_size(sound.count, MOST_SAMPLES);
    for (size_t i = 0; i < count; i++) {
        size_t pick = spread_index(i, count, sound.count);
        EllipseFoot foot = ellipse_foot(ellipse, sound.sine[pick], sound.cosine[pick]);
        double row[TERMS + 1] = {[TERMS] = 1};
        harmonic_row(foot.sin_angle, foot.cos_angle, ANGLE_HARMONICS, row);
        regression_add(regression, row, foot.distance / ellipse->amplitude);
    }
    RegressionFit ripple;
    AngleError error = {0};
    if (regression_solve(regression, &ripple))
        error = angle_of_ripple(&ripple);
    arena_free(&scratch);
    return error;
}
