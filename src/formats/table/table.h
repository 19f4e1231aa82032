// The one table reader: XPS gatherings, native or saved by scripts, plain tables, and the
// variables of MAT, NumPy and HDF5 files.
#pragma once

#include "base/capture.h"
#include "base/findings.h"
#include "base/text.h"
#include "formats/source.h"

typedef struct {
    const char *column[ROLE_COUNT]; // from --column: a name or a number from 1; NULL to guess
    double period_s;                // from --period; 0 when not given
    bool picks_columns;             // the caller does, so two columns that fit one role get no note
} TableOptions;

// Fills the columns, the period and the axes. A table whose columns have no known role still
// reads, with one axis that has no signals: the command says which option it needs.
bool table_read(Arena *arena, const Source *source, const TableOptions *given, Capture *capture,
                Findings *findings, Error *error);
// Calibration can skip a lost sample, so these signals may hold NaN; no other does.
bool table_role_allows_gaps(Role role);
// "XCD" or "Agito" when the columns have that controller's own signal names, else NULL.
const char *table_controller(const Capture *capture);
// Appends a capture's columns in the controller's own form.
void gathering_write(Text *text, const Capture *capture);
