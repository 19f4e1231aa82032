// The workbook part lists the sheets, its relationships say where each is stored, and a sheet's
// text cells point into a table of shared strings (ECMA-376, part 1, section 18).
#include "formats/table/xlsx_sheet.h"

#include "base/numeric.h"
#include "formats/table/xlsx_package.h"

#include <stdlib.h>
#include <string.h>

enum {
    ROW_LIMIT = 1 << 20, // the format's own
    CELLS_IN_A_ROW = 1 << 14,
    SHEET_LIMIT = 1000,
    NOTES_RATIO = 4, // a sheet with so many times fewer numbers than another holds notes
};

typedef struct {
    const char *name, *id, *part;
    Text text;
    size_t numbers, rows, width;
} Sheet;

typedef struct {
    Arena *arena;
    LIST(Sheet) sheets;
    const char *strings_part;
    LIST(const char *) strings;
    size_t written; // by all sheets
    // Where the parser is:
    Sheet *sheet;
    size_t tabs, next_column;
    Text value;
    bool in_value, in_phonetics, shared;
} Workbook;

static bool is(const char *name, const char *wanted) {
    return strcmp(name, wanted) == 0;
}

static bool open_in_workbook(void *state, const char *name, const char **attributes) {
    Workbook *book = state;
    if (is(name, "sheet") && !strcasestr(xlsx_attribute(attributes, "state"), "hidden"))
        LIST_PUSH(book->arena, &book->sheets,
                  (Sheet){text_format(book->arena, "%s", xlsx_attribute(attributes, "name")),
                          text_format(book->arena, "%s", xlsx_attribute(attributes, "id")),
                          .text = {.arena = book->arena}});
    return book->sheets.count <= SHEET_LIMIT;
}

static const char *target_of(Arena *arena, const char **attributes) {
    const char *target = xlsx_attribute(attributes, "Target");
    return target[0] == '/' ? text_format(arena, "%s", target + 1)
                            : text_format(arena, "xl/%s", target);
}

static bool open_in_relationships(void *state, const char *name, const char **attributes) {
    Workbook *book = state;
    if (!is(name, "Relationship"))
        return true;
    if (strstr(xlsx_attribute(attributes, "Type"), "sharedStrings"))
        book->strings_part = target_of(book->arena, attributes);
    for (size_t i = 0; i < book->sheets.count; i++) {
        Sheet *sheet = &book->sheets.items[i];
        if (!sheet->part && is(sheet->id, xlsx_attribute(attributes, "Id")))
            sheet->part = target_of(book->arena, attributes);
    }
    return true;
}

// <v> holds a number or an index, <t> a piece of text; <rPh> only says how to pronounce it.
static void track_value(Workbook *book, const char *name, bool opens) {
    if (is(name, "rPh"))
        book->in_phonetics = opens;
    if (is(name, "v") || is(name, "t"))
        book->in_value = opens && !book->in_phonetics;
    if (opens && (is(name, "si") || is(name, "c")))
        book->value.size = 0;
}

static void add_to_value(void *state, const char *bytes, size_t size) {
    Workbook *book = state;
    if (book->in_value)
        text_append(&book->value, bytes, size);
}

static const char *value_so_far(Workbook *book) {
    text_append(&book->value, "", 0);
    for (char *at = book->value.bytes; (at = strpbrk(at, "\t\r\n"));)
        *at = ' ';
    return book->value.bytes;
}

static bool open_in_strings(void *state, const char *name, const char **attributes) {
    (void)attributes;
    track_value(state, name, true);
    return true;
}

static bool close_in_strings(void *state, const char *name) {
    Workbook *book = state;
    track_value(book, name, false);
    if (is(name, "si"))
        LIST_PUSH(book->arena, &book->strings, text_format(book->arena, "%s", value_so_far(book)));
    return true;
}

static bool put(Workbook *book, const char *text) {
    size_t size = strlen(text);
    text_append(&book->sheet->text, text, size);
    book->written += size;
    return book->written <= XLSX_SIZE_LIMIT;
}

static bool start_row(Workbook *book, const char *reference) {
    Sheet *sheet = book->sheet;
    size_t row = reference[0] ? strtoul(reference, NULL, 10) : sheet->rows + 1;
    if (row <= sheet->rows || row > ROW_LIMIT)
        return false;
    for (; sheet->rows < row; sheet->rows++)
        put(book, sheet->rows ? "\n" : "");
    book->tabs = book->next_column = 0;
    return true;
}

static bool start_cell(Workbook *book, const char **attributes) {
    size_t column = 0;
    const char *letter = xlsx_attribute(attributes, "r");
    for (; *letter >= 'A' && *letter <= 'Z' && column <= CELLS_IN_A_ROW; letter++)
        column = 26 * column + (size_t)(*letter - 'A' + 1);
    column = column ? column : book->next_column + 1;
    bool in_order = column > book->next_column;
    book->next_column = column;
    book->shared = is(xlsx_attribute(attributes, "t"), "s");
    return in_order && column <= CELLS_IN_A_ROW && book->sheet->rows > 0;
}

static bool end_cell(Workbook *book) {
    const char *value = value_so_far(book);
    if (book->shared && value[0]) {
        size_t index = strtoul(value, NULL, 10);
        if (index >= book->strings.count)
            return false;
        value = book->strings.items[index];
    }
    if (!value[0])
        return true;
    for (; book->tabs + 1 < book->next_column; book->tabs++)
        put(book, "\t");
    book->sheet->numbers += strspn(value, "+-0123456789") > 0;
    book->sheet->width = max_size(book->sheet->width, book->next_column);
    return put(book, value);
}

static bool open_in_sheet(void *state, const char *name, const char **attributes) {
    track_value(state, name, true);
    if (is(name, "row"))
        return start_row(state, xlsx_attribute(attributes, "r"));
    return !is(name, "c") || start_cell(state, attributes);
}

static bool close_in_sheet(void *state, const char *name) {
    track_value(state, name, false);
    return !is(name, "c") || end_cell(state);
}

static bool read_sheets(XlsxPackage *package, Workbook *book, Error *error) {
    XlsxEvents list = {book, open_in_workbook, NULL, NULL};
    XlsxEvents places = {book, open_in_relationships, NULL, NULL};
    XlsxEvents strings = {book, open_in_strings, add_to_value, close_in_strings};
    XlsxEvents cells = {book, open_in_sheet, add_to_value, close_in_sheet};
    if (!xlsx_read_part(package, "xl/workbook.xml", &list, error) ||
        !xlsx_read_part(package, "xl/_rels/workbook.xml.rels", &places, error) ||
        (book->strings_part && !xlsx_read_part(package, book->strings_part, &strings, error)))
        return false;
    for (size_t i = 0; i < book->sheets.count; i++) {
        book->sheet = &book->sheets.items[i];
        if (book->sheet->part && !xlsx_read_part(package, book->sheet->part, &cells, error))
            return false;
    }
    return true;
}

static const Sheet *choose_sheet(Arena *arena, const Workbook *book, SheetChoice *choice) {
    size_t most = 0;
    for (size_t i = 0; i < book->sheets.count; i++)
        most = max_size(most, book->sheets.items[i].numbers);
    const Sheet *chosen = NULL;
    for (size_t i = 0; i < book->sheets.count && !choice->rival; i++) {
        const Sheet *sheet = &book->sheets.items[i];
        if (sheet->numbers == 0 || NOTES_RATIO * sheet->numbers < most)
            continue;
        *(chosen ? &choice->rival : &choice->name) = text_format(arena, "%s", sheet->name);
        chosen = chosen ? chosen : sheet;
    }
    return chosen;
}

// A sheet leaves out its empty cells, and a row of text must not look cut short.
static bool append_padded(Text *text, const Sheet *sheet) {
    for (const char *line = sheet->text.bytes; *line && text->size <= XLSX_SIZE_LIMIT;) {
        size_t size = strcspn(line, "\n"), cells = 1;
        for (size_t i = 0; i < size; i++)
            cells += line[i] == '\t';
        text_append(text, line, size);
        for (; size > 0 && cells < sheet->width; cells++)
            text_append(text, "\t", 1);
        text_append(text, "\n", 1);
        line += size + (line[size] == '\n');
    }
    return text->size <= XLSX_SIZE_LIMIT;
}

static bool convert(Arena *scratch, Text *text, const Source *source, SheetChoice *choice,
                    Error *error) {
    XlsxPackage *package = xlsx_open(scratch, source, error);
    if (!package)
        return false;
    if (!xlsx_has_part(package, "xl/workbook.xml"))
        return FAIL(error,
                    "%s: is a zip archive but no .xlsx workbook; unpack it, or save the "
                    "table as .xlsx or .csv",
                    source->name);
    Workbook book = {.arena = scratch, .value = {.arena = scratch}};
    if (!read_sheets(package, &book, error))
        return false;
    const Sheet *sheet = choose_sheet(text->arena, &book, choice);
    if (!sheet)
        return FAIL(error, "%s: no visible sheet holds rows of numbers", source->name);
    return append_padded(text, sheet) || FAIL(error, "%s: the sheet is beyond the limit of %zu MiB",
                                              source->name, XLSX_SIZE_LIMIT >> 20);
}

bool xlsx_sheet_text(Text *text, const Source *source, SheetChoice *choice, Error *error) {
    Arena scratch = {0};
    *choice = (SheetChoice){0};
    bool converted = convert(&scratch, text, source, choice, error);
    arena_free(&scratch);
    return converted;
}
