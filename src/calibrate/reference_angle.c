#include "calibrate/reference_angle.h"

#include "base/numeric.h"
#include "base/regression.h"

#include <gsl/gsl_sort_double.h>

enum { RATE_HARMONICS = 2, LEAST_SAMPLES = 40, TERMS = 2 * ANGLE_HARMONICS };
static const double WIDE_GAP = 5;        // times the usual step of the reference
static const double WHOLE_WITHIN = 0.02; // of a whole number of periods a turn
static const double MOST_ERROR_RAD = 0.5;

// The corrected angle against the reference, in the order of the reference.
typedef struct {
    size_t count;
    double *reference, *angle;
} Track;

static Track track_of(Arena *arena, Quadrature corrected, const double *reference) {
    Track track = {corrected.count, arena_copy(arena, reference, corrected.count, sizeof(double)),
                   NEW(arena, double, corrected.count)};
    for (size_t i = 0; i < track.count; i++)
        track.angle[i] = atan2(corrected.sine[i], corrected.cosine[i]);
    gsl_sort2(track.reference, 1, track.angle, 1, track.count);
    return track;
}

// The rate from neighbours alone, leaving out gaps that may hide whole periods.
static double neighbours_rate(Arena *arena, Track track) {
    LIST(double) steps = {0};
    for (size_t i = 1; i < track.count; i++)
        if (track.reference[i] > track.reference[i - 1])
            LIST_PUSH(arena, &steps, track.reference[i] - track.reference[i - 1]);
    double span = track.reference[track.count - 1] - track.reference[0];
    double widest =
        WIDE_GAP * fmax(array_quantile(steps.items, steps.count, 0.9), span / (double)track.count);
    double turned = 0, moved = 0;
    for (size_t i = 1; i < track.count; i++) {
        double step = track.reference[i] - track.reference[i - 1];
        if (step <= widest) {
            moved += step;
            turned += remainder(track.angle[i] - track.angle[i - 1], TWO_PI);
        }
    }
    return turned / moved;
}

// Improves a rate by regression. Harmonics are fitted with it: over few periods, a line alone
// would take part of them for a wrong rate.
static double fitted_rate(Arena *arena, Track track, double rate, double *misfit) {
    Regression *regression = regression_new(arena, 2 + 2 * RATE_HARMONICS);
    double middle = track.reference[track.count / 2], lead = 0;
    for (size_t i = 0; i < track.count; i++) {
        double from_middle = track.reference[i] - middle;
        lead += remainder(track.angle[i] - rate * from_middle - lead, TWO_PI);
        double row[2 + 2 * RATE_HARMONICS] = {from_middle, 1};
        harmonic_row(sin(track.angle[i]), cos(track.angle[i]), RATE_HARMONICS, row + 2);
        regression_add(regression, row, lead);
    }
    RegressionFit fit;
    bool solved = regression_solve(regression, &fit) && fit.rank == fit.terms;
    *misfit = solved ? sqrt(fit.residual_squares / (double)fit.rows) : INFINITY;
    return solved ? rate + fit.value[0] : NAN;
}

// In radians of signal for one unit of the reference; NaN when there is none.
static double rate_of(Arena *arena, Track track, Reference reference) {
    // The nominal rates come first: they hold even with under two samples a period.
    double nominal = reference.per_period > 0 ? TWO_PI / reference.per_period : NAN;
    const double guesses[] = {nominal, -nominal, neighbours_rate(arena, track)};
    double best = NAN, least_misfit = MOST_ERROR_RAD;
    for (size_t i = 0; i < COUNT_OF(guesses); i++) {
        double misfit, rate = fitted_rate(arena, track, guesses[i], &misfit);
        if (misfit < least_misfit) {
            best = rate;
            least_misfit = misfit / 2;
        }
    }
    double periods = best * reference.per_turn / TWO_PI;
    if (rint(periods) != 0 && fabs(periods - rint(periods)) < WHOLE_WITHIN)
        return rint(periods) * TWO_PI / reference.per_turn;
    return best;
}

// The angle of each sample less `phase`, about their mean, which goes into `*lead`.
static double *errors_against(Arena *arena, Quadrature samples, const double *phase, double *lead) {
    double *error = NEW(arena, double, samples.count), sine = 0, cosine = 0;
    for (size_t i = 0; i < samples.count; i++) {
        error[i] = atan2(samples.sine[i], samples.cosine[i]) - phase[i];
        sine += sin(error[i]);
        cosine += cos(error[i]);
    }
    *lead = atan2(sine, cosine);
    for (size_t i = 0; i < samples.count; i++)
        error[i] = remainder(error[i] - *lead, TWO_PI);
    double mean = array_mean(error, samples.count);
    for (size_t i = 0; i < samples.count; i++)
        error[i] -= mean;
    return error;
}

static AngleError periodic_part(Arena *arena, const double *phase, const double *error,
                                size_t count) {
    Regression *regression = regression_new(arena, TERMS + 1);
    for (size_t i = 0; i < count; i++) {
        double row[TERMS + 1] = {[TERMS] = 1};
        harmonic_row(sin(phase[i]), cos(phase[i]), ANGLE_HARMONICS, row);
        regression_add(regression, row, error[i]);
    }
    RegressionFit fit;
    AngleError part = {0};
    double rms = array_rms(error, count);
    if (regression_solve(regression, &fit) && array_max(fit.std, TERMS) <= rms / 2)
        part = angle_error_of_terms(fit.value, ANGLE_HARMONICS);
    part.rms = rms;
    return part;
}

ReferenceCheck reference_check(Arena *arena, Quadrature raw, Quadrature corrected,
                               Reference reference) {
    ReferenceCheck check = {.count = raw.count};
    if (raw.count < LEAST_SAMPLES)
        return check;
    double rate = rate_of(arena, track_of(arena, corrected, reference.values), reference), lead;
    if (!isfinite(rate))
        return check;
    check.known = true;
    check.periods_per_unit = rate / TWO_PI;
    check.phase = NEW(arena, double, check.count);
    for (size_t i = 0; i < check.count; i++)
        check.phase[i] = rate * reference.values[i];
    check.error_before = errors_against(arena, raw, check.phase, &lead);
    check.error_after = errors_against(arena, corrected, check.phase, &lead);
    for (size_t i = 0; i < check.count; i++)
        check.phase[i] = remainder(check.phase[i] + lead - PI, TWO_PI) + PI;
    check.before = periodic_part(arena, check.phase, check.error_before, check.count);
    check.after = periodic_part(arena, check.phase, check.error_after, check.count);
    return check;
}
