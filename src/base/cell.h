// One value of a result or a setting: a number, a flag, a text or nothing.
#pragma once

#include <stdbool.h>

typedef enum { CELL_NULL, CELL_NUMBER, CELL_INTEGER, CELL_FLAG, CELL_TEXT } CellKind;

typedef struct {
    CellKind kind;
    double number;
    const char *text;
    int digits;       // significant digits for people, 0 for four; files keep them all
    bool emphasis;    // a changed or offending value
    const char *link; // a relative address for the HTML and the workbook
    const char *path; // in result.json, as "modes[0].damping"; NULL for a cell only people see
} Cell;

// A number that is not finite, or NULL text, gives a null cell.
Cell cell_number(double number);
Cell cell_precise(double number, int digits);
Cell cell_integer(double number);
Cell cell_flag(bool flag);
Cell cell_text(const char *text);
