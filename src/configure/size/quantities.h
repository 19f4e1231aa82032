// The quantities of a data sheet, and those that sizing works out on the way. Keys of stages.ini
// are quantities too; the parameter table describes them.
#pragma once

#include "base/arena.h"

#include <stdbool.h>

typedef struct {
    const char *symbol;  // in formulas; the manual's, where it has one
    const char *names;   // others that a data sheet may use, the plainest first: "Resistance|R"
    const char *unit;    // "units" stands for the position unit
    const char *meaning; // says also what may be given instead
    bool may_be_zero;
} SheetQuantity;

// By symbol or name. Letter case counts only where it tells two apart, as r and R; spaces,
// underscores and Greek letters are understood, so that K_t is Kt. NULL when there is none.
const SheetQuantity *quantity_find(Arena *arena, const char *name);
// The name that `name` is most likely a misspelling of, or NULL.
const char *quantity_nearest(Arena *arena, const char *name);
// "Resistance (Rmot)".
const char *quantity_label(Arena *arena, const SheetQuantity *quantity);
// By its exact symbol, or NULL.
const SheetQuantity *quantity_of(const char *symbol);
