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
    Optimizer *optimizer;
    MeritFunction merit_function;
    TestMove move;
} Evolution;

// A move that never settles costs the whole time and more.
static Member member_of(const Evolution *evolution, const Knobs *knobs) {
    Arena scratch = {0};
    Corrector corrector = space_rounded_corrector(evolution->merit_function.space, knobs);
    MoveOutcome outcome =
        move_trial(&scratch, &evolution->move, evolution->optimizer->problem.plants, &corrector);
    arena_free(&scratch);
    double time_s = isnan(outcome.summary.settling_s) ? 2 * evolution->move.settle_s
                                                      : outcome.summary.settling_s;
    return (Member){*knobs, outcome.tripped ? INFINITY : time_s, outcome.tail};
}

static Knobs disturbed(const DesignSpace *space, const Knobs *parent, Random *random) {
    Knobs child = *parent;
    double reach = random_log_uniform(random, 0.02, 0.8);
    for (size_t i = 0; i < KNOB_COUNT; i++)
        if (knob_is_live(space, parent, i) && random_uniform(random, 0, 1) < 0.6)
            child.value[i] =
                clamp(child.value[i] * portable_exp(random_uniform(random, -reach, reach)),
                      space->low[i], space->high[i]);
    return child;
}

static Member child_of(const Evolution *evolution, Descent *descent, const Member *parent,
                       Random *random) {
    for (int i = 0; i < MOST_DRAWS && isfinite(parent->tie); i++) {
        Knobs knobs = disturbed(evolution->merit_function.space, &parent->knobs, random);
        Iterate iterate = descent_evaluate(descent, &evolution->merit_function, &knobs);
        if (isfinite(iterate.merit) && largest_excess(&iterate) <= 0)
            return member_of(evolution, &knobs);
    }
    return (Member){.cost = INFINITY, .tie = INFINITY};
}

static int by_cost(const void *a, const void *b) {
    const Member *first = a, *second = b;
    if (first->cost != second->cost)
        return first->cost < second->cost ? -1 : 1;
    return (first->tie > second->tie) - (first->tie < second->tie);
}

static void breed(const Evolution *evolution, Member *members, unsigned long seed) {
#pragma omp parallel
    {
        Arena scratch = {0};
        Descent *descent = descent_new(&scratch, evolution->merit_function.grid);
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < CHILDREN; i++)
            members[PARENTS + i] =
                child_of(evolution, descent, &members[i % PARENTS], random_new(&scratch, seed + i));
        arena_free(&scratch);
    }
    qsort(members, PARENTS + CHILDREN, sizeof *members, by_cost);
}

Design settle_fastest(Optimizer *optimizer, const TestMove *move, const Design *starts,
                      size_t count) {
    Evolution evolution = {optimizer, search_final_merit(&optimizer->problem), *move};
    evolution.merit_function = merit_inside(evolution.merit_function, INSIDE);
    // Each start has a line of its own, since the best at first may not lead furthest.
    Member members[PARENTS + CHILDREN], finalists[PARENTS * (GENERATIONS + 1)];
    size_t finalist_count = 0;
    for (size_t start = 0; start < count; start++) {
        for (size_t i = 0; i < PARENTS; i++)
            members[i] = i ? members[0] : member_of(&evolution, &starts[start].knobs);
        finalists[finalist_count++] = members[0];
        for (size_t generation = 0; generation < GENERATIONS / count; generation++)
            breed(&evolution, members, CHILDREN * (generation + GENERATIONS * start));
        for (size_t i = 0; i < PARENTS; i++)
            finalists[finalist_count++] = members[i];
    }
    qsort(finalists, finalist_count, sizeof *finalists, by_cost);
    Design design = {0};
    for (size_t i = 0; i < finalist_count && !design.found && isfinite(finalists[i].cost); i++)
        design = design_exactly(optimizer, &finalists[i].knobs);
    return design;
}
