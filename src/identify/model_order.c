// A model's score is 2 cost / correlation + its free values * log(2 points) + a charge for each
// mode and zero, whose frequency was picked from many. Residuals that run together are no
// independent evidence: dividing by their correlation keeps a smooth misfit from being paid off
// with modes.
#include "identify/model_order.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/model_start.h"
#include "identify/vector_fit.h"

enum { MOST_RIVALS = 4 * PLANT_MAX_MODES + 8, MOST_ROUNDS = 16 };
static const double MODE_CHARGE = 6, ZERO_CHARGE = 4;
static const double ROUGH_MISFIT = 0.02; // while the model may still be far off
static const double ROUGH_TOLERANCE = 0.2, FINE_TOLERANCE = 1e-4;
static const double GOOD_RELATIVE_STD = 0.2;

static Observed observed_with(const Measurement *measurement, double misfit) {
    return (Observed){measurement->frf, misfit, measurement->distorted};
}

typedef struct {
    size_t count;
    Model models[MOST_RIVALS];
} Rivals;

static Model *add_rival(Rivals *rivals, const Model *like) {
    rivals->models[rivals->count] = *like;
    return &rivals->models[rivals->count++];
}

static double complexity(const Observed *observed, const Model *model) {
    double charge =
        (double)model_free_count(model) * portable_log(2 * (double)observed->frf->count);
    for (size_t i = 0; i < model->mode_count; i++)
        charge += MODE_CHARGE + (model_has_zero(model, i) ? ZERO_CHARGE : 0);
    return charge;
}

// How much better `rival` scores than `holder`. The better fit knows the noise better.
static double advantage(const Observed *observed, const Fit *rival, const Fit *holder) {
    double correlation = rival->cost < holder->cost ? rival->correlation : holder->correlation;
    return 2 * (holder->cost - rival->cost) / correlation + complexity(observed, &holder->model) -
           complexity(observed, &rival->model);
}

// Distortion and an analyser's window leave faint wiggles, smear a peak into two, and bend the
// lowest points.
static bool could_be_distortion(const Frf *frf, const Plant *plant, const Plant *alone) {
    static const double FAINTEST = 0.5, CLOSEST = 0.08;
    const Mode *mode = &alone->modes[0];
    size_t close = 0;
    for (size_t i = 0; i < plant->mode_count; i++)
        close += fabs(plant->modes[i].frequency_hz / mode->frequency_hz - 1) < CLOSEST;
    return magnitude(plant_continuous_response(alone, mode->frequency_hz) - 1) < FAINTEST ||
           (close > 1 && mode->zero_hz != 0) ||
           mode->frequency_hz < frf->frequency_hz[min_size(2, frf->count - 1)];
}

// A mode must rest on more than two points, or any wild point could be given one.
static bool is_supported(const Observed *observed, const Model *model, size_t mode) {
    static const double LEAST_SQUARES = 12;
    const Frf *frf = observed->frf;
    Plant plant = model_plant(model),
          alone = {.body = BODY_STIFF, .gain = 1, .mode_count = 1, .modes = {plant.modes[mode]}};
    if (observed->distorted && could_be_distortion(frf, &plant, &alone))
        return false;
    double sum = 0, largest = 0, second = 0;
    for (size_t i = 0; i < frf->count; i++) {
        Fraction whole = plant_fraction(&plant, frf->frequency_hz[i]),
                 own = plant_fraction(&alone, frf->frequency_hz[i]);
        double change = norm_squared(complex_divide(whole.numerator, whole.denominator) *
                                     (1 - complex_divide(own.denominator, own.numerator))) /
                        square(observed_std(observed, i));
        sum += fmin(change, second);
        second = clamp(change, second, largest);
        largest = fmax(largest, change);
    }
    return sum > LEAST_SQUARES;
}

static size_t first_unsupported(const Observed *observed, const Model *model) {
    size_t mode = 0;
    while (mode < model->mode_count && is_supported(observed, model, mode))
        mode++;
    return mode;
}

// Fits a model, less any mode that turns out to be unsupported.
static Fit fit_supported(const Observed *observed, const Model *start, double tolerance) {
    Fit fit = likelihood_fit(observed, start, tolerance);
    for (size_t mode; (mode = first_unsupported(observed, &fit.model)) < fit.model.mode_count;) {
        model_drop_mode(&fit.model, mode);
        fit = likelihood_fit(observed, &fit.model, tolerance);
    }
    return fit;
}

// Fits all the rivals, and puts the best in place of `holder` if it wins.
static bool hold_contest(const Observed *observed, const Rivals *rivals, Fit *holder) {
    Fit fits[MOST_RIVALS];
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < rivals->count; i++)
        fits[i] = likelihood_fit(observed, &rivals->models[i], ROUGH_TOLERANCE);
    bool replaced = false;
    for (size_t i = 0; i < rivals->count; i++)
        if (advantage(observed, &fits[i], holder) > 1 &&
            first_unsupported(observed, &fits[i].model) == fits[i].model.mode_count) {
            *holder = fits[i];
            replaced = true;
        }
    return replaced;
}

static Frf good_points(Arena *arena, const Measurement *measurement) {
    Frf near =
        frf_within(measurement->frf, measurement->band_hz[0] / 2, measurement->band_hz[1] * 2);
    Frf good = frf_new(arena, near.count);
    for (size_t i = 0; i < near.count; i++)
        if (frf_relative_std(&near, i) < GOOD_RELATIVE_STD)
            frf_add(&good, near.frequency_hz[i], near.response[i], near.std[i]);
    return good;
}

Choice model_first_choice(const Measurement *measurement, const Model *skeleton) {
    static const size_t PAIRS[] = {0, 3, 4, 5, 8};
    Arena scratch = {0};
    Frf good = good_points(&scratch, measurement);
    Observed observed = observed_with(measurement, fmax(ROUGH_MISFIT, measurement->least_misfit));
    Fit fits[COUNT_OF(PAIRS)];
#pragma omp parallel for schedule(dynamic)
    for (size_t i = COUNT_OF(PAIRS); i > 0; i--) {
        Mode modes[PLANT_MAX_MODES];
        size_t count =
            PAIRS[i - 1] ? vector_fit_modes(&good, skeleton->body, PAIRS[i - 1], modes) : 0;
        Model start = *skeleton;
        for (size_t j = 0; j < count; j++)
            model_add_mode(&start, modes[j]);
        model_start_body(&good, &start);
        fits[i - 1] = fit_supported(&observed, &start, ROUGH_TOLERANCE);
    }
    arena_free(&scratch);
    Choice choice = {fits[0], observed.misfit};
    for (size_t i = 1; i < COUNT_OF(PAIRS); i++)
        if (advantage(&observed, &fits[i], &choice.fit) > 0)
            choice.fit = fits[i];
    return choice;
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

static void add_simpler(const Observed *observed, const Fit *fit, Rivals *rivals) {
    static const double BROAD_DAMPING = 0.15;
    const Model *model = &fit->model;
    Plant plant = model_plant(model);
    for (size_t i = 0; i < model->mode_count; i++) {
        Model *rival = add_rival(rivals, model);
        model_drop_mode(rival, i);
        rivals->count -= plant.modes[i].damping < BROAD_DAMPING && !could_go(observed, fit, rival);
        if (!model_has_zero(model, i))
            continue;
        rival = add_rival(rivals, model);
        // A zero that is no antiresonance may only be making up for too much delay.
        const Mode *mode = &plant.modes[i];
        bool broad = mode->zero_hz < 0 || fabs(mode->zero_damping) > BROAD_DAMPING;
        if (broad)
            rival->value[AT_DELAY] =
                fmax(model->value[AT_DELAY] - model->value[mode_at(i, MODE_B1)] / TWO_PI, 0);
        for (size_t at = mode_at(i, MODE_B1); at <= mode_at(i, MODE_B2); at++) {
            rival->value[at] = 0;
            rival->free[at] = false;
        }
        rivals->count -= !broad && !could_go(observed, fit, rival);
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
        Mode modes[4];
        size_t count = model_start_missed_modes(observed, model, 2, modes);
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
    if (model->body == BODY_INERTIA && !model->free[AT_SPRING] && !observed->distorted)
        add_rival(rivals, model)->free[AT_SPRING] = true;
}

// The misfit and the fit depend on each other; the misfit comes down in steps so the fit can
// follow.
static void settle(const Measurement *measurement, Observed *observed, Fit *fit, double tolerance) {
    for (int round = 0; round < 6; round++) {
        double misfit =
            fmax(likelihood_misfit(measurement->frf, &fit->model), measurement->least_misfit);
        if (round > 0 && misfit == observed->misfit)
            return;
        *observed = observed_with(measurement, misfit);
        *fit = fit_supported(observed, &fit->model, tolerance);
    }
}

Choice model_improve_choice(const Measurement *measurement, const Model *start) {
    Observed observed = observed_with(measurement, 0);
    Fit fit = {.model = *start};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        settle(measurement, &observed, &fit, ROUGH_TOLERANCE);
        Rivals rivals = {0};
        add_simpler(&observed, &fit, &rivals);
        add_richer(measurement, &observed, &fit.model, &rivals);
        if (!hold_contest(&observed, &rivals, &fit))
            break;
    }
    return (Choice){fit, observed.misfit};
}

Choice model_final_choice(const Measurement *measurement, const Choice *choice) {
    Observed observed = observed_with(measurement, 0);
    Fit fit = choice->fit;
    settle(measurement, &observed, &fit, FINE_TOLERANCE);
    double period_s = fit.model.period_s, cycles = floor(fit.model.value[AT_DELAY] / period_s);
    Fit whole[2];
#pragma omp parallel for
    for (int i = 0; i < 2; i++) {
        Model start = fit.model;
        start.value[AT_DELAY] = (cycles + i) * period_s;
        start.value[AT_LAG] =
            fmax(start.value[AT_LAG] + fit.model.value[AT_DELAY] - start.value[AT_DELAY], 0);
        start.free[AT_DELAY] = false;
        whole[i] = likelihood_fit(&observed, &start, FINE_TOLERANCE);
    }
    const Fit *best = &whole[whole[1].cost < whole[0].cost];
    if (advantage(&observed, best, &fit) > 0)
        fit = *best;
    // The standard errors do not count on the rounding. A lag of 0 acts as a delay, and is held.
    fit.model.free[AT_DELAY] = true;
    fit.model.free[AT_LAG] = fit.model.value[AT_LAG] > 0;
    return (Choice){fit, observed.misfit};
}
