#include "tune/changeover.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/assessment.h"
#include "tune/knobs.h"

// Eight softenings leave under 2 % of the gain, which hardly holds a stage any more.
enum { MOST_SOFTENINGS = 8, PLANT_VARIANTS = 5 };
static const double SOFTENING = 0.6;
// A state between tunings is not designed, so it must bear this error in the plant's gain.
static const double GAIN_MARGIN = 1.3;
static const double BOLDER_BY = 1.1;       // what a notch's skirt may take far above it
static const double FREQUENCY_STEP = 1.02; // less than half the narrowest notch

typedef struct {
    Changeover *changeover;
    PlantSet plants[PLANT_VARIANTS]; // as given, then with more and less gain, and drifted
    NotchFormSet rival_forms;
} Planner;

static const ModelCorrection *drifted(Arena *arena, const ModelCorrection *correction,
                                      double drift) {
    ModelCorrection *copy = arena_copy(arena, correction, 1, sizeof *copy);
    double *hz = NEW(arena, double, copy->count);
    for (size_t i = 0; i < copy->count; i++)
        hz[i] = drift * correction->frequency_hz[i];
    copy->frequency_hz = hz;
    return copy;
}

static PlantSet varied(Arena *arena, const PlantSet *plants, double gain, double drift) {
    PlantSet set = {0};
    for (size_t i = 0; i < plants->count; i++) {
        KnownPlant known = plants->items[i];
        known.plant = plant_drifted(&known.plant, drift);
        known.plant.gain *= gain;
        if (known.correction)
            known.correction = drifted(arena, known.correction, drift);
        LIST_PUSH(arena, &set, known);
    }
    return set;
}

static double gain_at(const Corrector *corrector, double hz) {
    Transfer transfer;
    corrector->law->feedback(corrector, &transfer);
    return magnitude(transfer_response(&transfer, hz));
}

// Above a measurement's trusted band the model proves nothing. There a state between tunings may
// have no more gain than one of them has.
static bool is_no_bolder(const Planner *planner, const Corrector *mixed) {
    const Changeover *changeover = planner->changeover;
    double hz = INFINITY;
    for (size_t i = 0; i < planner->plants[0].count; i++)
        if (planner->plants[0].items[i].band_hz[1] > 0)
            hz = fmin(hz, planner->plants[0].items[i].band_hz[1]);
    while (hz * mixed->period_s < 0.5) {
        double most = 0;
        for (size_t i = 0; i < changeover->tuning_count; i++)
            most = fmax(most, gain_at(&changeover->correctors[i], hz));
        if (gain_at(mixed, hz) > BOLDER_BY * most)
            return false;
        hz *= FREQUENCY_STEP;
    }
    return true;
}

static bool holds(const Planner *planner, const Corrector *gains, size_t notches,
                  bool with_margin) {
    Corrector mixed = corrector_with_filters_of(gains, &planner->changeover->correctors[notches]);
    if (with_margin && !is_no_bolder(planner, &mixed))
        return false;
    for (size_t i = 0; i < (with_margin ? PLANT_VARIANTS : 1); i++)
        if (!(outermost_pole(&planner->plants[i], &mixed, planner->rival_forms) < 1))
            return false;
    return true;
}

static size_t first_owner(const Corrector *tunings, size_t tuning, bool of_notches) {
    const Law *law = tunings[tuning].law;
    for (size_t other = 0; other < tuning; other++) {
        bool same = true;
        for (size_t i = 0; law->keys[i]; i++)
            same &= law_is_filter_value(law, i) != of_notches ||
                    tunings[other].values[i] == tunings[tuning].values[i];
        if (same)
            return other;
    }
    return tuning;
}

static void judge_gains(const Planner *planner, size_t gains) {
    Changeover *changeover = planner->changeover;
    for (size_t notches = 0; notches < changeover->tuning_count; notches++) {
        bool is_tuning = false;
        for (size_t i = 0; i < changeover->tuning_count; i++)
            is_tuning |= loop_states_equal(changeover->tunings[i], (LoopState){gains, notches});
        changeover->stable[gains][notches] =
            changeover->tunings[notches].notches == notches &&
            holds(planner, &changeover->correctors[gains], notches, !is_tuning);
    }
}

static Corrector scaled(const Corrector *corrector, double p, double i, double d) {
    const char *const *keys = structure_of(corrector->law)->keys;
    const double factors[] = {[KNOB_P] = p, [KNOB_I] = i, [KNOB_D] = d};
    Corrector result = *corrector;
    for (size_t k = 0; k < COUNT_OF(factors) && keys[k]; k++)
        corrector_set(&result, keys[k],
                      round_to_digits(factors[k] * corrector_value(corrector, keys[k]), 3));
    return result;
}

// The stiffest that will do, from the softer tuning's gains: with less P and I, which gives phase
// lead, or slowed down as a whole.
static void add_bridge(const Planner *planner, size_t one, size_t other) {
    Changeover *changeover = planner->changeover;
    const Corrector *first = &changeover->correctors[one], *second = &changeover->correctors[other];
    const char *key = structure_of(first->law)->keys[KNOB_P];
    const Corrector *from =
        corrector_value(first, key) <= corrector_value(second, key) ? first : second;
    double a = 1;
    for (int round = 0; round < MOST_SOFTENINGS; round++) {
        a *= SOFTENING;
        const Corrector bridges[] = {scaled(from, a, a * a, 1), scaled(from, a * a, a * a * a, a)};
        for (size_t i = 0; i < COUNT_OF(bridges); i++)
            if (holds(planner, &bridges[i], one, true) &&
                holds(planner, &bridges[i], other, true)) {
                changeover->correctors[changeover->corrector_count] = bridges[i];
                judge_gains(planner, changeover->corrector_count++);
                return;
            }
    }
}

Changeover changeover_plan(const PlantSet *plants, const Limits *limits, const Corrector *tunings,
                           size_t count) {
    Arena scratch = {0};
    Changeover changeover = {.tuning_count = count, .corrector_count = count};
    Planner planner = {&changeover,
                       {*plants, varied(&scratch, plants, GAIN_MARGIN, 1),
                        varied(&scratch, plants, 1 / GAIN_MARGIN, 1),
                        varied(&scratch, plants, 1, 1 + limits->drift),
                        varied(&scratch, plants, 1, 1 - limits->drift)},
                       limits->rival_forms};
    for (size_t i = 0; i < count; i++) {
        changeover.correctors[i] = tunings[i];
        changeover.tunings[i] =
            (LoopState){first_owner(tunings, i, false), first_owner(tunings, i, true)};
    }
    for (size_t i = 0; i < count; i++)
        if (changeover.tunings[i].gains == i)
            judge_gains(&planner, i);
    for (size_t to = 1; to < count; to++)
        for (size_t from = 0; from < to; from++)
            if (!changeover_route(&changeover, changeover.tunings[from], to).exists)
                add_bridge(&planner, from, to);
    arena_free(&scratch);
    return changeover;
}

static LoopState state_at(size_t place) {
    return (LoopState){place / CHANGEOVER_MAX_TUNINGS, place % CHANGEOVER_MAX_TUNINGS};
}

static size_t place_of(LoopState state) {
    return state.gains * CHANGEOVER_MAX_TUNINGS + state.notches;
}

// Breadth first from the goal, so that each state learns which comes next.
Route changeover_route(const Changeover *changeover, LoopState from, size_t goal) {
    size_t start = place_of(from), end = place_of(changeover->tunings[goal]);
    size_t queue[CHANGEOVER_MAX_STATES] = {end}, next[CHANGEOVER_MAX_STATES] = {0}, queued = 1;
    bool reached[CHANGEOVER_MAX_STATES] = {0};
    reached[end] = true;
    for (size_t head = 0; head < queued && !reached[start]; head++)
        for (size_t place = 0; place < CHANGEOVER_MAX_STATES; place++) {
            LoopState a = state_at(queue[head]), b = state_at(place);
            if (reached[place] || (a.gains != b.gains && a.notches != b.notches) ||
                (place != start && !changeover->stable[b.gains][b.notches]))
                continue;
            reached[place] = true;
            next[place] = queue[head];
            queue[queued++] = place;
        }
    Route route = {.exists = reached[start]};
    for (size_t at = start; route.exists && at != end; at = next[at])
        route.states[route.count++] = state_at(next[at]);
    return route;
}

bool changeover_needs_disabling(const Changeover *changeover, size_t goal) {
    for (size_t i = 0; i < changeover->tuning_count; i++)
        if (!changeover_route(changeover, changeover->tunings[i], goal).exists)
            return true;
    return false;
}
