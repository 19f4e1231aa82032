// The capture is cut into stretches of some pitches each. Each steady one is fitted on its own, and
// their powers are averaged: neither a reversal nor a slightly wrong pitch then cancels the ripple.
#include "calibrate/pitch_ripple.h"

#include "base/numeric.h"
#include "base/regression.h"
#include "calibrate/angle_error.h"
#include "calibrate/statistics.h"

enum { TREND_TERMS = 3, TERMS = TREND_TERMS + 2 * RIPPLE_HARMONICS, LEAST_ROWS = 64, QUARTERS = 4 };
static const double LEAST_PITCHES = 4, MOST_PITCHES = 64, WANTED_STRETCHES = 8;
static const double STEADY_WITHIN = 0.03, SAME_SPEED_WITHIN = 0.1;
static const double MOST_INFLATION = 3; // of a standard error, by aliasing
static const double FOLLOWED_BELOW_HZ = 300;

typedef struct {
    const double *position, *setpoint; // the setpoint may be NULL
    size_t rows;
    double pitch;
} Sweep;

typedef struct {
    size_t first, rows;
    double speed; // pitches a row
    double power[RIPPLE_HARMONICS], variance[RIPPLE_HARMONICS];
    double *phase, *ripple;
} Stretch;

typedef LIST(Stretch) Stretches;

static bool is_steady(const double *guide, size_t first, size_t last) {
    double velocity = (guide[last] - guide[first]) / (double)(last - first);
    for (size_t i = 0; i < QUARTERS; i++) {
        size_t from = first + (last - first) * i / QUARTERS;
        size_t to = first + (last - first) * (i + 1) / QUARTERS;
        double part = (guide[to] - guide[from]) / (double)(to - from);
        if (!(fabs(part - velocity) <= STEADY_WITHIN * fabs(velocity)))
            return false;
    }
    return true;
}

static Stretches steady_stretches(Arena *arena, Sweep sweep) {
    const double *guide = sweep.setpoint ? sweep.setpoint : sweep.position;
    double travel = (array_max(guide, sweep.rows) - array_min(guide, sweep.rows)) / sweep.pitch;
    double length = sweep.pitch * clamp(travel / WANTED_STRETCHES, LEAST_PITCHES, MOST_PITCHES);
    Stretches found = {0};
    for (size_t first = 0, last = LEAST_ROWS; last < sweep.rows; last++) {
        double moved = fabs(guide[last] - guide[first]);
        if (moved < length)
            continue;
        size_t rows = last - first;
        if (is_steady(guide, first, last))
            LIST_PUSH(arena, &found,
                      (Stretch){.first = first,
                                .rows = rows,
                                .speed = moved / sweep.pitch / (double)rows});
        first = last;
        last += LEAST_ROWS - 1;
    }
    return found;
}

static void trend_row(size_t i, size_t rows, double *row) {
    double time = 2 * (double)i / (double)rows - 1;
    row[0] = 1;
    row[1] = time;
    row[2] = time * time;
}

// Splits the position into a smooth part, which gives the phase, and the ripple about it.
static bool separate(Arena *arena, Sweep sweep, Stretch *stretch) {
    const double *position = sweep.position + stretch->first;
    stretch->phase = NEW(arena, double, stretch->rows);
    stretch->ripple = NEW(arena, double, stretch->rows);
    Regression *regression = regression_new(arena, TREND_TERMS);
    double row[TREND_TERMS];
    for (size_t i = 0; i < stretch->rows; i++) {
        stretch->ripple[i] =
            position[i] - (sweep.setpoint ? sweep.setpoint[stretch->first + i] : 0);
        trend_row(i, stretch->rows, row);
        regression_add(regression, row, stretch->ripple[i]);
    }
    RegressionFit trend;
    if (!regression_solve(regression, &trend))
        return false;
    for (size_t i = 0; i < stretch->rows; i++) {
        trend_row(i, stretch->rows, row);
        for (size_t j = 0; j < TREND_TERMS; j++)
            stretch->ripple[i] -= trend.value[j] * row[j];
        double pitches = (position[i] - stretch->ripple[i]) / sweep.pitch;
        stretch->phase[i] = TWO_PI * (pitches - floor(pitches));
    }
    return true;
}

static bool fit_stretch(Arena *arena, Sweep sweep, Stretch *stretch) {
    if (!separate(arena, sweep, stretch))
        return false;
    Regression *regression = regression_new(arena, TERMS);
    for (size_t i = 0; i < stretch->rows; i++) {
        double row[TERMS];
        harmonic_row(sin(stretch->phase[i]), cos(stretch->phase[i]), RIPPLE_HARMONICS, row);
        trend_row(i, stretch->rows, row + TERMS - TREND_TERMS);
        regression_add(regression, row, stretch->ripple[i]);
    }
    RegressionFit fit;
    if (!regression_solve(regression, &fit))
        return false;
    double ideal = sqrt(2 * fit.residual_squares) / (double)fit.rows;
    for (size_t k = 0; k < RIPPLE_HARMONICS; k++) {
        const double *value = fit.value + 2 * k, *std = fit.std + 2 * k;
        if (!(fmax(std[0], std[1]) <= MOST_INFLATION * ideal))
            return false;
        double noise_power = square(std[0]) + square(std[1]);
        stretch->power[k] = square(value[0]) + square(value[1]) - noise_power;
        stretch->variance[k] = noise_power / 2 + square(1e-12 * sweep.pitch);
    }
    return true;
}

// Keeps the stretches at the commonest speed that could be fitted.
static void fit_stretches(Arena *arena, Sweep sweep, Stretches *stretches, PitchRipple *result) {
    double *speed = NEW(arena, double, stretches->count);
    for (size_t i = 0; i < stretches->count; i++)
        speed[i] = stretches->items[i].speed;
    result->pitches_per_row = median_of(speed, stretches->count - 1 + stretches->count % 2);
    size_t kept = 0;
    for (size_t i = 0; i < stretches->count; i++)
        if (fabs(speed[i] / result->pitches_per_row - 1) <= SAME_SPEED_WITHIN &&
            fit_stretch(arena, sweep, &stretches->items[i]))
            stretches->items[kept++] = stretches->items[i];
    stretches->count = kept;
}

static void combine(const Stretches *stretches, PitchRipple *result) {
    for (size_t k = 0; k < RIPPLE_HARMONICS; k++) {
        double power = 0, weights = 0;
        for (size_t i = 0; i < stretches->count; i++) {
            power += stretches->items[i].power[k] / stretches->items[i].variance[k];
            weights += 1 / stretches->items[i].variance[k];
        }
        result->amplitude[k] = sqrt(fmax(power / weights, 0));
        result->std[k] = sqrt(1 / weights);
    }
    for (size_t i = 0; i < stretches->count; i++)
        result->pitches += stretches->items[i].speed * (double)stretches->items[i].rows;
    const Stretch *shown = &stretches->items[stretches->count / 2];
    result->count = shown->rows;
    result->phase = shown->phase;
    result->ripple = shown->ripple;
}

bool pitch_ripple_estimate(Arena *arena, const Axis *axis, double pitch, PitchRipple *result,
                           Findings *findings, Error *error) {
    Sweep sweep = {axis_position(arena, axis), axis_setpoint(arena, axis), axis->rows, pitch};
    *result = (PitchRipple){0};
    Stretches stretches = steady_stretches(arena, sweep);
    if (stretches.count == 0)
        return REFUSE(error, "no-constant-velocity",
                      "the stage never moves steadily over %.0f pitches and %d rows; gather a "
                      "long move at constant velocity, or the sine and cosine themselves",
                      LEAST_PITCHES, LEAST_ROWS);
    fit_stretches(arena, sweep, &stretches, result);
    if (stretches.count == 0)
        return REFUSE(error, "aliased",
                      "at %.4g pitches a row the rows keep step with the scale, which hides its "
                      "ripple; gather more often, or change the velocity by a tenth",
                      result->pitches_per_row);
    combine(&stretches, result);
    result->frequency_hz = axis->period_s > 0 ? result->pitches_per_row / axis->period_s : NAN;
    if (result->frequency_hz < FOLLOWED_BELOW_HZ)
        findings_add(findings, SEVERITY_WARNING, "ripple-followed",
                     "One cycle a pitch is only %.3g Hz here. A servo loop follows such a ripple "
                     "in part, so the true error may be much larger. Gather at a velocity that "
                     "puts it above %.0f Hz.",
                     result->frequency_hz, FOLLOWED_BELOW_HZ);
    return true;
}
