#include "tune/gentle.h"

#include "base/numeric.h"
#include "base/portable_math.h"

static const double SHORT_EFFORT = 0.2;
// A notch of gain g and width w is one of width w/g in the numerator form. This bounds that, over
// its frequency.
static const double NARROW_NOTCH = 1.5;
static const double DOUBT_RELIEF = 0.7;

static Design design_within(Arena *arena, const PlantSet *plants, DesignSpace space, Limits limits,
                            double effort) {
    const DesignSpace *kept = arena_copy(arena, &space, 1, sizeof space);
    Design design = design_best(optimizer_new(arena, plants, kept, limits, SHORT_EFFORT * effort));
    design.knobs = space_settled_knobs(kept, &design.knobs);
    return design;
}

Design design_narrow(Arena *arena, const PlantSet *plants, const DesignSpace *space, Limits limits,
                     double effort) {
    DesignSpace narrow = *space;
    narrow.widest_notch = NARROW_NOTCH;
    return design_within(arena, plants, narrow, limits, effort);
}

// The last mode that the rigid body alone lifts to 0 dB, such as a frame's. To hold that one down
// would leave no bandwidth.
static double highest_enclosed_mode_hz(const PlantSet *plants, const Corrector *corrector) {
    Transfer feedback;
    corrector->law->feedback(corrector, &feedback);
    double highest_hz = 0;
    for (const KnownPlant *known = plants->items; known < plants->items + plants->count; known++) {
        Plant body = known->plant;
        body.mode_count = 0;
        for (const Mode *mode = known->plant.modes;
             mode < known->plant.modes + known->plant.mode_count; mode++)
            if (magnitude(plant_response(&body, mode->frequency_hz) *
                          transfer_response(&feedback, mode->frequency_hz)) > 1)
                highest_hz = fmax(highest_hz, mode->frequency_hz);
    }
    return highest_hz;
}

// Where the measurement is too uncertain to vouch for GENTLE_PEAK, the model must show it, and the
// measurement must still vouch for the proposal's peak.
static Design least_gentle(Optimizer *optimizer, const DesignSpace *space, Limits limits) {
    const SearchProblem *problem = &optimizer->problem;
    Design design =
        design_within(optimizer->arena, problem->plants, *space, limits, problem->effort);
    if (design.found || problem->plants->items[0].band_hz[1] == 0)
        return design;
    limits.doubt_relief = DOUBT_RELIEF;
    design = design_within(optimizer->arena, problem->plants, *space, limits, problem->effort);
    limits = optimizer->fine.limits;
    limits.below_band = true;
    Optimizer *doubting = optimizer_new(optimizer->arena, problem->plants, space, limits, 0);
    design.found = design.found && design_exactly(doubting, &design.knobs).found;
    return design;
}

Design gentle_design(Optimizer *optimizer, const Design *proposal, bool *frees_kept) {
    const SearchProblem *problem = &optimizer->problem;
    Limits limits = optimizer->fine.limits;
    limits.peak = fmin(limits.peak, GENTLE_PEAK);
    limits.quiet_above_hz =
        fmax(highest_enclosed_mode_hz(problem->plants, &proposal->assessment.corrector), 1e-9);
    Design design =
        design_narrow(optimizer->arena, problem->plants, problem->space, limits, problem->effort);
    if (design.found)
        return design;
    limits.quiet_above_hz = 0;
    limits.below_band = true;
    design = least_gentle(optimizer, problem->space, limits);
    if (design.found || !problem->space->keeps_values)
        return design;
    Corrector base = problem->space->base;
    corrector_set(&base, "KForm", 0);
    DesignSpace all = space_new(&base, NULL);
    design = least_gentle(optimizer, &all, limits);
    *frees_kept = design.found;
    return design;
}
