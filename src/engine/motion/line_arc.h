// The shape of an XPS line-arc trajectory: lines to given points, and arcs that leave in the
// direction in which the element before them ended.
#pragma once

#include "engine/motion/path.h"

typedef struct {
    bool is_arc;
    double first, second; // a line's end X and Y, or an arc's radius and sweep in degrees
    size_t line;
} LineArcElement;

typedef struct {
    double first_tangent_deg, discontinuity_deg;
    LIST(LineArcElement) elements;
} LineArc;

// A corner sharper than the file allows is an error among the trajectory's findings.
bool line_arc_plan(Trajectory *trajectory, const LineArc *shape, PathRun run, Error *error);
