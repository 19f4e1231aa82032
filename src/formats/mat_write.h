// A MAT file of version 5, uncompressed and with no date: the same variables give the same bytes.
#pragma once

#include "base/text.h"

void mat_write_header(Text *file);
// `values` go by rows.
void mat_write_matrix(Text *file, const char *name, size_t rows, size_t columns,
                      const double *values);
// Characters beyond ASCII become "?", but for the micro sign, which becomes "u".
void mat_write_text(Text *file, const char *name, const char *text);
