#include "identify/model.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/real_zero.h"

#include <string.h>

static const double HIGHEST_HZ = 1e6; // a lag or a zero beyond this is as good as none

static Mode mode_of(const Model *model, size_t index) {
    const double *value = &model->value[mode_at(index, 0)];
    Mode mode = {portable_exp(value[MODE_LOG_HZ]), portable_exp(value[MODE_LOG_DAMPING]), 0, 0};
    if (model_has_zero(model, index)) {
        double b1 = value[MODE_B1], b2 = value[MODE_B2];
        if (is_real_zero(model, index)) { // times 1 + i f/fp
            b2 = b1 / mode.frequency_hz;
            b1 += 1 / mode.frequency_hz;
        }
        double zero_hz = 1 / sqrt(fmax(fabs(b2), 1 / square(HIGHEST_HZ)));
        mode.zero_hz = copysign(zero_hz, b2);
        mode.zero_damping = b1 * zero_hz / 2;
    }
    return mode;
}

Plant model_plant(const Model *model) {
    const double *value = model->value;
    Plant plant = {.period_s = model->period_s,
                   .body = model->body,
                   .delay_s = value[AT_DELAY],
                   .mode_count = model->mode_count};
    if (value[AT_LAG] > 0 || model->body == BODY_STIFF)
        plant.lag_hz = 1 / fmax(TWO_PI * value[AT_LAG], 1 / HIGHEST_HZ);
    if (model->body == BODY_STIFF) {
        plant.gain = model->sign / value[AT_SPRING];
    } else {
        plant.gain = model->sign / value[AT_INERTIA];
        plant.drag_per_s = value[AT_VISCOUS] / value[AT_INERTIA];
        plant.stiffness_per_s2 = value[AT_SPRING] / value[AT_INERTIA];
    }
    for (size_t i = 0; i < model->mode_count; i++)
        plant.modes[i] = mode_of(model, i);
    return plant;
}

size_t model_free_count(const Model *model) {
    size_t count = 0;
    for (size_t i = 0; i < mode_at(model->mode_count, 0); i++)
        count += model->free[i];
    return count;
}

bool model_has_zero(const Model *model, size_t mode) {
    return model->free[mode_at(mode, MODE_B1)];
}

void model_add_mode(Model *model, Mode mode) {
    if (model->mode_count == PLANT_MAX_MODES)
        return;
    size_t at = mode_at(model->mode_count++, 0);
    bool zero = mode.zero_hz != 0;
    model->value[at + MODE_LOG_HZ] = portable_log(mode.frequency_hz);
    model->value[at + MODE_LOG_DAMPING] = portable_log(mode.damping);
    model->value[at + MODE_B1] = zero ? 2 * mode.zero_damping / fabs(mode.zero_hz) : 0;
    model->value[at + MODE_B2] = zero ? 1 / (mode.zero_hz * fabs(mode.zero_hz)) : 0;
    model->free[at + MODE_LOG_HZ] = model->free[at + MODE_LOG_DAMPING] = true;
    model->free[at + MODE_B1] = model->free[at + MODE_B2] = zero;
}

void model_drop_mode(Model *model, size_t mode) {
    size_t at = mode_at(mode, 0), after = MODE_VALUES * (--model->mode_count - mode);
    memmove(&model->value[at], &model->value[at + MODE_VALUES], after * sizeof(double));
    memmove(&model->free[at], &model->free[at + MODE_VALUES], after * sizeof(bool));
}

void model_set_delay_cycles(Model *model, double cycles) {
    double *value = model->value;
    value[AT_LAG] = fmax(value[AT_LAG] + value[AT_DELAY] - cycles * model->period_s, 0);
    value[AT_DELAY] = cycles * model->period_s;
}

static void swap_with_next_mode(Model *model, size_t mode) {
    Model before = *model;
    for (size_t i = 0; i < 2 * MODE_VALUES; i++) {
        size_t from = mode_at(mode, (i + MODE_VALUES) % (2 * MODE_VALUES));
        model->value[mode_at(mode, i)] = before.value[from];
        model->free[mode_at(mode, i)] = before.free[from];
    }
}

void model_swap_zeros(Model *model, size_t first, size_t second) {
    Model before = *model;
    for (size_t i = MODE_B1; i <= MODE_B2; i++) {
        model->value[mode_at(first, i)] = before.value[mode_at(second, i)];
        model->value[mode_at(second, i)] = before.value[mode_at(first, i)];
        model->free[mode_at(first, i)] = before.free[mode_at(second, i)];
        model->free[mode_at(second, i)] = before.free[mode_at(first, i)];
    }
}

// The closest pole and zero make a mode, then the closest of the rest, and so on.
static void pair_zeros(Model *model) {
    bool paired[PLANT_MAX_MODES] = {0};
    double log_zero_hz[PLANT_MAX_MODES];
    for (size_t j = 0; j < model->mode_count; j++) {
        double b2 = fabs(model->value[mode_at(j, MODE_B2)]);
        log_zero_hz[j] = b2 > 0 ? -portable_log(b2) / 2 : INFINITY;
        paired[j] = is_real_zero(model, j);
    }
    for (size_t round = 0; round < model->mode_count; round++) {
        size_t pole = 0, zero = 0;
        double nearest = INFINITY;
        for (size_t i = 0; i < model->mode_count; i++)
            for (size_t j = 0; j < model->mode_count; j++) {
                double distance = fabs(model->value[mode_at(i, MODE_LOG_HZ)] - log_zero_hz[j]);
                if (!paired[i] && !paired[j] && distance < nearest) {
                    nearest = distance;
                    pole = i;
                    zero = j;
                }
            }
        if (isinf(nearest))
            return;
        model_swap_zeros(model, pole, zero);
        log_zero_hz[zero] = log_zero_hz[pole];
        paired[pole] = true;
    }
}

// The lag and the pole of a real zero can change places; the zero gets the slower.
static void order_real_poles(Model *model) {
    for (size_t i = 0; i < model->mode_count; i++) {
        double *log_hz = &model->value[mode_at(i, MODE_LOG_HZ)], lag_s = model->value[AT_LAG];
        double pole_s = portable_exp(-*log_hz) / TWO_PI;
        if (is_real_zero(model, i) && pole_s < lag_s) {
            *log_hz = -portable_log(TWO_PI * lag_s);
            model->value[AT_LAG] = pole_s;
        }
    }
}

void model_tidy(Model *model) {
    double *value = model->value;
    order_real_poles(model);
    pair_zeros(model);
    for (size_t pass = 0; pass < model->mode_count; pass++)
        for (size_t i = 0; i + 1 < model->mode_count; i++)
            if (value[mode_at(i, MODE_LOG_HZ)] > value[mode_at(i + 1, MODE_LOG_HZ)])
                swap_with_next_mode(model, i);
    // (inertia s + viscous) (1 + lag s) is the same with its two time constants exchanged.
    double mechanical_s = value[AT_INERTIA] / value[AT_VISCOUS];
    if (model->body == BODY_INERTIA && model->free[AT_INERTIA] && value[AT_SPRING] == 0 &&
        mechanical_s < value[AT_LAG]) {
        value[AT_INERTIA] = value[AT_LAG] * value[AT_VISCOUS];
        value[AT_LAG] = mechanical_s;
    }
}

ModelPoles model_poles(const Model *model) {
    ModelPoles poles = {0};
    for (size_t i = 0; i < model->mode_count; i++) {
        poles.over_hz[i] = portable_exp(-model->value[mode_at(i, MODE_LOG_HZ)]);
        poles.damping[i] = portable_exp(model->value[mode_at(i, MODE_LOG_DAMPING)]);
    }
    return poles;
}

static inline double complex inverse(double complex z) {
    return conj(z) * (1 / norm_squared(z));
}

double complex model_rational(const Model *model, const ModelPoles *poles, double frequency_hz,
                              double complex *slopes) {
    const double *value = model->value;
    double f = frequency_hz, w = TWO_PI * f;
    double complex s = complex_of(0, w), lag = complex_of(1, w * value[AT_LAG]);
    double complex body =
        complex_of(value[AT_SPRING] - value[AT_INERTIA] * w * w, value[AT_VISCOUS] * w);
    double complex numerator = model->sign, denominator = body * lag;
    if (slopes) {
        slopes[AT_SPRING] = -inverse(body);
        slopes[AT_VISCOUS] = s * slopes[AT_SPRING];
        slopes[AT_INERTIA] = s * slopes[AT_VISCOUS];
        slopes[AT_LAG] = -s * inverse(lag);
        slopes[AT_DELAY] = -s;
    }
    for (size_t i = 0; i < model->mode_count; i++) {
        size_t at = mode_at(i, 0);
        double x = f * poles->over_hz[i], loss = 2 * poles->damping[i] * x;
        bool real = is_real_zero(model, i);
        double complex pole = real ? complex_of(1, x) : complex_of(1 - x * x, loss);
        double complex zero = complex_of(1 - value[at + MODE_B2] * f * f, value[at + MODE_B1] * f);
        numerator *= zero;
        denominator *= pole;
        if (slopes) {
            double complex over_pole = inverse(pole), over_zero = inverse(zero);
            slopes[at + MODE_LOG_HZ] =
                (real ? complex_of(0, x) : complex_of(-2 * x * x, loss)) * over_pole;
            slopes[at + MODE_LOG_DAMPING] = complex_of(0, -loss) * over_pole;
            slopes[at + MODE_B1] = complex_of(0, f) * over_zero;
            slopes[at + MODE_B2] = -f * f * over_zero;
        }
    }
    return numerator * inverse(denominator);
}
