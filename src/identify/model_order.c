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
#include "identify/mode_kind.h"
#include "identify/model_rivals.h"
#include "identify/model_start.h"
#include "identify/partial_fractions.h"
#include "identify/real_zero.h"
#include "identify/vector_fit.h"

enum { MOST_ROUNDS = 2 * PLANT_MAX_MODES };
static const double MODE_CHARGE = 6, ZERO_CHARGE = 4;
static const double ROUGH_MISFIT = 0.02; // while the model may still be far off
static const double ROUGH_TOLERANCE = 0.2, FINE_TOLERANCE = 1e-4;
static const double FAR_OFF = 6; // the cost of a point that a model misses by several errors
static const double GOOD_RELATIVE_STD = 0.2;

static Observed observed_with(const Measurement *measurement, double misfit) {
    return (Observed){measurement->frf, misfit, measurement->distorted};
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
    for (size_t mode; (mode = first_unsupported_mode(observed, &fit)) < fit.model.mode_count;) {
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
            first_unsupported_mode(observed, &fits[i]) == fits[i].model.mode_count &&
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

// The holder's sharp modes and its spring, with a real zero. A negative `zero_hz` is in the right
// half plane.
static Model start_with_real_zero(const Frf *good, const Model *holder, Body body, double zero_hz) {
    Plant plant = model_plant(holder);
    Model start = skeleton_of(body, holder->period_s);
    double top_hz = good->frequency_hz[good->count - 1];
    model_add_mode(&start, (Mode){top_hz, 1, 0, 0});
    start.free[mode_at(0, MODE_LOG_DAMPING)] = false;
    start.free[mode_at(0, MODE_B1)] = true;
    start.value[mode_at(0, MODE_B1)] = 1 / zero_hz;
    for (Mode *mode = plant.modes; mode < plant.modes + plant.mode_count; mode++) {
        mode->zero_hz = mode_has_broad_zero(mode) ? 0 : mode->zero_hz;
        if (mode_is_resonance(mode) && mode->frequency_hz < top_hz)
            model_add_mode(&start, *mode);
    }
    model_start_body(good, &start);
    if (plant.stiffness_per_s2 > 0) {
        start.value[AT_SPRING] = plant.stiffness_per_s2 * start.value[AT_INERTIA];
        start.free[AT_SPRING] = true;
    }
    return start;
}

// Friction also bends the response, but a little, and at its low end. A zero above the band cannot
// be told from a shift in time.
static bool has_plain_real_zero(const Measurement *measurement, const Model *model) {
    static const double ABOVE_START = 3, BELOW_POLE = 2;
    for (size_t i = 0; i < model->mode_count; i++) {
        double b1 = model->value[mode_at(i, MODE_B1)];
        if (is_real_zero(model, i))
            return ABOVE_START * measurement->band_hz[0] * fabs(b1) < 1 &&
                   measurement->band_hz[1] * fabs(b1) > 1 &&
                   (b1 < 0 ||
                    b1 * portable_exp(model->value[mode_at(i, MODE_LOG_HZ)]) > BELOW_POLE);
    }
    return false;
}

// No step of one mode leads to a real zero, so it is tried where a fit misses, or leans on poles
// and zeros that are no resonance. True when that wins.
static bool try_real_zero(const Measurement *measurement, const Observed *observed, Fit *holder) {
    static const double ZEROS[] = {-0.03, -0.12, -0.5, 0.03, 0.12, 0.5}; // of the top frequency
    static const double CLEARLY = 10;                                    // in the score
    static const double LITTLE_LEFT = 0.2;                               // of the cost
    Plant plant = model_plant(&holder->model);
    bool called_for = misses(observed, holder) || observed->misfit > ROUGH_MISFIT;
    for (size_t i = 0; i < plant.mode_count; i++) {
        if (is_real_zero(&holder->model, i))
            return false;
        called_for |= !mode_is_resonance(&plant.modes[i]) || mode_has_broad_zero(&plant.modes[i]);
    }
    if (!called_for || plant.mode_count > 2 * FEW_MODES || measurement->least_misfit > 0 ||
        (measurement->averaged && measurement->distorted))
        return false;
    Arena scratch = {0};
    Frf good = good_points(&scratch, measurement);
    Body body = body_is_possible(measurement, BODY_INERTIA) ? BODY_INERTIA : plant.body;
    Fit fits[COUNT_OF(ZEROS)];
    size_t count = good.count > 0 ? COUNT_OF(ZEROS) : 0;
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < count; i++) {
        Model start =
            start_with_real_zero(&good, &holder->model, body, ZEROS[i] * measurement->band_hz[1]);
        fits[i] = fit_supported(observed, &start, ROUGH_TOLERANCE);
    }
    arena_free(&scratch);
    bool wins = false;
    for (size_t i = 0; i < count; i++) {
        // Without noise, what little is left runs together, and the score would discount the gain.
        if (fits[i].cost < LITTLE_LEFT * holder->cost)
            fits[i].correlation = 1;
        if (has_plain_real_zero(measurement, &fits[i].model) &&
            advantage(observed, &fits[i], holder) > (wins ? 0 : CLEARLY)) {
            *holder = fits[i];
            wins = true;
        }
    }
    return wins;
}

// A first model guides the next measurement, and one that is far off would spoil it. So it gains
// the modes that its residual plainly shows, for as long as that brings it much nearer.
static void add_plain_modes(const Observed *observed, Fit *fit) {
    enum { AT_ONCE = 4 };
    static const double PLAIN = 60, NEARER = 0.95; // squared residuals; a share of the cost
    while (fit->cost > FAR_OFF / 2 * (double)observed->frf->count &&
           fit->model.mode_count > FEW_MODES && fit->model.mode_count < PLANT_MAX_MODES) {
        Mode modes[AT_ONCE];
        Model start = fit->model;
        size_t count = model_start_missed_modes(observed, &start, PLAIN, AT_ONCE, modes);
        for (size_t i = 0; i < count; i++)
            model_add_mode(&start, modes[i]);
        Fit richer = fit_supported(observed, &start, ROUGH_TOLERANCE);
        if (!(richer.cost < NEARER * fit->cost))
            return;
        *fit = richer;
    }
}

Choice model_first_choice(const Measurement *measurement, double period_s) {
    static const size_t MANY_PAIRS[] = {8, 14, 22, MOST_PAIRS};
    Arena scratch = {0};
    Frf good = good_points(&scratch, measurement);
    Observed observed = observed_with(measurement, fmax(ROUGH_MISFIT, measurement->least_misfit));
    Fit best = best_of_bodies(measurement, &observed, &good, period_s);
    // While a fit is far off, one with too few poles gains little on it.
    for (size_t i = 0, losses = 0;
         i < COUNT_OF(MANY_PAIRS) && misses(&observed, &best) &&
         (losses < 2 || best.cost > FAR_OFF * (double)observed.frf->count);
         i++)
        if (MANY_PAIRS[i] > best.model.mode_count + 2)
            losses = try_more_poles(&observed, &good, MANY_PAIRS[i], &best) ? 0 : losses + 1;
    arena_free(&scratch);
    add_plain_modes(&observed, &best);
    body_rename(measurement, &best.model);
    return (Choice){best, observed.misfit};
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
        fit.model.free[AT_LAG] = true; // a final choice may have held it
        settle(measurement, &observed, &fit, ROUGH_TOLERANCE);
        Rivals rivals;
        model_rivals(measurement, &observed, &fit, &rivals);
        if (!hold_contest(&observed, &rivals, &fit) &&
            !(restarts++ < MOST_RESTARTS && (try_real_zero(measurement, &observed, &fit) ||
                                             start_afresh(measurement, &observed, &fit))))
            break;
    }
    return (Choice){fit, observed.misfit};
}

// A lag too short to show cannot be told from the delay, and would spoil the standard error of
// that.
static void drop_idle_lag(const Observed *observed, Fit *fit) {
    static const double SHORT = 0.05; // of a cycle
    Model start = fit->model;
    if (start.body == BODY_STIFF || start.value[AT_LAG] == 0 ||
        start.value[AT_LAG] > SHORT * start.period_s)
        return;
    start.value[AT_LAG] = 0;
    start.free[AT_LAG] = false;
    Fit without = likelihood_fit(observed, &start, FINE_TOLERANCE);
    *fit = advantage(observed, &without, fit) > 0 ? without : *fit;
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
        model_set_delay_cycles(&start, cycles + i);
        start.free[AT_DELAY] = false;
        whole[i] = likelihood_fit(&observed, &start, FINE_TOLERANCE);
    }
    const Fit *best = &whole[whole[1].cost < whole[0].cost];
    if (advantage(&observed, best, &fit) > 0)
        fit = *best;
    drop_idle_lag(&observed, &fit);
    // The standard errors do not count on the rounding. A lag of 0 acts as a delay, and is held.
    fit.model.free[AT_DELAY] = true;
    fit.model.free[AT_LAG] = fit.model.value[AT_LAG] > 0;
    return (Choice){fit, observed.misfit};
}
