// Formulas as text. The rules of `check` and `size` are written in them, so that the formula a
// report shows is the very one that was computed.
//
// A formula has numbers, names, pi, + - * /, ^ with a whole exponent, brackets, and the functions
// min, max, abs, sqrt, floor, ceil, step_down(x, a, b, ...) and step_up(x, a, b, ...). The last two
// pick from rising steps the nearest at or below x, or at or above it, else the nearest there is.
// Formulas are the program's own: no user's text is ever evaluated.
#pragma once

#include "base/arena.h"

// Gives the value of each name; NaN for one that has none.
typedef struct {
    double (*value)(void *context, const char *name);
    void *context;
} FormulaNames;

// NaN when a name has no value or the formula is malformed. Every name is asked for regardless.
double formula_value(const char *formula, FormulaNames names);
// The formula with each name replaced by its value.
const char *formula_with_numbers(Arena *arena, const char *formula, FormulaNames names);
