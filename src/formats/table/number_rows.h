// The rows of numbers in the XPS's trajectory files. The controller wants commas between them and
// takes ";" for the start of a comment, which no table does; people also save these files with
// semicolons, tabs, spaces, quotes and decimal commas.
#pragma once

#include "base/findings.h"
#include "formats/decode.h"

enum { ROW_MAX_FIELDS = 128 };

typedef enum {
    SPELLING_CONTROLLER, // commas or blanks between numbers, and decimal points
    SPELLING_SEMICOLONS, // and either decimal mark
    SPELLING_BLANKS,     // and decimal commas
} Spelling;

typedef struct {
    size_t count;
    struct {
        const char *text;
        int size;
        double number; // NaN for a word
    } fields[ROW_MAX_FIELDS];
    size_t numbers;      // of the fields
    bool foreign;        // the controller would not read it so
    const char *trouble; // why it cannot be read at all, or NULL
} Row;

typedef struct {
    size_t rows, width;
    LIST(double) numbers;
    LIST(size_t) lines;
    LIST(const char *) outputs; // the GPIO names above the numbers
} NumberRows;

// The spelling that most of these texts have.
Spelling rows_spelling(const char *const *texts, size_t count);
// A blank line or a comment has no fields.
void row_split(const char *text, Spelling spelling, Row *row);
// Warns, once for a file, that the controller needs another spelling.
void rows_warn_of_spelling(Findings *findings, const char *name, size_t line);

// Reads a file of rows that all have the same width. `findings` may be NULL.
bool number_rows_read(Arena *arena, const Lines *lines, NumberRows *rows, Findings *findings,
                      Error *error);
