#include "tune/assessment.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "loop/poles.h"
#include "tune/filter_loss.h"
#include "tune/knock.h"
#include "tune/measured_loop.h"

static double peak_of(const Margins *margins) {
    return fmax(margins->ms, margins->mt);
}

static LoopCases cases_for(Arena *arena, const PlantSet *plants, const Corrector *corrector,
                           Limits limits, size_t drift_steps) {
    if (!corrector_has_notch(corrector))
        limits.rival_forms = 0;
    return promise_cases(arena, plants, &limits, corrector, drift_steps);
}

// Where stability is all that is asked, a model's poles will do.
static Margins margins_of(const PlantSet *plants, const Corrector *corrector,
                          const LoopCase *loop) {
    Response response = case_response(plants, loop);
    Transfer transfer = case_feedback(corrector, loop);
    if (isfinite(loop->peak) || response.correction)
        return response_margins(&response, &transfer);
    Arena scratch = {0};
    ClosedLoopPoles poles = closed_loop_poles(&scratch, &response.plant, &transfer);
    arena_free(&scratch);
    return (Margins){poles_are_stable(&poles), poles.radius, .ms = 0};
}

double outermost_pole(const PlantSet *plants, const Corrector *corrector,
                      NotchFormSet rival_forms) {
    Arena scratch = {0};
    LoopCases cases =
        cases_for(&scratch, plants, corrector, (Limits){.rival_forms = rival_forms}, 0);
    double radius = 0;
    for (LoopCase *loop = cases.items; loop < cases.items + cases.count; loop++) {
        if (loop->drift != 1)
            continue;
        loop->peak = INFINITY;
        Margins margins = margins_of(plants, corrector, loop);
        radius = fmax(radius, !isnan(margins.pole_radius) ? margins.pole_radius
                              : margins.stable            ? 0
                                                          : INFINITY);
    }
    arena_free(&scratch);
    return radius;
}

static double lowest_held_mode_hz(const Plant *plant, const Transfer *transfer, double drift) {
    for (size_t i = 0; i < plant->mode_count; i++)
        for (int side = -2; side <= 2; side++) {
            Plant drifted = plant_drifted(plant, 1 + side * drift / 2);
            double hz = drifted.modes[i].frequency_hz;
            if (hz * plant->period_s < 0.5 &&
                magnitude(plant_response(&drifted, hz) * transfer_response(transfer, hz)) > 1)
                return plant->modes[i].frequency_hz;
        }
    return NAN;
}

static void add_nominal(Assessment *assessment, const PlantSet *plants, const Limits *limits,
                        const LoopCase *loop, const Margins *margins) {
    const KnownPlant *known = &plants->items[loop->plant];
    const Margins *shown = &assessment->margins;
    Transfer transfer = case_feedback(&assessment->corrector, loop);
    if (margins->stable == shown->stable ? peak_of(margins) > peak_of(shown) : shown->stable)
        assessment->margins = *margins;
    assessment->plant_errors[loop->plant] = margins->disturbance_error;
    assessment->error += square(margins->disturbance_error) / (double)plants->count;
    assessment->measured_peak =
        fmax(assessment->measured_peak, measured_loop_peak(known, &transfer));
    if (margins->stable)
        assessment->contradicted_hz =
            fmin(assessment->contradicted_hz,
                 measured_loop_contradiction_hz(known, &transfer, limits->peak));
    assessment->held_mode_hz = fmin(assessment->held_mode_hz,
                                    lowest_held_mode_hz(&known->plant, &transfer, limits->drift));
}

static void add_case(Assessment *assessment, const PlantSet *plants, const LoopCase *loop,
                     const Margins *margins) {
    double peak = margins->stable ? peak_of(margins) : INFINITY;
    double excess = margins->stable ? peak / loop->peak - 1 : INFINITY;
    if (excess > assessment->worst_excess) {
        assessment->worst_excess = excess;
        assessment->worst_case = *loop;
    }
    if (loop->clause == CLAUSE_WIDE_DRIFT)
        assessment->stable_under_wide_drift &= margins->stable;
    if (loop->clause == CLAUSE_NOTCH_FORM)
        assessment->rival_peak = fmax(assessment->rival_peak, peak);
    if (loop->clause == CLAUSE_STUCK)
        assessment->stuck_peak = fmax(assessment->stuck_peak, peak);
    if (loop->clause != CLAUSE_PEAK)
        return;
    assessment->stable &= margins->stable;
    assessment->peak = fmax(assessment->peak, peak_of(margins));
    if (loop->drift != 1)
        return;
    assessment->noise_gain = fmax(assessment->noise_gain, margins->noise_gain);
    Response response = case_response(plants, loop);
    Transfer transfer = case_feedback(&assessment->corrector, loop);
    if (margins->crossover_hz > 0)
        assessment->filter_gain = fmin(
            assessment->filter_gain,
            least_filter_gain(&transfer, crossover_doubt(loop) *
                                             sure_crossover_hz(&response, &transfer, margins)));
}

// A measured response cannot be simulated. Saturation acts as a loss of gain with the integral at
// its limit, so the loop has no limit cycle if it bears any such loss. It must also be quick
// enough.
static bool bears_any_loss_of_gain(const PlantSet *plants, const Corrector *corrector,
                                   LoopCase loop) {
    static const double SLOWEST_HZ = 1.5; // an error then falls to a fifth in well under 0.9 s
    loop.saturation = 1;
    Margins margins = margins_of(plants, corrector, &loop);
    return !corrector->law->limit_key || (margins.stable && isnan(margins.gain_margin_down_db) &&
                                          !(margins.crossover_hz < SLOWEST_HZ));
}

// Without friction, which is the harder test for swinging: under every form, and at both ends of
// the drift. With it, which is the harder one for creeping back: once.
static bool recovers_in(const PlantSet *plants, const Corrector *corrector, const Limits *limits,
                        const LoopCase *loop) {
    bool at_the_ends = loop->clause == CLAUSE_PEAK && fabs(loop->drift - 1) > limits->drift - 1e-9;
    if (loop->bearings != BEARINGS_SLIDING || loop->far_from_target ||
        !(loop->drift == 1 || at_the_ends))
        return true;
    if (plants->items[loop->plant].correction)
        return bears_any_loss_of_gain(plants, corrector, *loop);
    Plant plant = case_response(plants, loop).plant, linear = plant_linear_part(&plant);
    Corrector formed = corrector_in_notch_form(corrector, loop->form);
    return recovers_from_knocks(&linear, &formed) &&
           (!case_is_nominal(loop) || plant.presliding == 0 ||
            recovers_from_knocks(&plant, &formed));
}

Assessment assess(const PlantSet *plants, const Corrector *corrector, const Limits *limits,
                  size_t drift_steps) {
    Arena scratch = {0};
    LoopCases cases = cases_for(&scratch, plants, corrector, *limits, drift_steps);
    Margins *margins = NEW(&scratch, Margins, cases.count);
    bool recovers = true;
#pragma omp parallel for schedule(dynamic) reduction(&& : recovers)
    for (size_t i = 0; i < cases.count; i++) {
        margins[i] = margins_of(plants, corrector, &cases.items[i]);
        recovers = recovers &&
                   (!margins[i].stable || recovers_in(plants, corrector, limits, &cases.items[i]));
    }
    Assessment assessment = {*corrector,
                             {.stable = true},
                             .stable = true,
                             .stable_under_wide_drift = true,
                             .rival_peak = NAN,
                             .stuck_peak = NAN,
                             .filter_gain = 1,
                             .measured_peak = NAN,
                             .contradicted_hz = NAN,
                             .held_mode_hz = NAN,
                             .worst_excess = -INFINITY};
    for (size_t i = 0; i < cases.count; i++) {
        add_case(&assessment, plants, &cases.items[i], &margins[i]);
        if (case_is_nominal(&cases.items[i]))
            add_nominal(&assessment, plants, limits, &cases.items[i], &margins[i]);
    }
    assessment.error = sqrt(assessment.error);
    assessment.needs_notch_form = assessment.stable && isinf(assessment.rival_peak);
    assessment.recovers = recovers && assessment.stable && !assessment.needs_notch_form;
    assessment.stable_under_wide_drift &= assessment.stable;
    arena_free(&scratch);
    return assessment;
}

Clause broken_clause(const Assessment *assessment, const Limits *limits, double tolerance) {
    double rival_peak = fmax(RIVAL_PEAK, limits->peak) * (1 + tolerance);
    if (!assessment->stable || !(assessment->peak <= limits->peak * (1 + tolerance)))
        return CLAUSE_PEAK;
    if (!assessment->stable_under_wide_drift)
        return CLAUSE_WIDE_DRIFT;
    if (assessment->rival_peak > rival_peak)
        return CLAUSE_NOTCH_FORM;
    if (assessment->stuck_peak > rival_peak)
        return CLAUSE_STUCK;
    if (assessment->filter_gain < LEAST_FILTER_GAIN)
        return CLAUSE_FILTER_LOSS;
    if (!(assessment->noise_gain <= limits->noise_gain * (1 + tolerance)))
        return CLAUSE_NOISE;
    if (isfinite(assessment->contradicted_hz))
        return CLAUSE_MEASUREMENT;
    return assessment->recovers ? CLAUSE_NONE : CLAUSE_KNOCK;
}
