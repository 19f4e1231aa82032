// The global search: many short descents from random starts, of which the best go on.
#pragma once

#include "tune/descent.h"

typedef struct {
    const PlantSet *plants;
    const Dials *dials;
    const Grid *coarse, *fine;
    double effort; // 1 is the usual number of starts
} SearchProblem;

// The best tuning found for each number of the filters that tuning may switch, at the limits of
// the fine grid but for a slight excess. The merit is INFINITY where none was stable.
typedef struct {
    Tuned with_filters[MOST_FILTERS + 1];
} Optima;

Optima search_optima(const SearchProblem *problem);
// The landscape that the optima lie in.
Landscape search_final_landscape(const SearchProblem *problem);
// The best of them, leaving off each filter that buys under 1 %.
Tuned search_pick(const Optima *optima);
