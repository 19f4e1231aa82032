// The goal has many optima, mostly by where the notches sit and on which side of -1 each resonance
// passes. So the search is a multistart penalty method. Random starts descend a little under a
// loose penalty; the best get one filter drawn anew, which jumps between optima; and the leaders
// descend under a rising penalty, last on the fine grid. Each start has its own seed, so threads do
// not change the result.
#include "tune/search.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/start.h"

#include <stdlib.h>

// At an optimum the excess is about 1 / weight: a quarter at first, so that a descent can cut
// corners, and at last less than rounding to four digits costs.
static const double LOOSE_PENALTY = 4, MEDIUM_PENALTY = 150, TIGHT_PENALTY = 1500,
                    FINAL_PENALTY = 15000;
static const double LEAST_BENEFIT = 0.01; // of a filter
static const double SPLIT_SHARE = 0.25;   // of the jumps
static const double FEASIBLE = 0.005;     // an excess that the final penalty would not leave
// By the number of filters: each multiplies the optima by about the number of places that it can
// take.
static const size_t STARTS[LAW_MAX_FILTERS + 1] = {8, 30, 140};
enum { SHORT_DESCENT = 30, LONG_DESCENT = 60, JUMP_ROUNDS = 2, FINALISTS = 4, BOLD_TRIES = 150 };

typedef struct {
    Arena *arena;
    const SearchProblem *problem;
    size_t filters; // how many of those that can be switched are on
    unsigned long seed;
    Population population;
    bool wary; // of traps; see unless_trapped
} Multistart;

typedef enum { START_AT_RANDOM, START_BY_JUMP, START_FROM_BEST } StartKind;

typedef struct {
    StartKind start;
    size_t count;
    MeritFunction merit_function;
    int steps;
} Round;

static bool is_on(const Knobs *knobs, size_t filter) {
    return knobs->value[filter_knob(filter, FILTER_HZ)] != 0;
}

// A filter that is partly kept is always drawn. Of the others, multistart->filters are.
static Knobs random_filters(const Multistart *multistart, const KnownPlant *known, Random *random) {
    const DesignSpace *space = multistart->problem->space;
    Knobs knobs = {0};
    size_t left = multistart->filters, first = random_index(random, LAW_MAX_FILTERS);
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++) {
        size_t filter = (first + i) % LAW_MAX_FILTERS;
        if (space_own_filter(space, filter) && left == 0)
            continue;
        left -= space_own_filter(space, filter);
        start_draw_filter(space, known, filter, random, &knobs);
    }
    return knobs;
}

static Iterate starting_point(const Multistart *multistart, const Round *round, Descent *descent,
                              size_t index, Random *random) {
    const PlantSet *plants = multistart->problem->plants;
    const KnownPlant *known = &plants->items[index % plants->count];
    for (int i = 0; round->start == START_AT_RANDOM && index % 3 == 2 && i < BOLD_TRIES; i++) {
        Iterate bold = start_boldly(descent, &round->merit_function, known, random,
                                    random_filters(multistart, known, random));
        if (isfinite(bold.merit))
            return bold;
    }
    if (round->start == START_AT_RANDOM)
        return start_draw_gains(descent, &round->merit_function, known, random,
                                random_filters(multistart, known, random));
    if (round->start == START_FROM_BEST)
        return start_lower_gains(descent, &round->merit_function,
                                 multistart->population.items[index].knobs);
    Knobs knobs = multistart->population
                      .items[index % min_size(multistart->population.count, 1 + round->count / 8)]
                      .knobs;
    size_t filter = random_index(random, LAW_MAX_FILTERS);
    filter = is_on(&knobs, filter) ? filter : 1 - filter;
    if (random_uniform(random, 0, 1) >= SPLIT_SHARE ||
        !start_split_notch(round->merit_function.space, 1 - filter, random, &knobs))
        start_draw_filter(round->merit_function.space, known, filter, random, &knobs);
    return start_draw_gains(descent, &round->merit_function, known, random, knobs);
}

static int by_merit(const void *a, const void *b) {
    const Iterate *first = a, *second = b;
    if (first->merit != second->merit)
        return first->merit < second->merit ? -1 : 1;
    return (first->knobs.value[KNOB_P] > second->knobs.value[KNOB_P]) -
           (first->knobs.value[KNOB_P] < second->knobs.value[KNOB_P]);
}

static bool near(double a, double b, double ratio) {
    return a <= ratio * b && b <= ratio * a;
}

// Two notches can change places.
static bool same_optimum(const Iterate *a, const Iterate *b) {
    const double *x = a->knobs.value, *y = b->knobs.value;
    size_t first = filter_knob(0, FILTER_HZ), second = filter_knob(1, FILTER_HZ);
    return fabs(a->merit - b->merit) < 0.03 && near(x[KNOB_I], y[KNOB_I], 1.15) &&
           near(fmin(x[first], x[second]), fmin(y[first], y[second]), 1.08) &&
           near(fmax(x[first], x[second]), fmax(y[first], y[second]), 1.08);
}

// The best first, each optimum once, and none that is unstable.
static void rank(Population *population) {
    qsort(population->items, population->count, sizeof(Iterate), by_merit);
    size_t kept = 0;
    for (size_t i = 0; i < population->count && isfinite(population->items[i].merit); i++) {
        bool known = false;
        for (size_t j = kept;
             j-- > 0 && !known && population->items[i].merit - population->items[j].merit < 0.03;)
            known = same_optimum(&population->items[i], &population->items[j]);
        if (!known)
            population->items[kept++] = population->items[i];
    }
    population->count = kept;
}

// A loose penalty also rewards an optimum beyond the limits from which no path leads back, and a
// few of those would crowd out all others. They go to the end of the ranking.
static Iterate unless_trapped(Descent *descent, MeritFunction merit_function, Iterate iterate) {
    static const double TRAPPED = 0.01, DEMOTION = 100;
    enum { PROBE_STEPS = 10 };
    if (merit_function.penalty_weight >= MEDIUM_PENALTY)
        return iterate;
    merit_function.penalty_weight = MEDIUM_PENALTY;
    Iterate probe = descent_run(descent, &merit_function, &iterate.knobs, PROBE_STEPS);
    merit_function.penalty_weight = TIGHT_PENALTY;
    probe = descent_run(descent, &merit_function, &probe.knobs, PROBE_STEPS);
    iterate.merit += largest_excess(&probe) > TRAPPED ? DEMOTION : 0;
    return iterate;
}

// Newcomers join the population; those that carry on replace it.
static void run_round(Multistart *multistart, Round round) {
    if (round.start != START_AT_RANDOM && multistart->population.count == 0)
        return;
    if (round.start == START_FROM_BEST)
        round.count = min_size(round.count, multistart->population.count);
    Iterate *results = NEW(multistart->arena, Iterate, round.count);
#pragma omp parallel
    {
        Arena scratch = {0};
        Descent *descent = descent_new(&scratch, round.merit_function.grid);
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < round.count; i++) {
            results[i] = starting_point(multistart, &round, descent, i,
                                        random_new(&scratch, multistart->seed + i));
            if (!isfinite(results[i].merit))
                continue;
            results[i] =
                descent_run(descent, &round.merit_function, &results[i].knobs, round.steps);
            if (multistart->wary)
                results[i] = unless_trapped(descent, round.merit_function, results[i]);
        }
        arena_free(&scratch);
    }
    multistart->seed += round.count;
    if (round.start == START_FROM_BEST)
        multistart->population.count = 0;
    for (size_t i = 0; i < round.count; i++)
        LIST_PUSH(multistart->arena, &multistart->population, results[i]);
    rank(&multistart->population);
}

static MeritFunction merit_on(const SearchProblem *problem, const Grid *grid,
                              double penalty_weight) {
    return (MeritFunction){.grid = grid, .space = problem->space, .penalty_weight = penalty_weight};
}

MeritFunction search_final_merit(const SearchProblem *problem) {
    return merit_on(problem, problem->fine, FINAL_PENALTY);
}

// Under a tight penalty a descent crawls along a curved valley, and stops short of its end. Easing
// the penalty again lets it move on.
static void follow_valley(Multistart *multistart) {
    enum { MOST_LAPS = 4 };
    const double weights[] = {MEDIUM_PENALTY, TIGHT_PENALTY, FINAL_PENALTY};
    const SearchProblem *problem = multistart->problem;
    Population *population = &multistart->population;
    for (int lap = 0; lap < MOST_LAPS && population->count > 0; lap++) {
        Iterate before = population->items[0];
        for (size_t i = 0; i < COUNT_OF(weights); i++)
            run_round(multistart,
                      (Round){START_FROM_BEST, 1, merit_on(problem, problem->fine, weights[i]),
                              LONG_DESCENT});
        double gain = population->count > 0 ? before.merit - population->items[0].merit : 0;
        if (!(gain > 0)) {
            population->items[0] = before;
            population->count = 1;
        }
        if (!(gain > LEAST_BENEFIT))
            return;
    }
}

// Successive halving: each round takes fewer and runs them longer or on a finer grid, so that all
// cost about the same. The shares are empirical; bench/ shows what a longer search would add. The
// population holds the leaders of the multistart with one filter more, each with either filter off.
static Population run_multistart(Multistart *multistart, Population *reserves) {
    const SearchProblem *problem = multistart->problem;
    size_t starts = (size_t)ceil(problem->effort * (double)STARTS[multistart->filters]);
    MeritFunction soft = merit_on(problem, problem->coarse, LOOSE_PENALTY);
    run_round(multistart,
              (Round){START_FROM_BEST, multistart->population.count, soft, SHORT_DESCENT});
    run_round(multistart, (Round){START_AT_RANDOM, starts, soft, SHORT_DESCENT});
    for (int i = 0; i < JUMP_ROUNDS && multistart->filters == LAW_MAX_FILTERS; i++) {
        run_round(multistart, (Round){START_FROM_BEST, starts / 5 + 2, soft, LONG_DESCENT});
        run_round(multistart, (Round){START_BY_JUMP, starts / 3 + 2, soft, SHORT_DESCENT});
    }
    run_round(multistart, (Round){START_FROM_BEST, starts / 6 + 2, soft, LONG_DESCENT});
    run_round(multistart,
              (Round){START_FROM_BEST, starts / 12 + 2,
                      merit_on(problem, problem->coarse, MEDIUM_PENALTY), LONG_DESCENT});
    for (size_t i = 0; i < multistart->population.count; i++)
        LIST_PUSH(multistart->arena, reserves, multistart->population.items[i]);
    size_t finalists = multistart->filters == LAW_MAX_FILTERS
                           ? (size_t)ceil(FINALISTS * sqrt(problem->effort))
                           : 2;
    run_round(multistart, (Round){START_FROM_BEST, finalists,
                                  merit_on(problem, problem->fine, MEDIUM_PENALTY), LONG_DESCENT});
    Population leaders = multistart->population;
    leaders.items = arena_copy(multistart->arena, leaders.items, leaders.count, sizeof(Iterate));
    run_round(multistart, (Round){START_FROM_BEST, finalists / 2,
                                  merit_on(problem, problem->fine, TIGHT_PENALTY), LONG_DESCENT});
    run_round(multistart, (Round){START_FROM_BEST, 1, search_final_merit(problem), LONG_DESCENT});
    follow_valley(multistart);
    return leaders;
}

static Population with_a_filter_less(Arena *arena, const DesignSpace *space,
                                     const Population *leaders) {
    Population population = {0};
    for (size_t i = 0; i < leaders->count; i++)
        for (size_t filter = 0; filter < LAW_MAX_FILTERS; filter++)
            if (space_own_filter(space, filter) && is_on(&leaders->items[i].knobs, filter)) {
                LIST_PUSH(arena, &population, leaders->items[i]);
                population.items[population.count - 1].knobs.value[filter_knob(filter, FILTER_HZ)] =
                    0;
            }
    return population;
}

Optima search_optima(Arena *arena, const SearchProblem *problem) {
    Optima optima = {0};
    size_t owned = 0;
    for (size_t i = 0; i < LAW_MAX_FILTERS; i++)
        owned += space_own_filter(problem->space, i);
    Population leaders = {0};
    for (size_t filters = LAW_MAX_FILTERS + 1; filters-- > 0;) {
        optima.with_filters[filters] = (Iterate){.merit = INFINITY};
        if (filters > owned)
            continue;
        Population richer = leaders;
        // Probing for traps doubles the work, so it is done only after falling into one.
        for (int wary = 0; wary < 2; wary++) {
            Multistart multistart = {arena,
                                     problem,
                                     filters,
                                     1000003 * filters,
                                     with_a_filter_less(arena, problem->space, &richer),
                                     wary};
            leaders = run_multistart(&multistart, &optima.reserves);
            if (multistart.population.count == 0)
                break;
            const Iterate *best = &multistart.population.items[0];
            if (best->merit < optima.with_filters[filters].merit)
                optima.with_filters[filters] = *best;
            if (largest_excess(best) < FEASIBLE)
                break;
        }
    }
    return optima;
}

Iterate search_pick(const Optima *optima) {
    Iterate best = optima->with_filters[LAW_MAX_FILTERS];
    for (size_t filters = LAW_MAX_FILTERS; filters-- > 0;)
        if (optima->with_filters[filters].merit < best.merit + portable_log(1 + LEAST_BENEFIT))
            best = optima->with_filters[filters];
    return best;
}

Iterate search_reserve(Arena *arena, const SearchProblem *problem, const Optima *optima) {
    static const double ROOM = 0.01;
    Multistart multistart = {arena, problem, .population = optima->reserves};
    multistart.population.items = arena_copy(arena, multistart.population.items,
                                             multistart.population.count, sizeof(Iterate));
    const double weights[] = {MEDIUM_PENALTY, TIGHT_PENALTY, FINAL_PENALTY};
    for (size_t i = 0; i < COUNT_OF(weights); i++)
        run_round(&multistart,
                  (Round){START_FROM_BEST, multistart.population.count,
                          merit_inside(merit_on(problem, problem->fine, weights[i]), ROOM),
                          LONG_DESCENT});
    for (size_t i = 0; i < multistart.population.count; i++)
        if (largest_excess(&multistart.population.items[i]) < ROOM / 2)
            return multistart.population.items[i];
    return (Iterate){.merit = INFINITY};
}
