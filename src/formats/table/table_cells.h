// One line of a table as cells, and what a cell holds. This is the careful path: headers, and
// every row that is not just numbers.
#pragma once

#include "base/text.h"

typedef struct {
    char separator; // ' ' stands for any run of spaces and tabs
    char point;     // the decimal mark
} Dialect;

typedef enum {
    CELL_EMPTY,
    CELL_MISSING, // NaN, inf, n/a, a spreadsheet's error, an instrument's overload
    CELL_NUMBER,
    CELL_WORDS,
} CellContent;

// `Cells cells = {.text = {.arena = arena}}`; it can be filled again and again.
typedef struct {
    Text text;
    const char **items; // UTF-8, trimmed and without quotes
    size_t count, capacity;
    size_t filled; // the count without the empty cells at the end
    bool comment;  // the line starts with #, % or //, which is left out of the cells
} Cells;

// Instruments mark an overload with 9.9e37; no measurement comes near this.
#define CELL_SIZE_LIMIT 1e30

void cells_split(Cells *cells, const char *from, const char *to, char separator);
// `*value` is NaN unless the cell is a number. The other decimal mark and thousands separators
// are accepted wherever they can be read only one way; a `point` of 0 accepts both marks.
CellContent cell_read(const char *cell, char point, double *value);
// The decimal mark that a cell proves: '.' for "1.5", ',' for "1,5", 0 for "15" or "1,500".
char cell_decimal_mark(const char *cell);
// +1 or -1 for a word such as "up" or "reverse", else NaN.
double cell_direction(const char *cell);
// Copies a text whose quoted cells hold line ends, with blanks for those; the lines that follow
// keep their numbers. False, with nothing added, when there are none.
bool cells_join_quoted_lines(Text *joined, const char *from, const char *to);
