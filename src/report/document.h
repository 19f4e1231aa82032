// The neutral document that every command fills and four renderers show. A number is entered once,
// in a table cell that carries its place in result.json, so the four cannot disagree.
// Strings are borrowed, plain UTF-8 text; the renderers escape them.
#pragma once

#include "report/figure.h"
#include "workflow/job.h"

// Where a block shows. A cell with a path is in result.json wherever else it shows.
typedef enum {
    SHOW_JSON_ONLY,
    SHOW_REPORT,  // report.html and report.xlsx
    SHOW_SUMMARY, // those and the terminal, whose summary must fit one screen
} Show;

typedef struct {
    const char *key;   // in each record of result.json, dots allowed; NULL to leave it out
    const char *label; // for people; NULL for a field that only result.json has
    const char *unit;  // may be NULL
} Field;

typedef enum { TABLE_VALUES, TABLE_RECORDS, TABLE_GRID } TableKind;

// Cells by rows. TABLE_VALUES has three to a row (label, value, unit) and shows no header.
typedef struct {
    Arena *arena;
    TableKind kind;
    const char *title;
    const char *path; // the object of TABLE_VALUES ("" for the top), the array of TABLE_RECORDS
    size_t width;
    const Field *fields;
    LIST(Cell) cells;
} Table;

typedef enum {
    BLOCK_HEADING,
    BLOCK_PARAGRAPH,
    BLOCK_CODE,
    BLOCK_TABLE,
    BLOCK_FIGURE,
    BLOCK_FINDINGS
} BlockKind;

typedef struct {
    BlockKind kind;
    Show show;
    const char *text;
    Table *table;
    Figure *figure;
} Block;

typedef struct {
    Arena *arena;
    const char *command, *title;
    const char *subject; // the positioner or the file that it is about
    const Job *job;      // has the inputs, settings, findings, verdict and files
    LIST(Block) blocks;
} Document;

Document *document_new(const Job *job, const char *command);

void document_heading(Document *document, const char *text);
PRINTF_LIKE(3) void document_paragraph(Document *document, Show show, const char *format, ...);
// Lines to copy as they are.
void document_code(Document *document, Show show, const char *text);
// Puts the findings here. Without this call they follow the verdict.
void document_place_findings(Document *document);
Figure *document_figure(Document *document, const char *title, Scale x);

// Named values, which become members of the object at `path`.
Table *document_values(Document *document, Show show, const char *title, const char *path);
void table_value(Table *table, Field field, Cell value);

// Rows that become the objects of the array at `path`, which exists even when it is empty.
// With NULL for `path` they are only shown. The fields are copied.
Table *document_records(Document *document, Show show, const char *title, const char *path,
                        const Field *fields, size_t width);
// Adds `width` cells.
void table_record(Table *table, const Cell *cells);

// Any other table, filled cell by cell.
Table *document_grid(Document *document, Show show, const char *title, const Field *fields,
                     size_t width);
void table_cell(Table *table, Cell cell);
PRINTF_LIKE(3) void table_cell_at(Table *table, Cell cell, const char *path_format, ...);

// One value for result.json alone.
PRINTF_LIKE(3) void document_key(Document *document, Cell cell, const char *path_format, ...);
