#include "formats/calibration/mapping_file.h"

#include "base/numeric.h"
#include "base/scan.h"
#include "formats/decode.h"

#include <string.h>

static const char LINE_END[] = "\r\n";

typedef struct {
    size_t line;
    bool terminator;
    LIST(double) cells;
} Row;

typedef struct {
    Arena *arena;
    const char *name;
    LIST(Row) rows; // without the empty lines
    Error *error;
} Reader;

static bool read_row(Reader *reader, const char *text, Row *row) {
    text += strspn(text, BLANKS);
    row->terminator = *text == '#';
    while (*text && !row->terminator) {
        size_t size = strcspn(text, BLANKS);
        char *word = text_slice(reader->arena, text, size);
        double number;
        if (!text_to_number(word, &number))
            return FAIL(reader->error,
                        "%s:%zu: \"%.40s\" is not a number; a mapping file holds only numbers, "
                        "with decimal points and tabs between them",
                        reader->name, row->line, word);
        arena_release(reader->arena, word);
        LIST_PUSH(reader->arena, &row->cells, number);
        text += size + strspn(text + size, BLANKS);
    }
    return true;
}

static bool read_rows(Reader *reader, const Source *source) {
    Lines lines;
    if (!decode_lines(reader->arena, source, &lines, reader->error))
        return false;
    for (size_t i = 0; i < lines.count; i++) {
        Row row = {.line = i + 1};
        if (!read_row(reader, lines.lines[i], &row))
            return false;
        if (row.terminator || row.cells.count)
            LIST_PUSH(reader->arena, &reader->rows, row);
    }
    return reader->rows.count || FAIL(reader->error, "%s: the mapping file is empty", reader->name);
}

static bool has_width(const Reader *reader, const Row *row, size_t width) {
    if (row->terminator)
        return FAIL(
            reader->error,
            "%s:%zu: \"#\" only ends the tables of an XYZ file; a mapping file has no comments",
            reader->name, row->line);
    return row->cells.count == width ||
           FAIL(reader->error, "%s:%zu: expected %zu numbers on this line, found %zu", reader->name,
                row->line, width, row->cells.count);
}

static bool read_list(const Reader *reader, Mapping *mapping) {
    size_t count = reader->rows.count;
    double *position = NEW(reader->arena, double, count);
    double *error = NEW(reader->arena, double, count);
    for (size_t i = 0; i < count; i++) {
        const Row *row = &reader->rows.items[i];
        if (!has_width(reader, row, 2))
            return false;
        position[i] = row->cells.items[0];
        error[i] = row->cells.items[1];
    }
    *mapping = (Mapping){1, {count}, {position}, error};
    return true;
}

// How many matrices there are, and how many lines each has under its header.
static bool count_matrices(const Reader *reader, size_t axes, size_t *matrices, size_t *lines) {
    const Row *rows = reader->rows.items;
    size_t count = reader->rows.count, height = 0;
    while (height < count && !rows[height].terminator)
        height++;
    if (height < 2 || rows[0].cells.count < 2)
        return FAIL(reader->error, "%s:%zu: expected a line of Y positions, then a line for each X",
                    reader->name, rows[0].line);
    *lines = height - 1;
    *matrices = axes == 2 ? 1 : count / (height + 1);
    if (axes == 2 && height < count)
        return FAIL(reader->error, "%s:%zu: \"#\" belongs in an XYZ file, not in an XY file",
                    reader->name, rows[height].line);
    if (axes == 2)
        return true;
    for (size_t i = 0; i < count; i++)
        if (rows[i].terminator != (i % (height + 1) == height))
            return FAIL(reader->error, "%s:%zu: every table must have %zu lines and then \"#\"",
                        reader->name, rows[i].line, height);
    // The manual's examples end with one stray line.
    return count % (height + 1) <= 1 ||
           FAIL(reader->error, "%s:%zu: the last table does not end with \"#\"", reader->name,
                rows[count - 1].line);
}

// After the first matrix a position may be left as 0.
static bool repeats(const Reader *reader, const Row *row, size_t cell, double position) {
    double found = row->cells.items[cell];
    return found == 0 || found == position ||
           FAIL(reader->error, "%s:%zu: position %.10g differs from the first table's %.10g",
                reader->name, row->line, found, position);
}

static bool read_matrix(const Reader *reader, const Row *header, const Mapping *mapping,
                        double *error) {
    size_t lines = mapping->count[0], columns = mapping->count[1];
    for (size_t y = 0; y < columns; y++)
        if (!repeats(reader, header, 1 + y, mapping->position[1][y]))
            return false;
    for (size_t x = 0; x < lines; x++) {
        if (!repeats(reader, header + 1 + x, 0, mapping->position[0][x]))
            return false;
        for (size_t y = 0; y < columns; y++)
            error[y * lines + x] = header[1 + x].cells.items[1 + y];
    }
    return true;
}

static bool read_matrices(const Reader *reader, size_t axes, Mapping *mapping) {
    size_t matrices, lines;
    if (!count_matrices(reader, axes, &matrices, &lines))
        return false;
    const Row *rows = reader->rows.items;
    size_t columns = rows[0].cells.count - 1, stride = lines + 2;
    for (size_t i = 0; i < matrices * stride - 1; i++)
        if (!rows[i].terminator && !has_width(reader, &rows[i], columns + 1))
            return false;
    if (axes == 2 && rows[0].cells.items[0] != 0)
        return FAIL(reader->error, "%s:%zu: the first entry of an XY file must be 0", reader->name,
                    rows[0].line);
    double *x = NEW(reader->arena, double, lines), *z = NEW(reader->arena, double, matrices);
    size_t size = lines * columns * matrices;
    double *error = NEW(reader->arena, double, size);
    for (size_t i = 0; i < lines; i++)
        x[i] = rows[1 + i].cells.items[0];
    *mapping = (Mapping){axes, {lines, columns, matrices}, {x, rows[0].cells.items + 1, z}, error};
    for (size_t i = 0; i < matrices; i++) {
        z[i] = rows[i * stride].cells.items[0];
        if (!read_matrix(reader, rows + i * stride, mapping, error + i * lines * columns))
            return false;
    }
    return true;
}

bool mapping_file_read(Arena *arena, const Source *source, size_t axes, Mapping *mapping,
                       Error *error) {
    Reader reader = {.arena = arena, .name = source->name, .error = error};
    if (!read_rows(&reader, source))
        return false;
    return axes == 1 ? read_list(&reader, mapping) : read_matrices(&reader, axes, mapping);
}

const char *mapping_number(Arena *arena, double number) {
    char *text = text_format(arena, "%.12f", number);
    char *end = text + strlen(text);
    while (end[-1] == '0')
        end--;
    end[end[-1] == '.' ? -1 : 0] = '\0';
    return strcmp(text, "-0") == 0 ? text + 1 : text;
}

static void write_line(Text *text, double first, const double *rest, size_t count, size_t stride) {
    Arena scratch = {0};
    text_printf(text, "%s", mapping_number(&scratch, first));
    for (size_t i = 0; i < count; i++)
        text_printf(text, "\t%s", mapping_number(&scratch, rest[i * stride]));
    text_printf(text, "%s", LINE_END);
    arena_free(&scratch);
}

void mapping_file_write(Text *text, const Mapping *mapping) {
    size_t lines = mapping->count[0], columns = mapping->axes > 1 ? mapping->count[1] : 1;
    bool layered = mapping->axes == 3;
    for (size_t z = 0; z < (layered ? mapping->count[2] : 1); z++) {
        if (mapping->axes > 1)
            write_line(text, layered ? mapping->position[2][z] : 0, mapping->position[1], columns,
                       1);
        for (size_t x = 0; x < lines; x++)
            write_line(text, mapping->position[0][x], mapping->error + z * lines * columns + x,
                       columns, lines);
        if (layered)
            text_printf(text, "#%s", LINE_END);
    }
}
