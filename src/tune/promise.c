#include "tune/promise.h"

#include "base/numeric.h"
#include "tune/knobs.h"

typedef struct {
    Arena *arena;
    const Limits *limits;
    const KnownPlant *known;
    LoopCases cases;
} Listing;

static void add(Listing *listing, LoopCase loop, Clause clause, double peak) {
    loop.clause = clause;
    loop.peak = peak;
    LIST_PUSH(listing->arena, &listing->cases, loop);
}

// From just beyond `from` to `to`, either way.
static void add_drifts(Listing *listing, LoopCase loop, double from, double to, size_t steps) {
    bool has_modes = listing->known->plant.mode_count > 0 || listing->known->correction;
    for (size_t i = 1; i <= steps && to > from && has_modes; i++)
        for (int side = -1; side <= 1; side += 2) {
            loop.drift = 1 + side * (from + (to - from) * (double)i / (double)steps);
            add(listing, loop, loop.clause, loop.peak);
        }
}

static void add_rival_forms(Listing *listing, LoopCase loop, double peak, double drift) {
    loop.clause = CLAUSE_NOTCH_FORM;
    for (loop.form = 0; loop.form < NOTCH_FORM_COUNT; loop.form++) {
        if (!(listing->limits->rival_forms & 1U << loop.form))
            continue;
        add(listing, loop, CLAUSE_NOTCH_FORM, peak);
        loop.peak = INFINITY;
        add_drifts(listing, loop, 0, drift, 1);
    }
}

// Bearings change the plant below the modes, so their cases need fewer drifts.
static void add_bearings(Listing *listing, LoopCase loop, size_t steps) {
    const Limits *limits = listing->limits;
    double rival_peak = fmax(RIVAL_PEAK, limits->peak);
    bool stuck = loop.bearings == BEARINGS_STUCK;
    loop.clause = stuck ? CLAUSE_STUCK : CLAUSE_PEAK;
    loop.peak = stuck ? rival_peak : limits->peak;
    add(listing, loop, loop.clause, loop.peak);
    add_drifts(listing, loop, 0, limits->drift, steps);
    add_rival_forms(listing, loop, stuck ? INFINITY : rival_peak,
                    loop.bearings == BEARINGS_SLIDING ? limits->drift : 0);
    loop.clause = CLAUSE_WIDE_DRIFT;
    loop.peak = INFINITY;
    if (!stuck) // which a swing of a few microns ends
        add_drifts(listing, loop, limits->drift, WIDE_DRIFT, steps > 1 ? steps + 1 : 1);
}

LoopCase nominal_case(const Limits *limits, const Corrector *corrector, size_t plant) {
    return (LoopCase){CLAUSE_PEAK, limits->peak, plant, .drift = 1,
                      .form = conventions_notch_form(corrector->conventions)};
}

LoopCases promise_cases(Arena *arena, const PlantSet *plants, const Limits *limits,
                        const Corrector *corrector, size_t drift_steps) {
    Listing listing = {arena, limits, .known = NULL};
    size_t distances = corrector_value(corrector, "KForm") > 0 ? 2 : 1;
    for (size_t i = 0; i < plants->count * distances; i++) {
        LoopCase loop = nominal_case(limits, corrector, i / distances);
        const KnownPlant *known = listing.known = &plants->items[loop.plant];
        loop.far_from_target = i % distances;
        add_bearings(&listing, loop, drift_steps);
        loop.bearings = BEARINGS_AS_MEASURED;
        if (known->bearing_stiffness_per_s2 > 0 || known->bearing_drag_per_s > 0)
            add_bearings(&listing, loop, 1);
        loop.bearings = BEARINGS_STUCK;
        if (known->plant.presliding > 0 && known->plant.coulomb > 0 && !loop.far_from_target)
            add_bearings(&listing, loop, 1);
    }
    return listing.cases;
}

LoopCases saturated_cases(Arena *arena, const PlantSet *plants, const Limits *limits,
                          const Corrector *corrector) {
    static const double SHARES[] = {0.5, 0.25, 0.12};
    Listing listing = {arena, limits, .known = NULL};
    for (size_t i = 0; i < plants->count * COUNT_OF(SHARES); i++) {
        LoopCase loop = nominal_case(limits, corrector, i / COUNT_OF(SHARES));
        NotchFormSet forms = 1U << loop.form | limits->rival_forms;
        loop.saturation = SHARES[i % COUNT_OF(SHARES)];
        loop.far_from_target = true;
        for (loop.form = 0; loop.form < NOTCH_FORM_COUNT; loop.form++)
            if (forms & 1U << loop.form)
                add(&listing, loop, CLAUSE_KNOCK, INFINITY);
    }
    return listing.cases;
}

Response case_response(const PlantSet *plants, const LoopCase *loop) {
    const KnownPlant *known = &plants->items[loop->plant];
    Plant plant = plant_drifted(&known->plant, loop->drift);
    if (loop->bearings == BEARINGS_STUCK)
        plant = plant_stuck(&plant);
    if (loop->bearings == BEARINGS_AS_MEASURED) {
        plant.stiffness_per_s2 += known->bearing_stiffness_per_s2;
        plant.drag_per_s += known->bearing_drag_per_s;
    }
    if (loop->saturation > 0)
        plant.gain *= loop->saturation;
    return (Response){plant, known->correction, loop->drift};
}

Transfer case_feedback(const Corrector *corrector, const LoopCase *loop) {
    Corrector changed = corrector_in_notch_form(corrector, loop->form);
    if (loop->far_from_target)
        corrector_set(&changed, "KForm", 0);
    if (loop->saturation > 0)
        corrector_set(&changed, structure_of(corrector->law)->keys[KNOB_I], 0);
    Transfer transfer;
    changed.law->feedback(&changed, &transfer);
    return transfer;
}

bool case_is_nominal(const LoopCase *loop) {
    return loop->clause == CLAUSE_PEAK && loop->drift == 1 && loop->bearings == BEARINGS_SLIDING &&
           !loop->far_from_target;
}

bool cases_share_plant(const LoopCase *a, const LoopCase *b) {
    return a->plant == b->plant && a->bearings == b->bearings && fabs(a->drift - b->drift) < 1e-9 &&
           a->saturation == b->saturation;
}

bool cases_share_corrector(const LoopCase *a, const LoopCase *b) {
    return a->form == b->form && a->far_from_target == b->far_from_target &&
           (a->saturation > 0) == (b->saturation > 0);
}

const char *clause_in_words(Clause clause) {
    static const char *const WORDS[] = {
        [CLAUSE_NONE] = "keeps every limit",
        [CLAUSE_PEAK] = "does not stay within the peaks of --ms under drift",
        [CLAUSE_WIDE_DRIFT] = "is unstable when the resonances move by 10 %",
        [CLAUSE_NOTCH_FORM] = "is unstable or rings if the firmware's notch has another form",
        [CLAUSE_STUCK] = "is unstable or rings while the bearings are stuck",
        [CLAUSE_FILTER_LOSS] = "loses over 6 dB to its filters below the crossover",
        [CLAUSE_NOISE] = "puts more encoder noise into the output than --noise allows",
        [CLAUSE_KNOCK] = "does not come back within a second from a knock",
        [CLAUSE_MEASUREMENT] = "is unstable or rings on the measured points"};
    return WORDS[clause];
}
