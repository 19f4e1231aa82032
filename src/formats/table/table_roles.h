// Which column holds which signal: by --column, by the XPS's names, or by an obvious name.
#pragma once

#include "formats/table/table.h"

#include <stdint.h>

#define NO_COLUMN SIZE_MAX

typedef struct {
    const char *name;
    size_t column[ROLE_COUNT]; // NO_COLUMN for a signal that is absent
} AxisColumns;

typedef LIST(AxisColumns) Roles;

// Gives at least one axis. Only --column can give a role to a column that is not `usable`.
// A column without a unit gets the one that --column states, as in "y[mm]".
bool roles_assign(Arena *arena, Capture *capture, const bool *usable, const TableOptions *options,
                  Roles *roles, Findings *findings, Error *error);
// The role that a name suggests with no other column in view; ROLE_COUNT for none.
Role roles_of_name(const char *name);
