// A broken line with few corners that stays close to many points: the knots go where the curve
// bends, and their values are those of least squares.
#pragma once

#include "base/arena.h"
#include "engine/compensation/mapping.h"

typedef struct {
    size_t count;
    const double *x, *y, *weight; // x rises; weights are positive
    size_t required;              // a point that must be a knot, as both ends are
    size_t least, most;           // knots
    double price;                 // the weighted squares that a knot must save
} KnotProblem;

Mapping knots_place(Arena *arena, const KnotProblem *problem);
