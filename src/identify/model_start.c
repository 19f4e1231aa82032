#include "identify/model_start.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/phase_delay.h"

// What is left of the response when the modes are divided out, at a few dozen points.
enum { BODY_POINTS = 48 };
typedef struct {
    size_t count;
    double w[BODY_POINTS], weight[BODY_POINTS];
    double complex inverse[BODY_POINTS];
} Remainder;

static Remainder remainder_of(const Frf *frf, const Model *model) {
    Model modes = *model;
    modes.sign = modes.value[AT_SPRING] = 1;
    modes.value[AT_INERTIA] = modes.value[AT_VISCOUS] = modes.value[AT_LAG] = 0;
    ModelPoles poles = model_poles(&modes);
    Remainder remainder = {.count = min_size(frf->count, BODY_POINTS)};
    for (size_t j = 0; j < remainder.count; j++) {
        size_t i = j * frf->count / remainder.count;
        remainder.w[j] = TWO_PI * frf->frequency_hz[i];
        remainder.inverse[j] = complex_divide(
            model_rational(&modes, &poles, frf->frequency_hz[i], NULL), frf->response[i]);
        remainder.weight[j] = 1 / (square(frf_relative_std(frf, i)) + square(0.05));
    }
    return remainder;
}

// For a given lag and delay, 1/P = -inertia w^2 + i viscous w (or the spring) is linear. Returns
// the squared relative error.
static double fit_body(const Remainder *remainder, Model *model) {
    double *value = model->value;
    double real_sum = 0, real_norm = 0, imaginary_sum = 0, imaginary_norm = 0, total = 0;
    for (size_t j = 0; j < remainder->count; j++) {
        double w = remainder->w[j], real = model->body == BODY_STIFF ? 1 : -w * w;
        double complex body =
            complex_divide(remainder->inverse[j], complex_of(1, w * value[AT_LAG])) *
            portable_phasor(-w * (value[AT_DELAY] + model->period_s / 2));
        double weight = remainder->weight[j] / norm_squared(body);
        real_sum += weight * real * creal(body);
        real_norm += weight * real * real;
        imaginary_sum += weight * w * cimag(body);
        imaginary_norm += weight * w * w;
        total += remainder->weight[j];
    }
    double first = real_sum / real_norm,
           viscous = model->body == BODY_STIFF ? 0 : imaginary_sum / imaginary_norm;
    double first_share = first * real_sum, viscous_share = viscous * imaginary_sum;
    double sign = (first_share >= viscous_share ? first : viscous) < 0 ? -1 : 1;
    if (model->body == BODY_STIFF) {
        model->sign = sign;
        value[AT_SPRING] = fabs(first);
    } else if (model->free[AT_INERTIA]) {
        model->sign = sign;
        value[AT_VISCOUS] = fmax(sign * viscous, 0);
        value[AT_INERTIA] = fmax(sign * first, value[AT_VISCOUS] * model->period_s);
    }
    return total - (sign * first > 0) * first_share - (sign * viscous > 0) * viscous_share;
}

double model_start_delay(const Frf *frf, double period_s) {
    double delay_s = phase_delay(frf).least_s;
    return isnan(delay_s) ? 0 : fmin(delay_s - period_s / 2, PLANT_MAX_DELAY_CYCLES * period_s);
}

void model_start_body(const Frf *frf, Model *model) {
    // In radians of phase at the top of the measurement.
    static const double LAGS[] = {0.1, 0.5, 1.5, 4, 12};
    static const double DELAYS[] = {0, 0.25, 0.5, 1, 1.5, 2, 2.7, 3.5, 4.5, 6, 8};
    Remainder remainder = remainder_of(frf, model);
    double top = remainder.w[remainder.count - 1], least = INFINITY;
    // A long delay is searched for around its rough value.
    double first_s = fmax(model_start_delay(frf, model->period_s) - 4 / top, 0);
    size_t usual = COUNT_OF(DELAYS);
    Model trial = *model;
    for (size_t i = 0; i < COUNT_OF(LAGS); i++)
        for (size_t j = 0; j < (first_s > 0 ? 2 : 1) * usual; j++) {
            trial.value[AT_LAG] = LAGS[i] / top;
            trial.value[AT_DELAY] =
                j < usual ? DELAYS[j] / top : first_s + 0.8 * (double)(j - usual) / top;
            double error = fit_body(&remainder, &trial);
            if (error < least) {
                least = error;
                *model = trial;
            }
        }
}

typedef struct {
    double score; // the fall in squared residuals that the mode would bring
    Mode mode;
} Hint;

// Near a weak mode the response is P (1 + c / (1 - x^2 + 2 i damping x)), with x = f / its
// frequency.
static Hint hint_at(const Frf *frf, const double complex *model, const double complex *residual,
                    size_t centre, double hz, double damping) {
    enum { REACH = 10 };
    double norm = 0;
    double complex product = 0;
    for (size_t i = centre > REACH ? centre - REACH : 0;
         i < min_size(centre + REACH + 1, frf->count); i++) {
        double x = frf->frequency_hz[i] / hz;
        double complex shape = complex_divide(model[i], complex_of(1 - x * x, 2 * damping * x));
        product += conj(shape) * residual[i];
        norm += norm_squared(shape);
    }
    double complex c = product / norm;
    double zero_hz = hz / sqrt(clamp(1 - creal(c), 0.3, 3));
    return (Hint){norm_squared(product) / norm, {hz, damping, zero_hz, damping + cimag(c) / 2}};
}

size_t model_start_missed_modes(const Observed *observed, const Model *model, double least_squares,
                                size_t most, Mode *modes) {
    static const double APART = 1.15, SPARSE = 1.01;
    const Frf *frf = observed->frf;
    Arena scratch = {0};
    Plant plant = model_plant(model);
    double complex *response = NEW(&scratch, double complex, frf->count);
    double complex *residual = NEW(&scratch, double complex, frf->count);
    Hint *hints = NEW(&scratch, Hint, frf->count);
    for (size_t i = 0; i < frf->count; i++) {
        response[i] = plant_response(&plant, frf->frequency_hz[i]) / observed_std(observed, i);
        residual[i] = frf->response[i] / observed_std(observed, i) - response[i];
    }
    for (size_t i = 1; i < frf->count; i++) {
        double hz = frf->frequency_hz[i], below_hz = frf->frequency_hz[i - 1];
        Hint narrow = hint_at(frf, response, residual, i, hz, 0.01),
             wide = hint_at(frf, response, residual, i, hz, 0.04);
        hints[i] = narrow.score > wide.score ? narrow : wide;
        if (hz < SPARSE * below_hz)
            continue;
        Hint between = hint_at(frf, response, residual, i, (hz + below_hz) / 2, 0.005);
        hints[i] = between.score > hints[i].score ? between : hints[i];
    }
    size_t count = 0;
    while (count < most) {
        Hint best = {least_squares, {0, 0, 0, 0}};
        for (size_t i = 0; i < frf->count; i++)
            if (hints[i].score > best.score)
                best = hints[i];
        if (best.mode.frequency_hz == 0)
            break;
        modes[count++] = best.mode;
        for (size_t i = 0; i < frf->count; i++)
            if (frf->frequency_hz[i] < APART * best.mode.frequency_hz &&
                APART * frf->frequency_hz[i] > best.mode.frequency_hz)
                hints[i].score = 0;
    }
    arena_free(&scratch);
    return count;
}
