// Where a table stands in its file and how it is written: all that must be known before its rows
// can be read.
#pragma once

#include "base/findings.h"
#include "formats/decode.h"
#include "formats/table/table_cells.h"

enum { COLUMN_LIMIT = 4096 };

// One of the first lines that are not blank.
typedef struct {
    const char *from, *to;
    size_t line;
    Cells cells;
    size_t numbers, words; // cells of each sort
    size_t digits;         // in its numbers
} SampleLine;

typedef LIST(SampleLine) Sample;

typedef struct {
    const char *name;     // "" when the header has none for it
    const char *unit;     // from a units row, as written; else NULL
    bool holds_words;     // mostly, in the first rows
    bool holds_direction; // words such as "up" are read as +1 and -1
    const char *label;    // what its role is guessed from, where that is not all of the name
    size_t clock;         // in a Scope export: the field that has its times
    double period_s;      // and the sample time that is stated for it, or 0
} HeaderField;

typedef struct {
    const Source *source;
    Dialect dialect;
    const char *start, *end; // of the rows; NULL where the file is not text
    size_t first_line;
    size_t width; // cells that every row must have; there may be more fields
    LIST(HeaderField) fields;
    size_t header_line;        // 0 when there is none
    bool names_mismatch;       // a line looks like one, but has another number of cells
    double native_period_s;    // from the controller's first line; NaN when there is no such line
    const char *period_origin; // where something else than that line states it: what, in words
    size_t clocks;             // the time columns of a Scope export; 0 for any other table
    const char *variables;     // as in Capture
    bool cut;                  // the line after the rows is a cut row
    const char *footer;        // text below the rows, or NULL
} Layout;

bool layout_find(Arena *arena, const Source *source, Layout *layout, Findings *findings,
                 Error *error);

// Says what was left out after the rows, once their `lines` are counted.
void layout_report_end(Arena *arena, const Layout *layout, size_t lines, Findings *findings);

// The steps of layout_find.

// Chooses the separator and splits the sample with it; returns the usual number of cells.
size_t layout_find_separator(Sample *sample, Dialect *dialect);
// Chooses the decimal mark from the rows, which start at sample line `first_row`.
void layout_find_point(const Sample *sample, size_t first_row, Layout *layout, Findings *findings);
// Names the fields from the lines before `*first_row`, and moves that back over damaged rows.
void layout_find_header(Arena *arena, const Sample *sample, size_t *first_row, Layout *layout,
                        Findings *findings);
// For a TwinCAT Scope export: names the fields, and gives the first row. Else the sample's count.
size_t layout_find_scope(Arena *arena, const Sample *sample, Layout *layout, Findings *findings);
// Moves the end of the rows back over a footer and a cut row.
void layout_find_end(Arena *arena, Layout *layout);
