// Vector fitting finds the poles. Those that are no resonance, or explain nothing, are dropped.
// With the rest held the response is linear in their residues, so many lags and delays can be
// tried; the best residues then give the zeros.
#include "identify/modal_start.h"

#include "base/dot.h"
#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/model_start.h"
#include "identify/partial_fractions.h"

enum { RELOCATIONS = 6 };
static const double LEAST_RELATIVE_STD = 0.003; // so that no stretch outweighs the rest
static const double RESONANT_DAMPING = 0.4, HIGHEST_POLE = 0.495; // of the servo rate
static const double SIGNIFICANT = 24; // chi-squared of a pair of residues

// The response without the body and the hold, a lag and a delay.
static Samples level_of(Arena *arena, const Frf *frf, const Model *body, double lag_s,
                        double delay_s) {
    Samples samples = {frf->count, frf->frequency_hz, NEW(arena, double, frf->count),
                       NEW(arena, double complex, frf->count)};
    for (size_t i = 0; i < frf->count; i++) {
        double w = TWO_PI * samples.hz[i], half_cycle = w * body->period_s / 2;
        double complex known = model_rational(body, &(ModelPoles){0}, samples.hz[i], NULL) *
                               (cimag(portable_phasor(half_cycle)) / half_cycle);
        samples.response[i] = complex_divide(frf->response[i], known) * complex_of(1, w * lag_s) *
                              portable_phasor(half_cycle + w * delay_s);
        samples.weight[i] =
            1 / (magnitude(samples.response[i]) *
                 sqrt(square(frf_relative_std(frf, i)) + square(LEAST_RELATIVE_STD)));
    }
    return samples;
}

// At even steps along the path of the response, less what noise adds to that: a resonance that has
// no pole near it is not found among noise.
static Roots poles_where_it_varies(Arena *arena, const Samples *samples, size_t pairs) {
    static const double NOISE_SIGMAS = 2.5,
                        EVERYWHERE = 3; // the second, in radians over all points
    double *path = NEW(arena, double, samples->count);
    for (size_t i = 1; i < samples->count; i++) {
        double step = magnitude(samples->response[i] - samples->response[i - 1]);
        double size = magnitude(samples->response[i]) + magnitude(samples->response[i - 1]);
        path[i] = path[i - 1] + 2 * fmax(step - NOISE_SIGMAS / samples->weight[i], 0) / size +
                  EVERYWHERE / (double)samples->count;
    }
    Roots poles = {.count = pairs, .order = 2 * pairs};
    for (size_t j = 0, i = 1; j < pairs; j++) {
        double wanted = path[samples->count - 1] * ((double)j + 0.5) / (double)pairs;
        while (path[i] < wanted)
            i++;
        double hz = samples->hz[i] - (samples->hz[i] - samples->hz[i - 1]) * (path[i] - wanted) /
                                         (path[i] - path[i - 1]);
        poles.at[j] = complex_of(-0.02 * hz, hz);
    }
    return poles;
}

// How far the pair of coefficients at `at` stands from 0.
static double chi_squared(const RegressionFit *fit, size_t at) {
    const double *v = fit->value + at, *c = fit->covariance + at * fit->terms + at;
    double aa = c[0], ab = c[1], bb = c[fit->terms + 1];
    return (bb * v[0] * v[0] - 2 * ab * v[0] * v[1] + aa * v[1] * v[1]) / (aa * bb - ab * ab);
}

// Turns the fit into the one with this coefficient held at 0.
static void hold_at_zero(RegressionFit *fit, size_t at) {
    size_t n = fit->terms;
    const double *row = fit->covariance + at * n;
    for (size_t i = 0; i < n && row[at] > 0; i++) {
        if (i == at)
            continue;
        double share = row[i] / row[at];
        fit->value[i] -= share * fit->value[at];
        for (size_t j = 0; j < n; j++)
            fit->covariance[i * n + j] -= share * row[j];
    }
}

static bool is_resonance(double complex pole, const Samples *samples) {
    return -creal(pole) < RESONANT_DAMPING * magnitude(pole) && magnitude(pole) > samples->hz[0];
}

// Drops the weakest resonance for as long as it explains nothing, or there are too many.
static Roots resonances_of(const Roots *poles, RegressionFit *fit, const Samples *samples,
                           double top_hz) {
    bool kept[MOST_ORDER] = {0};
    size_t place[MOST_ORDER] = {0}, count = 0;
    for (size_t i = 0, at = 0; i < poles->count; at += cimag(poles->at[i++]) != 0 ? 2 : 1) {
        place[i] = at;
        kept[i] = is_resonance(poles->at[i], samples);
        count += kept[i];
    }
    for (; count > 0; count--) {
        size_t weakest = 0;
        double least = INFINITY;
        for (size_t i = 0; i < poles->count; i++)
            if (kept[i] && !(chi_squared(fit, place[i]) >= least)) {
                least = fmax(chi_squared(fit, place[i]), 0);
                weakest = i;
            }
        if (least > SIGNIFICANT && count <= PLANT_MAX_MODES)
            break;
        kept[weakest] = false;
        hold_at_zero(fit, place[weakest]);
        hold_at_zero(fit, place[weakest] + 1);
    }
    Roots resonances = {0};
    bool at_top = false; // one pole there stands for all that lie beyond
    for (size_t i = 0; i < poles->count; i++) {
        double hz = magnitude(poles->at[i]), damping = fmax(-creal(poles->at[i]) / hz, 1e-3);
        if (!kept[i] || (hz > top_hz && at_top))
            continue;
        at_top |= hz > top_hz;
        resonances.at[resonances.count++] =
            fmin(hz, top_hz) * complex_of(-damping, sqrt(1 - square(damping)));
        resonances.order += 2;
    }
    return resonances;
}

static void take_out(const double *units, size_t count, size_t rows, double *from) {
    for (const double *unit = units; unit < units + count * rows; unit += rows) {
        double share = dot_product(unit, from, rows);
        for (size_t i = 0; i < rows; i++)
            from[i] -= share * unit[i];
    }
}

// The weighted fractions and the constant, made orthonormal: real and imaginary parts in turn.
static double *orthonormal_fractions(Arena *arena, const Samples *samples, const Roots *poles) {
    size_t rows = 2 * samples->count, terms = poles->order + 1;
    double *units = NEW(arena, double, rows *terms);
    for (size_t i = 0; i < samples->count; i++) {
        double complex row[MOST_ORDER + 1];
        fractions_at(poles, samples->hz[i], row);
        row[poles->order] = 1;
        for (size_t j = 0; j < terms; j++) {
            units[j * rows + 2 * i] = samples->weight[i] * creal(row[j]);
            units[j * rows + 2 * i + 1] = samples->weight[i] * cimag(row[j]);
        }
    }
    for (size_t j = 0; j < terms; j++) {
        double *unit = units + j * rows;
        take_out(units, j, rows, unit);
        double size = sqrt(dot_product(unit, unit, rows));
        for (size_t i = 0; i < rows; i++)
            unit[i] = size > 0 ? unit[i] / size : 0;
    }
    return units;
}

// Sets the lag and the delay that leave the least residual, with delays around `rough_s`.
static void scan_lag_and_delay(Arena *arena, const Frf *frf, const Roots *poles, double rough_s,
                               const Model *body, Model *model) {
    // In radians of phase at the top of the measurement.
    static const double LAGS[] = {0.15, 0.6, 1.5, 3, 7}, DELAY_STEP = 0.25, DELAY_REACH = 5;
    double top = TWO_PI * frf->frequency_hz[frf->count - 1], least = INFINITY;
    double first_s = fmax(rough_s - DELAY_REACH / top, 0),
           *target = NEW(arena, double, 2 * frf->count);
    for (size_t k = 0; k < COUNT_OF(LAGS); k++) {
        Samples level = level_of(arena, frf, body, LAGS[k] / top, 0);
        const double *units = orthonormal_fractions(arena, &level, poles);
        for (int step = 0; first_s + step * DELAY_STEP / top < rough_s + DELAY_REACH / top;
             step++) {
            double delay_s = first_s + step * DELAY_STEP / top;
            for (size_t i = 0; i < frf->count; i++) {
                double complex value = level.weight[i] * level.response[i] *
                                       portable_phasor(TWO_PI * level.hz[i] * delay_s);
                target[2 * i] = creal(value);
                target[2 * i + 1] = cimag(value);
            }
            take_out(units, poles->order + 1, 2 * frf->count, target);
            double residual = dot_product(target, target, 2 * frf->count);
            if (residual < least) {
                least = residual;
                model->value[AT_LAG] = LAGS[k] / top;
                model->value[AT_DELAY] = delay_s;
            }
        }
    }
}

static double take_smallest_real(Roots *zeros) {
    size_t smallest = zeros->count;
    for (size_t i = 0; i < zeros->count; i++)
        if (cimag(zeros->at[i]) == 0 &&
            (smallest == zeros->count ||
             norm_squared(zeros->at[i]) < norm_squared(zeros->at[smallest])))
            smallest = i;
    double zero = creal(zeros->at[smallest]);
    zeros->at[smallest] = zeros->at[--zeros->count];
    return zero;
}

// (1 - s/z1)(1 - s/z2) is 1 + i b1 f - b2 f^2. Real zeros go together by size.
static void set_modes(const Roots *poles, Roots zeros, Model *model) {
    for (size_t i = 0; i < poles->count; i++) {
        double hz = magnitude(poles->at[i]);
        model_add_mode(model, (Mode){hz, -creal(poles->at[i]) / hz, hz, 0});
        double complex first = zeros.at[zeros.count - 1], second = conj(first);
        if (cimag(first) != 0) {
            zeros.count--;
        } else {
            first = take_smallest_real(&zeros);
            second = take_smallest_real(&zeros);
        }
        double b2 = 1 / creal(first * second);
        model->value[mode_at(i, MODE_B2)] = b2;
        model->value[mode_at(i, MODE_B1)] = -creal(first + second) * b2;
    }
    model_tidy(model);
}

static bool fit_zeros(Arena *arena, const Samples *level, const Roots *poles, Model *model) {
    RegressionFit fit;
    Roots zeros;
    if (!fractions_fit(arena, level, poles, &fit) ||
        !fractions_zeros(poles, fit.value, fit.value[poles->order], &zeros))
        return false;
    double complex at_rest[MOST_ORDER];
    double gain = fit.value[poles->order];
    fractions_at(poles, 0, at_rest);
    for (size_t j = 0; j < poles->order; j++)
        gain += fit.value[j] * creal(at_rest[j]);
    if (!(fabs(gain) > 0))
        return false;
    model->sign *= sign_of(gain);
    for (size_t at = AT_INERTIA; at <= AT_SPRING; at++)
        model->value[at] /= fabs(gain);
    set_modes(poles, zeros, model);
    return true;
}

bool modal_start(const Frf *frf, size_t pairs, Model *model) {
    if (frf->count <= 3 * pairs)
        return false;
    Arena scratch = {0};
    Model body = *model;
    body.mode_count = 0;
    body.value[AT_LAG] = body.value[AT_DELAY] = 0;
    Model found = body;
    double rough_s = fmax(model_start_delay(frf, body.period_s), 0);
    Samples level = level_of(&scratch, frf, &body, 0, 0.8 * rough_s);
    Roots poles = poles_where_it_varies(&scratch, &level, pairs), resonances = {0};
    RegressionFit fit;
    if (fractions_move_poles(&scratch, &level, RELOCATIONS, &poles) &&
        fractions_fit(&scratch, &level, &poles, &fit))
        resonances = resonances_of(&poles, &fit, &level, HIGHEST_POLE / body.period_s);
    bool started = resonances.count > 0;
    if (started) {
        scan_lag_and_delay(&scratch, frf, &resonances, rough_s, &body, &found);
        level = level_of(&scratch, frf, &body, found.value[AT_LAG], found.value[AT_DELAY]);
        started = fit_zeros(&scratch, &level, &resonances, &found);
    }
    arena_free(&scratch);
    *model = started ? found : *model;
    return started;
}
