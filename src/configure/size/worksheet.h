// Works out quantities on demand and keeps each step, as an engineer's worksheet would. What the
// data sheet gives always wins over a formula.
#pragma once

#include "base/cell.h"
#include "configure/formula.h"
#include "configure/size/steps.h"

typedef struct {
    const char *name;
    double value;            // NaN for a word
    const char *text;        // as stages.ini gets it
    const StageValue *given; // NULL for one that was worked out
    const Step *step;        // NULL for one that was given, or has the parameter table's default
    const char *numbers;     // the step's formula with its numbers
    bool used;
} SheetLine;

typedef struct {
    Arena *arena;
    Stage kind; // the words that conditions look at
    LIST(SheetLine) lines;
    Words missing; // quantities that were asked for and cannot be had
    Words pending; // being worked out
} Worksheet;

// Enters what the data sheet gives, under a symbol or a key.
void worksheet_give(Worksheet *sheet, const char *name, double value, const StageValue *given);
// True when one of "Rth|Icont" was given.
bool worksheet_has(const Worksheet *sheet, const char *names);
bool worksheet_applies(const Worksheet *sheet, const Applicability *applicability);

// The quantity's line, with no text when it is missing or depends on one that is.
SheetLine worksheet_line(Worksheet *sheet, const char *name);
double worksheet_value(Worksheet *sheet, const char *name);
FormulaNames worksheet_names(Worksheet *sheet);

Cell sheet_line_cell(const SheetLine *line);
// False for one that was given, or whose formula is a bare number.
bool sheet_line_is_worked_out(const SheetLine *line);
