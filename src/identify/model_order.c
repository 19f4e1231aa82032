// A model's score is 2 cost / correlation + its free values * log(2 points) + a charge for each
// mode and zero, whose frequency was picked from many. Residuals that run together are no
// independent evidence: dividing by their correlation keeps a smooth misfit from being paid off
// with modes.
#include "identify/model_order.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/body_kind.h"
#include "identify/modal_start.h"
#include "identify/mode_evidence.h"
#include "identify/model_start.h"
#include "identify/partial_fractions.h"
#include "identify/vector_fit.h"

enum { MOST_RIVALS = 2 * PLANT_MAX_MODES + 12, MOST_ROUNDS = 2 * PLANT_MAX_MODES };
enum { FEW_MODES = 4 }; // up to here, every simpler model is worth a fit
static const double MODE_CHARGE = 6, ZERO_CHARGE = 4;
static const double ROUGH_MISFIT = 0.02; // while the model may still be far off
static const double ROUGH_TOLERANCE = 0.2, FINE_TOLERANCE = 1e-4;
static const double GOOD_RELATIVE_STD = 0.2, BROAD_DAMPING = 0.15;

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

// Fits a model, less any mode that turns out to be unsupported.
static Fit fit_supported(const Observed *observed, const Model *start, double tolerance) {
    Fit fit = likelihood_fit(observed, start, tolerance);
    for (size_t mode;
         (mode = first_unsupported_mode(observed, &fit.model)) < fit.model.mode_count;) {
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
            first_unsupported_mode(observed, &fits[i].model) == fits[i].model.mode_count &&
            spring_is_supported(observed, &fits[i].model)) {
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

static Model skeleton_of(Body body, double period_s) {
    Model skeleton = {.period_s = period_s, .sign = 1, .body = body};
    skeleton.free[AT_LAG] = skeleton.free[AT_DELAY] = true;
    skeleton.free[AT_SPRING] = body == BODY_STIFF;
    skeleton.free[AT_INERTIA] = skeleton.free[AT_VISCOUS] = body == BODY_INERTIA;
    return skeleton;
}

// `spring_hz` is 0 but for an inertia on a spring, which `good` then lies well above.
static Fit best_of_few_modes(const Observed *observed, const Frf *good, const Model *skeleton,
                             double spring_hz) {
    static const double SPRING_DAMPING = 0.1;
    static const size_t PAIRS[] = {0, 3, 4, 5, 8};
    Fit fits[COUNT_OF(PAIRS)];
#pragma omp parallel for schedule(dynamic)
    for (size_t i = COUNT_OF(PAIRS); i > 0; i--) {
        Mode modes[PLANT_MAX_MODES];
        size_t count =
            PAIRS[i - 1] ? vector_fit_modes(good, skeleton->body, PAIRS[i - 1], modes) : 0;
        Model start = *skeleton;
        for (size_t j = 0; j < count; j++)
            model_add_mode(&start, modes[j]);
        model_start_body(good, &start);
        if (spring_hz > 0) {
            double w = TWO_PI * spring_hz, inertia = start.value[AT_INERTIA];
            start.value[AT_SPRING] = w * w * inertia;
            start.value[AT_VISCOUS] =
                fmax(start.value[AT_VISCOUS], 2 * SPRING_DAMPING * w * inertia);
            start.free[AT_SPRING] = true;
        }
        fits[i - 1] = fit_supported(observed, &start, ROUGH_TOLERANCE);
    }
    size_t best = 0;
    for (size_t i = 1; i < COUNT_OF(PAIRS); i++)
        best = advantage(observed, &fits[i], &fits[best]) > 0 ? i : best;
    return fits[best];
}

// Residuals that are noise cost about 1 a point, and do not run together.
static bool misses(const Observed *observed, const Fit *fit) {
    return fit->cost > 1.5 * (double)observed->frf->count ||
           (fit->correlation > 2 && fit->cost > 0.7 * (double)observed->frf->count);
}

// Starts afresh with more poles than the holder has. True when that wins.
static bool try_more_poles(const Observed *observed, const Frf *good, size_t pairs, Fit *holder) {
    Model start = holder->model;
    if (!modal_start(good, min_size(pairs, MOST_PAIRS), &start))
        return false;
    Fit fit = fit_supported(observed, &start, ROUGH_TOLERANCE);
    bool wins = advantage(observed, &fit, holder) > 1;
    *holder = wins ? fit : *holder;
    return wins;
}

static Fit best_of_bodies(const Measurement *measurement, const Observed *observed, const Frf *good,
                          double period_s) {
    enum { FEWEST_POINTS = 6 };
    double spring_hz = body_spring_hz(measurement);
    Frf mass_line = frf_within(good, 2 * spring_hz, INFINITY);
    const struct {
        bool possible;
        Body body;
        double spring_hz;
    } kinds[] = {{body_is_possible(measurement, BODY_INERTIA), BODY_INERTIA, 0},
                 {spring_hz > 0 && mass_line.count >= FEWEST_POINTS, BODY_INERTIA, spring_hz},
                 {body_is_possible(measurement, BODY_STIFF), BODY_STIFF, 0}};
    Fit best = {0};
    for (size_t i = 0, tried = 0; i < COUNT_OF(kinds); i++) {
        if (!kinds[i].possible)
            continue;
        Model skeleton = skeleton_of(kinds[i].body, period_s);
        Fit fit = best_of_few_modes(observed, kinds[i].spring_hz > 0 ? &mass_line : good, &skeleton,
                                    kinds[i].spring_hz);
        best = tried++ == 0 || advantage(observed, &fit, &best) > 0 ? fit : best;
    }
    return best;
}

Choice model_first_choice(const Measurement *measurement, double period_s) {
    static const size_t MANY_PAIRS[] = {8, 14, 22, MOST_PAIRS};
    Arena scratch = {0};
    Frf good = good_points(&scratch, measurement);
    Observed observed = observed_with(measurement, fmax(ROUGH_MISFIT, measurement->least_misfit));
    Fit best = best_of_bodies(measurement, &observed, &good, period_s);
    for (size_t i = 0, losses = 0;
         i < COUNT_OF(MANY_PAIRS) && losses < 2 && misses(&observed, &best); i++)
        if (MANY_PAIRS[i] > best.model.mode_count + 2)
            losses = try_more_poles(&observed, &good, MANY_PAIRS[i], &best) ? 0 : losses + 1;
    arena_free(&scratch);
    body_rename(measurement, &best.model);
    return (Choice){best, observed.misfit};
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
        squares[i] = model_has_zero(model, i)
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
        if (model_has_zero(model, i) && (few || weak_zero[i]))
            add_without_zero(observed, fit, mode, i, rivals);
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
    rivals->count += body_rival(model, &rivals->models[rivals->count]);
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

// Steps of one mode can end far from the best model of many.
static bool start_afresh(const Measurement *measurement, const Observed *observed, Fit *fit) {
    enum { SPARE_PAIRS = 6 };
    if (fit->model.mode_count < FEW_MODES || (observed->misfit == 0 && fit->correlation < 1.5))
        return false;
    Arena scratch = {0};
    Frf good = good_points(&scratch, measurement);
    bool wins = try_more_poles(observed, &good, fit->model.mode_count + SPARE_PAIRS, fit);
    arena_free(&scratch);
    return wins;
}

Choice model_improve_choice(const Measurement *measurement, const Model *start) {
    enum { MOST_RESTARTS = 2 };
    Observed observed = observed_with(measurement, 0);
    Fit fit = {.model = *start};
    for (int round = 0, restarts = 0; round < MOST_ROUNDS; round++) {
        body_rename(measurement, &fit.model);
        settle(measurement, &observed, &fit, ROUGH_TOLERANCE);
        Rivals rivals = {0};
        add_simpler(&observed, &fit, &rivals);
        add_richer(measurement, &observed, &fit.model, &rivals);
        if (!hold_contest(&observed, &rivals, &fit) &&
            !(restarts++ < MOST_RESTARTS && start_afresh(measurement, &observed, &fit)))
            break;
    }
    return (Choice){fit, observed.misfit};
}

Choice model_final_choice(const Measurement *measurement, const Choice *choice) {
    Observed observed = observed_with(measurement, 0);
    Fit fit = choice->fit;
    body_rename(measurement, &fit.model);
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
