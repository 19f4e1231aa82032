// A figure as native charts in a workbook: one chart a panel, over the thinned series, which are
// written to a sheet of their own.
#pragma once

#include "report/figure.h"

#include <xlsxwriter.h>

typedef struct {
    Arena *arena;
    lxw_workbook *file;
    lxw_worksheet *sheet; // where the charts stand
    lxw_format *heading;
    size_t most_vertices; // of a series
    size_t figures;
    lxw_row_t row;               // the first free one of `sheet`
    lxw_row_t page_row;          // where the last printed page starts
    LIST(lxw_row_t) page_breaks; // so that no chart is cut in two
} Charts;

void workbook_chart(Charts *charts, const Figure *figure);
// Clean text that is short enough for a cell.
const char *workbook_text(Arena *arena, const char *text);
// The number format with so many decimals.
const char *workbook_decimals(Arena *arena, int decimals);
