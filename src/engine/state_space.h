// A sampled system with one input and one output: x[k+1] = a x[k] + b u[k], y[k] = c . x[k] + d
// u[k].
#pragma once

#include "engine/plant.h"
#include "engine/transfer.h"

typedef struct {
    size_t order;
    double *a; // by rows
    double *b, *c, d;
} StateSpace;

// The linear part, from the held output to the position. The delay is in the last states.
StateSpace state_space_of_plant(Arena *arena, const Plant *plant);
StateSpace state_space_of_transfer(Arena *arena, const Transfer *transfer);
