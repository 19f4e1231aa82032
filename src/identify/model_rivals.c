#include "identify/model_rivals.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/body_kind.h"
#include "identify/model_start.h"
#include "identify/real_zero.h"

static const double BROAD_DAMPING = 0.15;

static Model *add_rival(Rivals *rivals, const Model *like) {
    rivals->models[rivals->count] = *like;
    return &rivals->models[rivals->count++];
}

// Whether a mode matters can often be seen without a fit: one that the response cannot do without
// is not worth a contest.
static bool could_go(const Observed *observed, const Fit *fit, const Model *without) {
    static const double HOPELESS = 0.25; // the relative change at a well measured point
    Plant with_it = model_plant(&fit->model), without_it = model_plant(without);
    const Frf *frf = observed->frf;
    size_t missed = 0;
    for (size_t i = 0; i < frf->count; i += 2) {
        double complex response = plant_continuous_response(&with_it, frf->frequency_hz[i]);
        double change =
            magnitude(response - plant_continuous_response(&without_it, frf->frequency_hz[i]));
        missed += change > HOPELESS * magnitude(response) &&
                  change > 20 * observed_std(observed, i) * sqrt(fit->correlation);
    }
    return missed < 4;
}

// Wald's statistic for a mode's zero: against one that cancels the pole, or else against none.
static double zero_chi_squared(const Model *model, const Covariance *covariance, size_t mode,
                               bool cancelling) {
    size_t at = mode_at(mode, 0);
    const double *value = &model->value[at];
    double over_hz = cancelling ? portable_exp(-value[MODE_LOG_HZ]) : 0;
    double b1 = 2 * portable_exp(value[MODE_LOG_DAMPING]) * over_hz, b2 = square(over_hz);
    double gap[2] = {value[MODE_B1] - b1, value[MODE_B2] - b2}, spread[2][2] = {0};
    const double slope[2][MODE_VALUES] = {{b1, -b1, 1, 0}, {2 * b2, 0, 0, 1}};
    for (size_t cell = 0; cell < 4; cell++)
        for (size_t j = 0; j < MODE_VALUES; j++)
            for (size_t k = 0; k < MODE_VALUES; k++)
                spread[cell / 2][cell % 2] +=
                    slope[cell / 2][j] * covariance->of[at + j][at + k] * slope[cell % 2][k];
    return (spread[1][1] * square(gap[0]) - 2 * spread[0][1] * gap[0] * gap[1] +
            spread[0][0] * square(gap[1])) /
           (spread[0][0] * spread[1][1] - square(spread[0][1]));
}

// Among many modes, only the weakest few are worth a contest. Marks those.
static void mark_weakest(const Model *model, const Covariance *covariance, bool cancelling,
                         bool *marks) {
    enum { MOST = 3 };
    static const double NEEDED = 200; // several times what a mode is charged
    double squares[PLANT_MAX_MODES];
    for (size_t i = 0; i < model->mode_count; i++)
        squares[i] = model_has_zero(model, i) && !is_real_zero(model, i)
                         ? fmax(zero_chi_squared(model, covariance, i, cancelling), 0)
                         : INFINITY;
    for (size_t i = 0; i < model->mode_count; i++) {
        size_t weaker = 0;
        for (size_t j = 0; j < model->mode_count; j++)
            weaker += squares[j] < squares[i];
        marks[i] = !model_has_zero(model, i) || (weaker < MOST && squares[i] < NEEDED);
    }
}

static void add_without_zero(const Observed *observed, const Fit *fit, const Mode *mode,
                             size_t index, Rivals *rivals) {
    const Model *model = &fit->model;
    Model *rival = add_rival(rivals, model);
    // A zero that is no antiresonance may only be making up for too much delay.
    bool broad = mode->zero_hz < 0 || fabs(mode->zero_damping) > BROAD_DAMPING;
    if (broad)
        rival->value[AT_DELAY] =
            fmax(model->value[AT_DELAY] - model->value[mode_at(index, MODE_B1)] / TWO_PI, 0);
    for (size_t at = mode_at(index, MODE_B1); at <= mode_at(index, MODE_B2); at++) {
        rival->value[at] = 0;
        rival->free[at] = false;
    }
    rivals->count -= !broad && !could_go(observed, fit, rival);
}

static void add_simpler(const Observed *observed, const Fit *fit, Rivals *rivals) {
    const Model *model = &fit->model;
    Plant plant = model_plant(model);
    bool few = model->mode_count <= FEW_MODES;
    bool weak_mode[PLANT_MAX_MODES] = {0}, weak_zero[PLANT_MAX_MODES] = {0};
    if (!few) {
        Covariance covariance = likelihood_covariance(observed, fit);
        mark_weakest(model, &covariance, true, weak_mode);
        mark_weakest(model, &covariance, false, weak_zero);
    }
    for (size_t i = 0; i < model->mode_count; i++) {
        const Mode *mode = &plant.modes[i];
        if (few || weak_mode[i] || mode->damping >= BROAD_DAMPING) {
            Model *rival = add_rival(rivals, model);
            model_drop_mode(rival, i);
            rivals->count -= mode->damping < BROAD_DAMPING && !could_go(observed, fit, rival);
        }
        if (model_has_zero(model, i) && !is_real_zero(model, i) && (few || weak_zero[i]))
            add_without_zero(observed, fit, mode, i, rivals);
    }
    // A mode beyond the points may only be making up for a lag that was taken as delay.
    const Frf *frf = observed->frf;
    if (!few &&
        plant.modes[model->mode_count - 1].frequency_hz > frf->frequency_hz[frf->count - 1]) {
        Model *rival = add_rival(rivals, model);
        model_drop_mode(rival, model->mode_count - 1);
        model_set_delay_cycles(rival, floor(model->value[AT_DELAY] / model->period_s));
        rival->value[AT_LAG] = fmax(rival->value[AT_LAG], model->period_s / 4);
    }
    if (model->body == BODY_INERTIA && model->free[AT_SPRING]) {
        Model *rival = add_rival(rivals, model);
        rival->value[AT_SPRING] = 0;
        rival->free[AT_SPRING] = false;
    }
}

static void add_richer(const Measurement *measurement, const Observed *observed, const Model *model,
                       Rivals *rivals) {
    if (model->mode_count < PLANT_MAX_MODES) {
        enum { MOST_HINTS = 6, TRIED_ALONE = 2 };
        static const double WORTH_A_FIT = 9, PLAIN = 60; // in squared residuals
        Mode modes[MOST_HINTS];
        size_t count = model->mode_count > FEW_MODES
                           ? model_start_missed_modes(observed, model, PLAIN, MOST_HINTS, modes)
                           : 0;
        Model *together = count > 1 ? add_rival(rivals, model) : NULL;
        for (size_t i = 0; together && i < count; i++)
            model_add_mode(together, modes[i]);
        count = model_start_missed_modes(observed, model, WORTH_A_FIT, TRIED_ALONE, modes);
        // A mode without a zero above the band shows only as a rise towards it.
        modes[count++] = (Mode){1.2 * measurement->band_hz[1], 0.03, 0, 0};
        modes[count++] = (Mode){2.2 * measurement->band_hz[1], 0.03, 0, 0};
        for (size_t i = 0; i < count; i++)
            if (modes[i].frequency_hz * model->period_s < 0.5)
                model_add_mode(add_rival(rivals, model), modes[i]);
    }
    for (size_t i = model->mode_count; i-- > 0;)
        if (!model_has_zero(model, i)) {
            Model *rival = add_rival(rivals, model);
            rival->free[mode_at(i, MODE_B1)] = rival->free[mode_at(i, MODE_B2)] = true;
            break; // zeros are interchangeable between modes
        }
    if (measurement->least_misfit > 0) // friction in moves passes for a spring
        return;
    if (model->body == BODY_INERTIA && !model->free[AT_SPRING])
        add_rival(rivals, model)->free[AT_SPRING] = true;
    rivals->count += body_rival(measurement, model, &rivals->models[rivals->count]);
}

void model_rivals(const Measurement *measurement, const Observed *observed, const Fit *fit,
                  Rivals *rivals) {
    rivals->count = 0;
    add_simpler(observed, fit, rivals);
    add_richer(measurement, observed, &fit->model, rivals);
}
