// The rows of a table as one array of doubles a field.
#pragma once

#include "formats/table/table_layout.h"

#define TABLE_VALUE_LIMIT ((size_t)500 * 1000 * 1000)

typedef struct {
    size_t count;
    double **values;  // [field][row]; NaN where a cell holds no number
    bool has_missing; // false promises that there is no NaN
    size_t lines;
    bool *skipped; // [line - first_line]: a blank line or a comment
} Rows;

bool rows_read(Arena *arena, const Layout *layout, Rows *rows, Error *error);
// These two serve messages, and search from the top.
size_t rows_line(const Rows *rows, const Layout *layout, size_t row);
const char *rows_cell(Arena *arena, const Rows *rows, const Layout *layout, size_t row,
                      size_t field);
