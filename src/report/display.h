// What the renderers share: safe text, numbers as people read them, and the order of the page.
#pragma once

#include "base/decimal.h"
#include "base/printable.h"
#include "report/document.h"

// Cleans `text` and appends it as the content of an element or of a quoted attribute.
void display_markup(Text *out, const char *text);
// The characters in clean text.
size_t display_width(const char *text);
// The bytes that the first `width` characters of clean text take.
size_t display_prefix(const char *text, size_t width);

// Clean text; a dash for a value that does not exist.
const char *display_cell(Arena *arena, const Cell *cell);
// Clean text with "^2" and "^3" raised, for the units on a page.
const char *display_powers(Arena *arena, const char *text);
// "Label (unit)".
const char *display_field(Arena *arena, const Field *field);

bool cell_is_numeric(const Cell *cell);
size_t table_rows(const Table *table);
const Cell *table_at(const Table *table, size_t row, size_t column);
// True for a column with numbers in it, or with no words, which is set flush right.
bool table_column_is_numeric(const Table *table, size_t column);
// False for a table with no header, or with only empty labels.
bool table_has_header(const Table *table);

typedef LIST(Block) Blocks;

// The blocks that show at `least` or above, with the findings in their place, and with tables
// reduced to the columns that people see.
Blocks display_blocks(Arena *arena, const Document *document, Show least);
// The vertices that one series may keep, up to `most`, so that all figures keep about `total`.
size_t display_vertices(const Blocks *blocks, size_t total, size_t most);
// Errors first, then warnings, then notes; otherwise in the order found.
Findings display_findings(Arena *arena, const Document *document);
const Table *display_settings(Arena *arena, const Document *document);
const Table *display_columns(Arena *arena, const Document *document);
const Table *display_inputs(Arena *arena, const Document *document);
// The title with its subject.
const char *display_title(Arena *arena, const Document *document);
// "good", "caution" or "bad".
const char *verdict_name(Verdict verdict);
// The words above the verdict, so that its colour is not the only sign.
const char *verdict_heading(Verdict verdict);
// A relative path as an address: percent-encoded, so that it can name no scheme or host.
const char *display_address(Arena *arena, const char *path);
