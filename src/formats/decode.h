// The one text decoder: any encoding and line end that people save, to UTF-8 lines.
#pragma once

#include "base/text.h"
#include "formats/decode_characters.h"
#include "formats/source.h"
#include "formats/table/xlsx_sheet.h"

enum { LINE_LENGTH_LIMIT = 1 << 20 };
// For the files that are held as lines; tables may be as large as any source.
#define LINES_SIZE_LIMIT ((size_t)256 << 20)

typedef struct {
    const char *name; // the source's
    size_t count;
    const char **lines; // without their ends; lines[0] is line 1
} Lines;

// For small files: configurations, trajectories, scripts, JSON. A workbook gives the rows of its
// sheet, with tabs between the cells.
bool decode_lines(Arena *arena, const Source *source, Lines *lines, Error *error);

// The rest serves readers that cannot copy a file, or must write it back.

// A file's text after its byte-order mark, in bytes where ASCII is itself: UTF-8 or Windows-1252
// as saved, UTF-8 for anything else. SOURCE_PADDING zero bytes follow it.
typedef struct {
    const char *start, *end;
    size_t mark_size;
    const char *wide;  // iconv's name for the encoding that was converted, else NULL
    SheetChoice sheet; // its name is NULL unless the file is a workbook
} Decoded;

bool decode_text(Arena *arena, const Source *source, Decoded *decoded, Error *error);
// Appends `text`, a changed copy of what decode_text gave, in the source's encoding.
void decode_restore(Text *bytes, const Source *source, const Decoded *decoded, const Text *text);
// Appends UTF-8 text as it must stand among the bytes of `decoded`.
void decode_insert(Text *text, const Decoded *decoded, const char *utf8);

// The first CR or LF, else `end`.
const char *decode_line_end(const char *at, const char *end);
// Steps over the line end at `at`.
const char *decode_next_line(const char *at, const char *end);
// The lines from one line's start to `to`, a last one without its end included.
size_t decode_count_lines(const char *from, const char *to);
