// A table that was saved as an .xlsx workbook, turned back into text for the one table reader.
#pragma once

#include "base/text.h"
#include "formats/source.h"

// Appends the visible sheet that holds the most numbers: a line a row, with tabs between cells.
bool xlsx_sheet_text(Text *text, const Source *source, Error *error);
