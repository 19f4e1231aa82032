// The global search: many short descents from random starts, of which the best go on.
#pragma once

#include "tune/descent.h"

typedef struct {
    const PlantSet *plants;
    const DesignSpace *space;
    const Grid *coarse, *fine;
    double effort; // 1 is the usual number of starts
} SearchProblem;

typedef LIST(Iterate) Population;

// The best tuning found for each number of the filters that tuning may switch, at the limits of
// the fine grid but for a slight excess. The merit is INFINITY where none was stable.
typedef struct {
    Iterate with_filters[LAW_MAX_FILTERS + 1];
    Population reserves; // the runners-up, from the coarse grid
} Optima;

Optima search_optima(Arena *arena, const SearchProblem *problem);
// The merit function that the optima lie in.
MeritFunction search_final_merit(const SearchProblem *problem);
// The best of them, leaving off each filter that buys under 1 %.
Iterate search_pick(const Optima *optima);
// The best of the reserves that has room inside the limits, for when the pick has none: an optimum
// can lie where they cannot quite be met. The merit is INFINITY when none has.
Iterate search_reserve(Arena *arena, const SearchProblem *problem, const Optima *optima);
