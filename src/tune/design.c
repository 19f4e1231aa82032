#include "tune/design.h"

#include "base/numeric.h"
#include "tune/start.h"

static const double COARSE_STEP = 0.25, FINE_STEP = 0.08;
static const double FIRST_BACKOFF =
    1.5e-3; // what rounding to four digits and a finer sweep can add
static const double SIMPLER_IS_WORTH = 0.003;
enum { FINE_DRIFTS = 3, PROOF_DRIFTS = 6, MOST_TIGHTENINGS = 10, STEPS = 30 };

Optimizer *optimizer_new(Arena *arena, const PlantSet *plants, const DesignSpace *space,
                         Limits limits, double effort) {
    Optimizer *optimizer = NEW(arena, Optimizer, 1);
    optimizer->arena = arena;
    optimizer->coarse =
        grid_new(arena, plants, limits, &space->base, COARSE_STEP, limits.drift > 0.05 ? 2 : 1);
    optimizer->fine = grid_new(arena, plants, limits, &space->base, FINE_STEP, FINE_DRIFTS);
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
    Design design = {.knobs = *knobs,
                     .assessment =
                         assess(optimizer->problem.plants, &corrector, limits, PROOF_DRIFTS)};
    design.broken = broken_clause(&design.assessment, limits, 0);
    Iterate on_grid = optimizer_evaluate(optimizer, &corrector);
    design.found = design.broken == CLAUSE_NONE && isfinite(on_grid.merit) && on_grid.worst <= 0;
    return design;
}

// From a start that may be far from the optimum, towards which a tight penalty would only crawl.
static Iterate descend_eased(Descent *descent, const MeritFunction *merit_function,
                             const Knobs *start) {
    static const double EASINGS[] = {100, 10, 1};
    Iterate iterate = {.knobs = *start};
    for (size_t i = 0; i < COUNT_OF(EASINGS); i++) {
        MeritFunction eased = *merit_function;
        eased.penalty_weight /= EASINGS[i];
        iterate = descent_run(descent, &eased, &iterate.knobs, STEPS);
    }
    return iterate;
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
        if (isfinite(simpler.merit))
            simpler = descend_eased(descent, merit_function, &simpler.knobs);
        if (simpler.merit < iterate.merit + SIMPLER_IS_WORTH)
            iterate = simpler;
    }
    return iterate;
}

// Shows the descent a case that it missed, or aims further inside whichever limit the proof found
// broken.
static void tighten(Optimizer *optimizer, const Design *design, MeritFunction *merit_function) {
    const Assessment *proof = &design->assessment;
    double over_peak = isinf(proof->worst_excess) ? 0.05 : proof->worst_excess;
    double over_grid = optimizer_evaluate(optimizer, &proof->corrector).worst;
    if (over_peak > 0 && grid_add_case(optimizer->arena, &optimizer->fine, proof->worst_case))
        over_peak = 0;
    if (design->broken == CLAUSE_MEASUREMENT)
        over_peak = 0.05;
    if (fmax(over_peak, over_grid) > 0)
        merit_function->backoff += fmin(fmax(over_peak, over_grid), 0.1) + FIRST_BACKOFF / 2;
    const double ratios[SCALAR_LIMITS] = {
        [SCALAR_NOISE] = proof->noise_gain / optimizer->fine.limits.noise_gain,
        [SCALAR_FILTER_LOSS] = sqrt(LEAST_FILTER_GAIN / proof->filter_gain)};
    for (size_t i = 0; i < SCALAR_LIMITS && proof->stable; i++)
        if (ratios[i] > 1)
            merit_function->scalar_backoff[i] += fmin(ratios[i] - 1, 0.3) + FIRST_BACKOFF;
}

// Backs off from the limits until the rounded tuning is proved, or its error has grown by
// `most_growth`.
static Design finished(Optimizer *optimizer, Iterate iterate, double most_growth) {
    static const double FAR_OFF = 1.1; // in error, after the gains were lowered for a new case
    Design design = {0};
    if (!isfinite(iterate.merit))
        return design;
    MeritFunction merit_function = search_final_merit(&optimizer->problem);
    iterate = simplified(descent_new(optimizer->arena, &optimizer->fine), &merit_function, iterate);
    merit_function = merit_inside(merit_function, FIRST_BACKOFF);
    double first_error = iterate.error;
    for (int i = 0; i < MOST_TIGHTENINGS && iterate.error < most_growth * first_error; i++) {
        if (i > 0)
            tighten(optimizer, &design, &merit_function);
        Descent *descent = descent_new(optimizer->arena, &optimizer->fine);
        iterate = start_lower_gains(descent, &merit_function, iterate.knobs);
        bool lowered = iterate.error > FAR_OFF * first_error;
        iterate = lowered ? descend_eased(descent, &merit_function, &iterate.knobs)
                          : descent_run(descent, &merit_function, &iterate.knobs, STEPS);
        design = design_exactly(optimizer, &iterate.knobs);
        if (design.found || design.broken == CLAUSE_KNOCK || isinf(iterate.merit))
            break;
    }
    design.obstacle_count = obstacles_of(descent_new(optimizer->arena, &optimizer->fine),
                                         &merit_function, &iterate.knobs, design.obstacles);
    return design;
}

// The knock is too slow to simulate at every step, so the search gets the linear loops that stand
// for it. They ask for more than the knock does, which is why they come in only when it has failed.
static bool add_saturated_cases(Optimizer *optimizer) {
    LoopCases cases = saturated_cases(optimizer->arena, optimizer->problem.plants,
                                      &optimizer->fine.limits, &optimizer->problem.space->base);
    bool added = false;
    for (size_t i = 0; i < cases.count; i++) {
        added |= grid_add_case(optimizer->arena, &optimizer->coarse, cases.items[i]);
        grid_add_case(optimizer->arena, &optimizer->fine, cases.items[i]);
    }
    return added;
}

// Lowers the bound on one gain until the knock passes, and lets the others follow.
static Design with_less_gain(Optimizer *optimizer, const Design *failed, size_t knob,
                             double factor) {
    enum { MOST_LOWERINGS = 7 };
    const DesignSpace *whole = optimizer->problem.space;
    DesignSpace capped = *whole;
    Design design = *failed;
    optimizer->problem.space = &capped;
    for (int i = 0; i < MOST_LOWERINGS && design.broken == CLAUSE_KNOCK &&
                    knob_is_live(whole, &design.knobs, knob);
         i++) {
        Knobs knobs = design.knobs;
        capped.high[knob] = knobs.value[knob] *= factor;
        design = finished(optimizer, (Iterate){knobs, .error = design.assessment.error}, INFINITY);
    }
    optimizer->problem.space = whole;
    return design;
}

static Design better_of(Design a, Design b) {
    return b.found && (!a.found || b.assessment.error < a.assessment.error) ? b : a;
}

Design design_best(Optimizer *optimizer) {
    static const double TOO_COSTLY = 1.15; // a runner-up is then likely to be better
    static const double SLOW_HZ = 10;      // ten swings in the second that a knock is given
    Optima optima = search_optima(optimizer->arena, &optimizer->problem);
    Design design = finished(optimizer, search_pick(&optima), TOO_COSTLY);
    if (design.found)
        return design;
    if (design.broken == CLAUSE_KNOCK) {
        // A slow loop swings for too long on all the integral that the peaks allow. A fast one has
        // too little lead, KD / KP, to brake while it is saturated, and may do better in another
        // optimum.
        bool fast = design.assessment.margins.crossover_hz > SLOW_HZ;
        design = better_of(design, fast ? with_less_gain(optimizer, &design, KNOB_P, 0.75)
                                        : with_less_gain(optimizer, &design, KNOB_I, 0.5));
        if ((fast || !design.found) && add_saturated_cases(optimizer))
            return better_of(design, design_best(optimizer));
        if (design.found)
            return design;
    }
    design = better_of(
        design, finished(optimizer, search_reserve(optimizer->arena, &optimizer->problem, &optima),
                         INFINITY));
    // Plain tunings best bear what only the proof sees.
    for (size_t filters = LAW_MAX_FILTERS + 1; filters-- > 0 && !design.found;)
        design = better_of(design, finished(optimizer, optima.with_filters[filters], INFINITY));
    return design;
}
