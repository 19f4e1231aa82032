// A table that was saved as an .xlsx workbook, turned back into text for the one table reader.
#pragma once

#include "base/text.h"
#include "formats/source.h"

typedef struct {
    const char *name;
    const char *rival; // a later sheet that holds a table too, or NULL
} SheetChoice;

// Appends the first visible sheet that holds a table, not just notes: a line a row, with tabs
// between the cells, so that line numbers are row numbers.
bool xlsx_sheet_text(Text *text, const Source *source, SheetChoice *choice, Error *error);
