// The best feedback within a set of limits: searched, rounded to the digits that are written, and
// proved again after that.
#pragma once

#include "tune/assessment.h"
#include "tune/obstacles.h"
#include "tune/search.h"

typedef struct {
    Clause broken; // by the nearest miss
    bool found;    // else `assessment` is of the nearest miss, if any loop was stable
    Knobs knobs;
    Assessment assessment;
    size_t obstacle_count;
    Obstacle obstacles[MOST_OBSTACLES]; // what holds it back, the largest share first
} Design;

// The search's grids, which a later step may need again.
typedef struct {
    Arena *arena;
    SearchProblem problem;
    Grid coarse, fine;
} Optimizer;

Optimizer *optimizer_new(Arena *arena, const PlantSet *plants, const DesignSpace *space,
                         Limits limits, double effort);
Design design_best(Optimizer *optimizer);
// Rounds and proves a given tuning, without moving it.
Design design_exactly(Optimizer *optimizer, const Knobs *knobs);
// The error and the largest excess of any corrector, on the fine grid.
Iterate optimizer_evaluate(Optimizer *optimizer, const Corrector *corrector);
