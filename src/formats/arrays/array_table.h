// The variables of a MAT, NumPy or HDF5 file as the columns of a table.
#pragma once

#include "formats/table/table.h"
#include "formats/table/table_rows.h"

// The table has the signals that --column names and the others of their length. The names in
// `options` become those of its columns.
bool array_table(Arena *arena, const Source *source, TableOptions *options, Layout *layout,
                 Rows *rows, Findings *findings, Error *error);
