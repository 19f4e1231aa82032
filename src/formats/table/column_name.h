// What a column's name says: "pos_mm", "Pos [mm]" and "POS / MM" are the same words and unit.
#pragma once

#include "base/text.h"
#include "base/units.h"

typedef struct {
    const char *words; // in lower case, one space apart, without the unit
    const char *unit;  // in its usual ASCII spelling where it is known ("um"); NULL for none
} ColumnName;

ColumnName column_name_parse(Arena *arena, const char *name);
// A cell of a units row, such as "[µm]", as a unit; NULL for "" and "-".
const char *column_unit_parse(Arena *arena, const char *text);
bool column_unit_is_known(const char *text);
// The known unit in "y[mm]", with `*name` cut down to "y". NULL, and no change, for other names.
const char *column_unit_split(Arena *arena, const char **name);
// How many of `small` make one of `large`, as 1000 for "V" and "mV"; NaN where they do not convert.
double column_unit_ratio(const char *large, const char *small);
// NULL is of an unknown kind.
UnitKind column_unit_kind(const char *unit);
// In seconds, metres or radians; NaN for other units.
double column_unit_size(const char *unit);
