// The error over position. Moves of like speed and length are averaged as one group, over position
// and over time, so that the two views, and groups of other speeds, can be held against each other.
#pragma once

#include "analyze/moves.h"
#include "analyze/spectrum.h"

enum { MOST_PASS_GROUPS = 4 };

typedef struct {
    double speed;  // the highest
    double length; // in position units
    size_t rows;   // of all its moves
    Spectrum over_position, over_time;
} PassGroup;

typedef struct {
    size_t count;
    PassGroup groups[MOST_PASS_GROUPS];
} Passes;

// `signal` starts at the first row of `span`.
Passes study_passes(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                    const double *signal);
