#include "tune/design.h"

#include "base/numeric.h"

static const double COARSE_STEP = 0.25, FINE_STEP = 0.08;
static const double FIRST_BACKOFF = 1e-3; // about what rounding to four digits can cost
static const double SIMPLER_IS_WORTH = 0.003;
enum { FINE_DRIFTS = 3, PROOF_DRIFTS = 6, MOST_TIGHTENINGS = 10, STEPS = 30 };

Workshop *workshop_new(Arena *arena, const PlantSet *plants, const Dials *dials, Limits limits,
                       double effort) {
    Workshop *workshop = NEW(arena, Workshop, 1);
    workshop->arena = arena;
    workshop->coarse = grid_new(arena, plants, limits, COARSE_STEP, limits.drift > 0.05 ? 2 : 1);
    workshop->fine = grid_new(arena, plants, limits, FINE_STEP, FINE_DRIFTS);
    workshop->problem = (SearchProblem){plants, dials, &workshop->coarse, &workshop->fine, effort};
    return workshop;
}

Tuned workshop_judge(Workshop *workshop, const Corrector *corrector) {
    Landscape landscape = search_final_landscape(&workshop->problem);
    return walker_judge(walker_new(workshop->arena, &workshop->fine), &landscape, corrector);
}

Design design_exactly(Workshop *workshop, const Knobs *knobs) {
    const Limits *limits = &workshop->fine.limits;
    Corrector corrector = dials_rounded_corrector(workshop->problem.dials, knobs);
    Design design = {.knobs = *knobs,
                     .assessment =
                         assess(workshop->problem.plants, &corrector, limits->drift, PROOF_DRIFTS)};
    design.found = assessment_within(&design.assessment, limits, 0) &&
                   workshop_judge(workshop, &corrector).worst <= 0;
    return design;
}

// A derivative or its filter that buys next to nothing is switched off.
static Tuned simplified(Walker *walker, const Landscape *landscape, Tuned tuned) {
    static const size_t OPTIONAL[] = {KNOB_CUTOFF, KNOB_D, KNOB_P};
    for (size_t i = 0; i < COUNT_OF(OPTIONAL) && !landscape->dials->recipe->cascade; i++) {
        Knobs knobs = tuned.knobs;
        if (!knob_is_live(landscape->dials, &knobs, OPTIONAL[i]))
            continue;
        knobs.value[OPTIONAL[i]] = 0;
        if (OPTIONAL[i] == KNOB_D)
            knobs.value[KNOB_CUTOFF] = 0;
        Tuned simpler = walker_try(walker, landscape, &knobs);
        if (!(simpler.worst < 0.4))
            continue;
        for (int softer = 2; softer >= 0 && isfinite(simpler.merit); softer--) {
            Landscape eased = *landscape;
            eased.stiffness /= softer == 2 ? 100 : softer == 1 ? 10 : 1;
            simpler = walker_descend(walker, &eased, &simpler.knobs, STEPS);
        }
        if (simpler.merit < tuned.merit + SIMPLER_IS_WORTH)
            tuned = simpler;
    }
    return tuned;
}

// Aims further inside whichever limit the proof found broken.
static void tighten(Workshop *workshop, const Design *design, Landscape *landscape) {
    const Assessment *proof = &design->assessment;
    const Limits *limits = &workshop->fine.limits;
    size_t drifts = workshop->fine.drifts.count;
    double over_peak = proof->stable ? proof->peak / limits->peak - 1 : 0.05;
    double over_grid = workshop_judge(workshop, &proof->corrector).worst;
    if (over_peak > 0 && proof->peak_drift != 1)
        grid_add_drift(workshop->arena, &workshop->fine, workshop->problem.plants,
                       proof->peak_drift);
    if (workshop->fine.drifts.count > drifts)
        over_peak = 0; // the new curve shows the descent what it missed
    if (fmax(over_peak, over_grid) > 0)
        landscape->backoff += fmin(fmax(over_peak, over_grid), 0.1) + FIRST_BACKOFF / 2;
    if (proof->stable && proof->noise_gain > limits->noise_gain)
        landscape->noise_backoff +=
            fmin(proof->noise_gain / limits->noise_gain - 1, 0.3) + FIRST_BACKOFF;
}

// Backs off from the limits until the rounded tuning is proved, or its error has grown by
// `most_growth`.
static Design finished(Workshop *workshop, Tuned tuned, double most_growth) {
    Design design = {0};
    if (!isfinite(tuned.merit))
        return design;
    Landscape landscape = search_final_landscape(&workshop->problem);
    tuned = simplified(walker_new(workshop->arena, &workshop->fine), &landscape, tuned);
    landscape.backoff = landscape.noise_backoff = FIRST_BACKOFF;
    double first_error = tuned.error;
    for (int i = 0;
         i < MOST_TIGHTENINGS && !design.found && tuned.error < most_growth * first_error; i++) {
        if (i > 0)
            tighten(workshop, &design, &landscape);
        Walker *walker = walker_new(workshop->arena, &workshop->fine);
        tuned = walker_descend(walker, &landscape, &tuned.knobs, STEPS);
        design = design_exactly(workshop, &tuned.knobs);
        design.obstacle_count = obstacles_of(walker, &landscape, workshop->problem.plants,
                                             &tuned.knobs, design.obstacles);
    }
    return design;
}

Design design_best(Workshop *workshop) {
    static const double TOO_COSTLY = 1.15; // a runner-up is then likely to be better
    Optima optima = search_optima(workshop->arena, &workshop->problem);
    Design design = finished(workshop, search_pick(&optima), TOO_COSTLY);
    if (design.found)
        return design;
    Design other =
        finished(workshop, search_reserve(workshop->arena, &workshop->problem, &optima), INFINITY);
    // Only the proof sees variable gains far from the target, and plain tunings bear them best.
    for (size_t filters = MOST_FILTERS + 1; filters-- > 0 && !other.found;)
        other = finished(workshop, optima.with_filters[filters], INFINITY);
    return other.found ? other : design;
}
