// Settling time jumps whenever a swing of the error drops inside the window, so it has no useful
// slope. An evolution strategy needs none: each generation's children are the best tunings so far,
// disturbed at random, and only those within the limits are simulated.
#include "tune/settle.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/random.h"

#include <stdlib.h>

enum { PARENTS = 6, CHILDREN = 24, GENERATIONS = 36, MOST_DRAWS = 40 };
static const double INSIDE = 2e-3; // the limits, so that rounding keeps them

typedef struct {
    Knobs knobs;
    double cost, tie; // the settling time, then the error that is left
} Member;

typedef struct {
    Workshop *workshop;
    Landscape landscape;
    TestMove move;
} Contest;

// A move that never settles costs the whole time and more.
static Member member_of(const Contest *contest, const Knobs *knobs) {
    Arena scratch = {0};
    Corrector corrector = dials_rounded_corrector(contest->landscape.dials, knobs);
    MoveOutcome outcome =
        move_trial(&scratch, &contest->move, contest->workshop->problem.plants, &corrector);
    arena_free(&scratch);
    double time_s =
        isnan(outcome.summary.settling_s) ? 2 * contest->move.settle_s : outcome.summary.settling_s;
    return (Member){*knobs, outcome.tripped ? INFINITY : time_s, outcome.tail};
}

static Knobs disturbed(const Dials *dials, const Knobs *parent, Random *random) {
    Knobs child = *parent;
    double reach = random_log_uniform(random, 0.02, 0.8);
    for (size_t i = 0; i < KNOB_COUNT; i++)
        if (knob_is_live(dials, parent, i) && random_uniform(random, 0, 1) < 0.6)
            child.value[i] =
                clamp(child.value[i] * portable_exp(random_uniform(random, -reach, reach)),
                      dials->low[i], dials->high[i]);
    return child;
}

static Member child_of(const Contest *contest, Walker *walker, const Member *parent,
                       Random *random) {
    for (int i = 0; i < MOST_DRAWS && isfinite(parent->tie); i++) {
        Knobs knobs = disturbed(contest->landscape.dials, &parent->knobs, random);
        Tuned tuned = walker_try(walker, &contest->landscape, &knobs);
        if (isfinite(tuned.merit) && tuned.worst <= 0 && tuned.noise_excess <= 0)
            return member_of(contest, &knobs);
    }
    return (Member){.cost = INFINITY, .tie = INFINITY};
}

static int by_cost(const void *a, const void *b) {
    const Member *first = a, *second = b;
    if (first->cost != second->cost)
        return first->cost < second->cost ? -1 : 1;
    return (first->tie > second->tie) - (first->tie < second->tie);
}

static void breed(const Contest *contest, Member *members, unsigned long seed) {
#pragma omp parallel
    {
        Arena scratch = {0};
        Walker *walker = walker_new(&scratch, contest->landscape.grid);
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < CHILDREN; i++)
            members[PARENTS + i] =
                child_of(contest, walker, &members[i % PARENTS], random_new(&scratch, seed + i));
        arena_free(&scratch);
    }
    qsort(members, PARENTS + CHILDREN, sizeof *members, by_cost);
}

Design settle_fastest(Workshop *workshop, const TestMove *move, const Design *starts,
                      size_t count) {
    Contest contest = {workshop, search_final_landscape(&workshop->problem), *move};
    contest.landscape.backoff = contest.landscape.noise_backoff = INSIDE;
    // Each start has a line of its own, since the best at first may not lead furthest.
    Member members[PARENTS + CHILDREN], finalists[PARENTS * (GENERATIONS + 1)];
    size_t finalist_count = 0;
    for (size_t start = 0; start < count; start++) {
        for (size_t i = 0; i < PARENTS; i++)
            members[i] = i ? members[0] : member_of(&contest, &starts[start].knobs);
        finalists[finalist_count++] = members[0];
        for (size_t generation = 0; generation < GENERATIONS / count; generation++)
            breed(&contest, members, CHILDREN * (generation + GENERATIONS * start));
        for (size_t i = 0; i < PARENTS; i++)
            finalists[finalist_count++] = members[i];
    }
    qsort(finalists, finalist_count, sizeof *finalists, by_cost);
    Design design = {0};
    for (size_t i = 0; i < finalist_count && !design.found && isfinite(finalists[i].cost); i++)
        design = design_exactly(workshop, &finalists[i].knobs);
    return design;
}
