// Text from a user's file, made safe to show or to write.
#pragma once

#include "base/arena.h"

// Valid UTF-8 with no control character but the line feed. NULL gives "".
const char *printable_text(Arena *arena, const char *text);
// A name as a column's in a text table: it can neither end the cell nor start a formula.
const char *printable_column_name(Arena *arena, const char *name);
