// The goal has many optima, mostly by where the notches sit and on which side of -1 each resonance
// passes. So the search is a race. Random starts descend a little under soft limits; the best get
// one filter drawn anew, which jumps between optima; and the leaders descend under ever stiffer
// limits, last on the fine grid. Each entrant has its own seed, so threads do not change the
// result.
#include "tune/search.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/start.h"

#include <stdlib.h>

static const double SOFT = 4, FIRM = 150, STIFF = 1500, FINAL = 15000;
static const double LEAST_BENEFIT = 0.01;                  // of a filter
static const double DEEP_SHARE = 0.15, DEEPEN_SHARE = 0.3; // of the starts, and of the jumps
static const size_t STARTS[MOST_FILTERS + 1] = {8, 30, 140};
enum { SHORT_DESCENT = 30, LONG_DESCENT = 60, JUMP_ROUNDS = 2, FINALISTS = 4, BOLD_TRIES = 150 };

typedef struct {
    Arena *arena;
    const SearchProblem *problem;
    size_t filters; // how many of those that can be switched are on
    unsigned long seed;
    Entrants field;
} Race;

typedef enum { ENTER_AT_RANDOM, ENTER_BY_JUMP, CARRY_ON } Entry;

typedef struct {
    Entry entry;
    size_t count;
    Landscape landscape;
    int steps;
} Heat;

static bool is_on(const Knobs *knobs, size_t filter) {
    return knobs->value[filter_knob(filter, FILTER_HZ)] != 0;
}

// A filter that is partly kept is always drawn. Of the others, race->filters are.
static Knobs random_filters(const Race *race, const KnownPlant *known, Random *random) {
    const Dials *dials = race->problem->dials;
    Knobs knobs = {0};
    size_t left = race->filters, first = random_index(random, MOST_FILTERS);
    for (size_t i = 0; i < MOST_FILTERS; i++) {
        size_t filter = (first + i) % MOST_FILTERS;
        if (dials_own_filter(dials, filter) && left == 0)
            continue;
        left -= dials_own_filter(dials, filter);
        start_draw_filter(dials, known, filter, random, &knobs);
    }
    if (race->filters == MOST_FILTERS && random_uniform(random, 0, 1) < DEEP_SHARE)
        start_draw_deep_pair(dials, known, random, &knobs);
    return knobs;
}

static Tuned enter(const Race *race, const Heat *heat, Walker *walker, size_t index,
                   Random *random) {
    const PlantSet *plants = race->problem->plants;
    const KnownPlant *known = &plants->items[index % plants->count];
    for (int i = 0; heat->entry == ENTER_AT_RANDOM && index % 3 == 2 && i < BOLD_TRIES; i++) {
        Tuned bold = start_boldly(walker, &heat->landscape, known, random,
                                  random_filters(race, known, random));
        if (isfinite(bold.merit))
            return bold;
    }
    if (heat->entry == ENTER_AT_RANDOM)
        return start_draw_gains(walker, &heat->landscape, known, random,
                                random_filters(race, known, random));
    if (heat->entry == CARRY_ON)
        return start_lower_gains(walker, &heat->landscape, race->field.items[index].knobs);
    Knobs knobs = race->field.items[index % min_size(race->field.count, 1 + heat->count / 8)].knobs;
    size_t filter = random_index(random, MOST_FILTERS);
    if (random_uniform(random, 0, 1) < DEEPEN_SHARE)
        start_deepen(heat->landscape.dials, random, &knobs);
    else
        start_draw_filter(heat->landscape.dials, known, is_on(&knobs, filter) ? filter : 1 - filter,
                          random, &knobs);
    return start_draw_gains(walker, &heat->landscape, known, random, knobs);
}

static int by_merit(const void *a, const void *b) {
    const Tuned *first = a, *second = b;
    if (first->merit != second->merit)
        return first->merit < second->merit ? -1 : 1;
    return (first->knobs.value[KNOB_P] > second->knobs.value[KNOB_P]) -
           (first->knobs.value[KNOB_P] < second->knobs.value[KNOB_P]);
}

static bool near(double a, double b, double ratio) {
    return a <= ratio * b && b <= ratio * a;
}

// Two notches can change places.
static bool same_optimum(const Tuned *a, const Tuned *b) {
    const double *x = a->knobs.value, *y = b->knobs.value;
    size_t first = filter_knob(0, FILTER_HZ), second = filter_knob(1, FILTER_HZ);
    return fabs(a->merit - b->merit) < 0.03 && near(x[KNOB_I], y[KNOB_I], 1.15) &&
           near(fmin(x[first], x[second]), fmin(y[first], y[second]), 1.08) &&
           near(fmax(x[first], x[second]), fmax(y[first], y[second]), 1.08);
}

// The best first, each optimum once, and none that is unstable.
static void rank(Entrants *field) {
    qsort(field->items, field->count, sizeof(Tuned), by_merit);
    size_t kept = 0;
    for (size_t i = 0; i < field->count && isfinite(field->items[i].merit); i++) {
        bool known = false;
        for (size_t j = kept;
             j-- > 0 && !known && field->items[i].merit - field->items[j].merit < 0.03;)
            known = same_optimum(&field->items[i], &field->items[j]);
        if (!known)
            field->items[kept++] = field->items[i];
    }
    field->count = kept;
}

// Newcomers join the field; those that carry on replace it.
static void run_heat(Race *race, Heat heat) {
    if (heat.entry != ENTER_AT_RANDOM && race->field.count == 0)
        return;
    if (heat.entry == CARRY_ON)
        heat.count = min_size(heat.count, race->field.count);
    Tuned *results = NEW(race->arena, Tuned, heat.count);
#pragma omp parallel
    {
        Arena scratch = {0};
        Walker *walker = walker_new(&scratch, heat.landscape.grid);
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < heat.count; i++) {
            results[i] = enter(race, &heat, walker, i, random_new(&scratch, race->seed + i));
            if (isfinite(results[i].merit))
                results[i] = walker_descend(walker, &heat.landscape, &results[i].knobs, heat.steps);
        }
        arena_free(&scratch);
    }
    race->seed += heat.count;
    if (heat.entry == CARRY_ON)
        race->field.count = 0;
    for (size_t i = 0; i < heat.count; i++)
        LIST_PUSH(race->arena, &race->field, results[i]);
    rank(&race->field);
}

static Landscape landscape_of(const SearchProblem *problem, const Grid *grid, double stiffness) {
    return (Landscape){.grid = grid, .dials = problem->dials, .stiffness = stiffness};
}

Landscape search_final_landscape(const SearchProblem *problem) {
    return landscape_of(problem, problem->fine, FINAL);
}

// The field holds the leaders of the race with one filter more, each with either filter off.
static Entrants run_race(Race *race, Entrants *reserves) {
    const SearchProblem *problem = race->problem;
    size_t starts = (size_t)ceil(problem->effort * (double)STARTS[race->filters]);
    Landscape soft = landscape_of(problem, problem->coarse, SOFT);
    run_heat(race, (Heat){CARRY_ON, race->field.count, soft, SHORT_DESCENT});
    run_heat(race, (Heat){ENTER_AT_RANDOM, starts, soft, SHORT_DESCENT});
    for (int round = 0; round < JUMP_ROUNDS && race->filters == MOST_FILTERS; round++) {
        run_heat(race, (Heat){CARRY_ON, starts / 5 + 2, soft, LONG_DESCENT});
        run_heat(race, (Heat){ENTER_BY_JUMP, starts / 3 + 2, soft, SHORT_DESCENT});
    }
    run_heat(race, (Heat){CARRY_ON, starts / 6 + 2, soft, LONG_DESCENT});
    run_heat(race, (Heat){CARRY_ON, starts / 12 + 2, landscape_of(problem, problem->coarse, FIRM),
                          LONG_DESCENT});
    for (size_t i = 0; i < race->field.count; i++)
        LIST_PUSH(race->arena, reserves, race->field.items[i]);
    size_t finalists =
        race->filters == MOST_FILTERS ? (size_t)ceil(FINALISTS * sqrt(problem->effort)) : 2;
    run_heat(race,
             (Heat){CARRY_ON, finalists, landscape_of(problem, problem->fine, FIRM), LONG_DESCENT});
    Entrants leaders = race->field;
    leaders.items = arena_copy(race->arena, leaders.items, leaders.count, sizeof(Tuned));
    run_heat(race, (Heat){CARRY_ON, finalists / 2, landscape_of(problem, problem->fine, STIFF),
                          LONG_DESCENT});
    run_heat(race, (Heat){CARRY_ON, 1, search_final_landscape(problem), LONG_DESCENT});
    return leaders;
}

static Entrants with_a_filter_less(Arena *arena, const Dials *dials, const Entrants *leaders) {
    Entrants field = {0};
    for (size_t i = 0; i < leaders->count; i++)
        for (size_t filter = 0; filter < MOST_FILTERS; filter++)
            if (dials_own_filter(dials, filter) && is_on(&leaders->items[i].knobs, filter)) {
                LIST_PUSH(arena, &field, leaders->items[i]);
                field.items[field.count - 1].knobs.value[filter_knob(filter, FILTER_HZ)] = 0;
            }
    return field;
}

Optima search_optima(Arena *arena, const SearchProblem *problem) {
    Optima optima = {0};
    size_t owned = 0;
    for (size_t i = 0; i < MOST_FILTERS; i++)
        owned += dials_own_filter(problem->dials, i);
    Entrants leaders = {0};
    for (size_t filters = MOST_FILTERS + 1; filters-- > 0;) {
        optima.with_filters[filters] = (Tuned){.merit = INFINITY};
        if (filters > owned)
            continue;
        Race race = {arena, problem, filters, 1000003 * filters,
                     with_a_filter_less(arena, problem->dials, &leaders)};
        leaders = run_race(&race, &optima.reserves);
        if (race.field.count > 0)
            optima.with_filters[filters] = race.field.items[0];
    }
    return optima;
}

Tuned search_pick(const Optima *optima) {
    Tuned best = optima->with_filters[MOST_FILTERS];
    for (size_t filters = MOST_FILTERS; filters-- > 0;)
        if (optima->with_filters[filters].merit < best.merit + portable_log(1 + LEAST_BENEFIT))
            best = optima->with_filters[filters];
    return best;
}

Tuned search_reserve(Arena *arena, const SearchProblem *problem, const Optima *optima) {
    static const double ROOM = 0.01;
    Race race = {arena, problem, .field = optima->reserves};
    race.field.items = arena_copy(arena, race.field.items, race.field.count, sizeof(Tuned));
    const double stiffnesses[] = {FIRM, STIFF, FINAL};
    for (size_t i = 0; i < COUNT_OF(stiffnesses); i++)
        run_heat(&race, (Heat){CARRY_ON,
                               race.field.count,
                               {problem->fine, problem->dials, stiffnesses[i], ROOM, ROOM},
                               LONG_DESCENT});
    for (size_t i = 0; i < race.field.count; i++)
        if (race.field.items[i].worst < ROOM / 2 && race.field.items[i].noise_excess < ROOM / 2)
            return race.field.items[i];
    return (Tuned){.merit = INFINITY};
}
