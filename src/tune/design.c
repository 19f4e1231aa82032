#include "tune/design.h"

#include "base/numeric.h"

static const double COARSE_STEP = 0.25, FINE_STEP = 0.08;
static const double FIRST_BACKOFF = 1e-3; // about what rounding to four digits can cost
static const double SIMPLER_IS_WORTH = 0.003;
enum { FINE_DRIFTS = 3, PROOF_DRIFTS = 6, MOST_TIGHTENINGS = 10, STEPS = 30 };

Optimizer *optimizer_new(Arena *arena, const PlantSet *plants, const DesignSpace *space,
                         Limits limits, double effort) {
    Optimizer *optimizer = NEW(arena, Optimizer, 1);
    optimizer->arena = arena;
    optimizer->coarse = grid_new(arena, plants, limits, COARSE_STEP, limits.drift > 0.05 ? 2 : 1);
    optimizer->fine = grid_new(arena, plants, limits, FINE_STEP, FINE_DRIFTS);
    optimizer->problem =
        (SearchProblem){plants, space, &optimizer->coarse, &optimizer->fine, effort};
    return optimizer;
}

Iterate optimizer_evaluate(Optimizer *optimizer, const Corrector *corrector) {
    MeritFunction merit_function = search_final_merit(&optimizer->problem);
    return descent_evaluate_corrector(descent_new(optimizer->arena, &optimizer->fine),
                                      &merit_function, corrector);
}

Design design_exactly(Optimizer *optimizer, const Knobs *knobs) {
    const Limits *limits = &optimizer->fine.limits;
    Corrector corrector = space_rounded_corrector(optimizer->problem.space, knobs);
    Design design = {
        .knobs = *knobs,
        .assessment = assess(optimizer->problem.plants, &corrector, limits->drift, PROOF_DRIFTS)};
    design.found = assessment_within(&design.assessment, limits, 0) &&
                   optimizer_evaluate(optimizer, &corrector).worst <= 0;
    return design;
}

// A derivative or its filter that buys next to nothing is switched off.
static Iterate simplified(Descent *descent, const MeritFunction *merit_function, Iterate iterate) {
    static const size_t OPTIONAL[] = {KNOB_CUTOFF, KNOB_D, KNOB_P};
    for (size_t i = 0; i < COUNT_OF(OPTIONAL) && !merit_function->space->structure->cascade; i++) {
        Knobs knobs = iterate.knobs;
        if (!knob_is_live(merit_function->space, &knobs, OPTIONAL[i]))
            continue;
        knobs.value[OPTIONAL[i]] = 0;
        if (OPTIONAL[i] == KNOB_D)
            knobs.value[KNOB_CUTOFF] = 0;
        Iterate simpler = descent_evaluate(descent, merit_function, &knobs);
        if (!(simpler.worst < 0.4))
            continue;
        for (int softer = 2; softer >= 0 && isfinite(simpler.merit); softer--) {
            MeritFunction eased = *merit_function;
            eased.penalty_weight /= softer == 2 ? 100 : softer == 1 ? 10 : 1;
            simpler = descent_run(descent, &eased, &simpler.knobs, STEPS);
        }
        if (simpler.merit < iterate.merit + SIMPLER_IS_WORTH)
            iterate = simpler;
    }
    return iterate;
}

// Aims further inside whichever limit the proof found broken.
static void tighten(Optimizer *optimizer, const Design *design, MeritFunction *merit_function) {
    const Assessment *proof = &design->assessment;
    const Limits *limits = &optimizer->fine.limits;
    size_t drifts = optimizer->fine.drifts.count;
    double over_peak = proof->stable ? proof->peak / limits->peak - 1 : 0.05;
    double over_grid = optimizer_evaluate(optimizer, &proof->corrector).worst;
    if (over_peak > 0 && proof->peak_drift != 1)
        grid_add_drift(optimizer->arena, &optimizer->fine, optimizer->problem.plants,
                       proof->peak_drift);
    if (optimizer->fine.drifts.count > drifts)
        over_peak = 0; // the new curve shows the descent what it missed
    if (fmax(over_peak, over_grid) > 0)
        merit_function->backoff += fmin(fmax(over_peak, over_grid), 0.1) + FIRST_BACKOFF / 2;
    if (proof->stable && proof->noise_gain > limits->noise_gain)
        merit_function->noise_backoff +=
            fmin(proof->noise_gain / limits->noise_gain - 1, 0.3) + FIRST_BACKOFF;
}

// Backs off from the limits until the rounded tuning is proved, or its error has grown by
// `most_growth`.
static Design finished(Optimizer *optimizer, Iterate iterate, double most_growth) {
    Design design = {0};
    if (!isfinite(iterate.merit))
        return design;
    MeritFunction merit_function = search_final_merit(&optimizer->problem);
    iterate = simplified(descent_new(optimizer->arena, &optimizer->fine), &merit_function, iterate);
    merit_function.backoff = merit_function.noise_backoff = FIRST_BACKOFF;
    double first_error = iterate.error;
    for (int i = 0;
         i < MOST_TIGHTENINGS && !design.found && iterate.error < most_growth * first_error; i++) {
        if (i > 0)
            tighten(optimizer, &design, &merit_function);
        Descent *descent = descent_new(optimizer->arena, &optimizer->fine);
        iterate = descent_run(descent, &merit_function, &iterate.knobs, STEPS);
        design = design_exactly(optimizer, &iterate.knobs);
        design.obstacle_count = obstacles_of(descent, &merit_function, optimizer->problem.plants,
                                             &iterate.knobs, design.obstacles);
    }
    return design;
}

Design design_best(Optimizer *optimizer) {
    static const double TOO_COSTLY = 1.15; // a runner-up is then likely to be better
    Optima optima = search_optima(optimizer->arena, &optimizer->problem);
    Design design = finished(optimizer, search_pick(&optima), TOO_COSTLY);
    if (design.found)
        return design;
    Design other = finished(
        optimizer, search_reserve(optimizer->arena, &optimizer->problem, &optima), INFINITY);
    // Only the proof sees variable gains far from the target, and plain tunings bear them best.
    for (size_t filters = LAW_MAX_FILTERS + 1; filters-- > 0 && !other.found;)
        other = finished(optimizer, optima.with_filters[filters], INFINITY);
    return other.found ? other : design;
}
