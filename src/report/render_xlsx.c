// report.xlsx: the document's tables as numbers, and its figures as native charts. Text is always
// written as a string, so a name that starts with "=" never becomes a formula.
#include "base/c_locale.h"
#include "base/numeric.h"
#include "formats/system.h"
#include "report/display.h"
#include "report/render.h"
#include "report/workbook_chart.h"
#include "report/workbook_check.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xlsxwriter.h>

enum {
    FIXED_DATE = 946684800, // 1 January 2000, in place of the clock
    SUMMARY_ROWS = 40,      // a longer table gets a sheet of its own
    SUMMARY_COLUMNS = 16,   // and so does a wider one
    MOST_COLUMNS = 1024,
    PROSE_COLUMNS = 6, // merged for a paragraph
    PROSE_WIDTH = 85,  // the characters that these hold at least
    NARROWEST = 14,    // a column, in characters
    WIDEST = 66,
    LINE_POINTS = 15,
    PAPER_A4 = 9,
    MOST_DECIMALS = 20,
    CHART_VERTICES = 6000, // in all charts together; each takes two cells
    SERIES_VERTICES = 800,
};

typedef struct {
    Arena *arena;
    lxw_workbook *file;
    lxw_format *title, *bold, *prose, *header[2], *verdict;
    lxw_format *cell[2][2];                      // by flush right, then by emphasis
    lxw_format *number[2][2][MOST_DECIMALS + 1]; // by exponent, emphasis and decimals
    size_t long_tables;
} Book;

// A sheet that is filled from the top down.
typedef struct {
    lxw_worksheet *cells;
    lxw_row_t row;
    size_t widths[MOST_COLUMNS];
    bool shared; // by several tables
} Sheet;

static lxw_format *new_format(Book *book, bool bold, bool right) {
    lxw_format *format = workbook_add_format(book->file);
    if (bold)
        format_set_bold(format);
    if (right)
        format_set_align(format, LXW_ALIGN_RIGHT);
    format_set_align(format, LXW_ALIGN_VERTICAL_TOP);
    return format;
}

static lxw_format *wrapping(lxw_format *format) {
    format_set_text_wrap(format);
    return format;
}

static void make_formats(Book *book, Verdict verdict) {
    static const lxw_color_t fills[] = {
        [VERDICT_GOOD] = 0xE9F5F0, [VERDICT_CAUTION] = 0xFDF4DE, [VERDICT_BAD] = 0xFCEBE4};
    book->title = new_format(book, true, false);
    format_set_font_size(book->title, 14);
    book->bold = new_format(book, true, false);
    book->prose = wrapping(new_format(book, false, false));
    book->verdict = wrapping(new_format(book, true, false));
    format_set_bg_color(book->verdict, fills[verdict]);
    for (int right = 0; right < 2; right++) {
        book->header[right] = new_format(book, true, right);
        format_set_bottom(book->header[right], LXW_BORDER_THIN);
        format_set_bg_color(book->header[right], 0xE3E8EE);
        for (int emphasis = 0; emphasis < 2; emphasis++)
            book->cell[right][emphasis] = new_format(book, emphasis, right);
    }
}

static Sheet *new_sheet(Book *book, const char *name) {
    Sheet *sheet = NEW(book->arena, Sheet, 1);
    sheet->cells = workbook_add_worksheet(book->file, name);
    worksheet_set_paper(sheet->cells, PAPER_A4);
    worksheet_fit_to_pages(sheet->cells, 1, 0);
    return sheet;
}

static void size_columns(const Sheet *sheet) {
    for (size_t column = 0; column < MOST_COLUMNS; column++)
        if (sheet->widths[column] || column < PROSE_COLUMNS)
            worksheet_set_column(sheet->cells, column, column,
                                 clamp(1.1 * sheet->widths[column] + 2, NARROWEST, WIDEST), NULL);
}

static void put_text(Book *book, Sheet *sheet, size_t column, const char *text,
                     lxw_format *format) {
    worksheet_write_string(sheet->cells, sheet->row, column, workbook_text(book->arena, text),
                           format);
}

static void put_line(Book *book, Sheet *sheet, const char *text, lxw_format *format) {
    put_text(book, sheet, 0, text, format);
    sheet->row++;
}

// Merged cells do not grow with their text, so the height is set here.
static void put_prose(Book *book, Sheet *sheet, const char *text, lxw_format *format) {
    size_t lines = min_size(display_width(text) / PROSE_WIDTH + 1, 24);
    worksheet_merge_range(sheet->cells, sheet->row, 0, sheet->row, PROSE_COLUMNS - 1, "", format);
    worksheet_set_row(sheet->cells, sheet->row, (double)lines * LINE_POINTS, NULL);
    put_line(book, sheet, text, format);
}

static void put_code(Book *book, Sheet *sheet, const char *code) {
    while (*code) {
        size_t size = strcspn(code, "\n");
        put_line(book, sheet, text_slice(book->arena, code, size), NULL);
        code += size + (code[size] == '\n');
    }
}

// Shows a number with the digits that the page gives it. The cell holds them all.
static lxw_format *number_format(Book *book, const char *shown, bool emphasis) {
    bool exponent = strchr(shown, 'e');
    const char *point = strchr(shown, '.');
    int decimals = point ? (int)min_size(strcspn(point + 1, "e"), MOST_DECIMALS) : 0;
    lxw_format **format = &book->number[exponent][emphasis][decimals];
    if (!*format) {
        *format = new_format(book, emphasis, true);
        // "_0" leaves a digit's width free, between the number and its unit.
        format_set_num_format(*format, text_format(book->arena, "%s%s_0",
                                                   workbook_decimals(book->arena, decimals),
                                                   exponent ? "E+0" : ""));
    }
    return *format;
}

static void widen(Sheet *sheet, size_t column, const char *text) {
    sheet->widths[column] = max_size(sheet->widths[column], display_width(text));
}

static void put_cell(Book *book, Sheet *sheet, size_t column, const Cell *cell, bool right) {
    if (cell->kind == CELL_NULL)
        return;
    const char *text = display_cell(book->arena, cell);
    widen(sheet, column, text);
    if (cell_is_numeric(cell) && isfinite(cell->number)) {
        worksheet_write_number(sheet->cells, sheet->row, column, cell->number,
                               number_format(book, text, cell->emphasis));
    } else if (cell->link) {
        const char *address = display_address(book->arena, cell->link);
        worksheet_write_url(sheet->cells, sheet->row, column,
                            text_format(book->arena, "external:%s", address), NULL);
        put_text(book, sheet, column, text, workbook_get_default_url_format(book->file));
    } else {
        put_text(book, sheet, column, text,
                 display_width(text) > WIDEST ? book->prose : book->cell[right][cell->emphasis]);
    }
}

static void put_table(Book *book, Sheet *sheet, const Table *table) {
    size_t width = min_size(table->width, MOST_COLUMNS);
    bool *right = NEW(book->arena, bool, width);
    for (size_t column = 0; column < width; column++) {
        right[column] = table_column_is_numeric(table, column);
        if (!table_has_header(table))
            continue;
        const char *label = display_field(book->arena, &table->fields[column]);
        put_text(book, sheet, column, label, book->header[right[column]]);
        widen(sheet, column, label);
    }
    sheet->row += table_has_header(table);
    for (size_t row = 0; row < table_rows(table); row++, sheet->row++)
        for (size_t column = 0; column < width; column++) {
            const Cell *cell = table_at(table, row, column);
            // Words at the end of a row may run on, and so widen no other table's column.
            if (sheet->shared && column + 1 == width && !right[column] && cell->kind == CELL_TEXT &&
                !cell->link)
                put_text(book, sheet, column, cell->text, book->cell[false][cell->emphasis]);
            else
                put_cell(book, sheet, column, cell, right[column]);
        }
}

static void put_sheet(Book *book, const char *name, const Table *table) {
    if (table_rows(table) == 0)
        return;
    Sheet *sheet = new_sheet(book, name);
    worksheet_freeze_panes(sheet->cells, table_has_header(table), 0);
    put_table(book, sheet, table);
    size_columns(sheet);
}

static void place_table(Book *book, Sheet *summary, const Table *table) {
    if (table->title)
        put_line(book, summary, table->title, book->bold);
    if (table_rows(table) <= SUMMARY_ROWS && table->width <= SUMMARY_COLUMNS) {
        put_table(book, summary, table);
        return;
    }
    const char *name = text_format(book->arena, "Table %zu", ++book->long_tables);
    put_line(book, summary,
             text_format(book->arena, "%zu rows, on the sheet \"%s\".", table_rows(table), name),
             NULL);
    put_sheet(book, name, table);
}

static const Table *findings_table(Arena *arena, const Findings *findings) {
    static const Field fields[] = {{.label = "Severity"}, {.label = "Id"}, {.label = "Message"}};
    Table *table = NEW(arena, Table, 1);
    *table =
        (Table){.arena = arena, .kind = TABLE_GRID, .width = COUNT_OF(fields), .fields = fields};
    for (size_t i = 0; i < findings->count; i++) {
        table_cell(table, cell_text(severity_name(findings->items[i].severity)));
        table_cell(table, cell_text(findings->items[i].id));
        table_cell(table, cell_text(findings->items[i].message));
    }
    return table;
}

static void put_findings(Book *book, Sheet *summary, const Findings *findings) {
    put_line(book, summary, "Findings", book->bold);
    size_t shown = min_size(findings->count, SUMMARY_ROWS / 4);
    for (size_t i = 0; i < shown; i++)
        put_prose(book, summary,
                  text_format(book->arena, "%s: %s", severity_name(findings->items[i].severity),
                              findings->items[i].message),
                  book->prose);
    if (shown < findings->count)
        put_line(book, summary,
                 text_format(book->arena, "%zu more on the sheet \"Findings\".",
                             findings->count - shown),
                 NULL);
}

static void put_charts(Book *book, const Blocks *blocks, lxw_worksheet *sheet) {
    Charts charts = {.arena = book->arena,
                     .file = book->file,
                     .sheet = sheet,
                     .heading = book->bold,
                     .most_vertices = display_vertices(blocks, CHART_VERTICES, SERIES_VERTICES)};
    for (size_t i = 0; i < blocks->count; i++)
        if (blocks->items[i].kind == BLOCK_FIGURE)
            workbook_chart(&charts, blocks->items[i].figure);
    LIST_PUSH(book->arena, &charts.page_breaks, 0);
    worksheet_set_h_pagebreaks(sheet, charts.page_breaks.items);
}

static bool has_figure(const Blocks *blocks) {
    for (size_t i = 0; i < blocks->count; i++)
        if (blocks->items[i].kind == BLOCK_FIGURE)
            return true;
    return false;
}

static void fill_book(Book *book, const Document *document) {
    Blocks blocks = display_blocks(book->arena, document, SHOW_REPORT);
    Findings findings = display_findings(book->arena, document);
    Sheet *summary = new_sheet(book, "Summary");
    summary->shared = true;
    Sheet *charts = has_figure(&blocks) ? new_sheet(book, "Charts") : NULL;
    put_line(book, summary, display_title(book->arena, document), book->title);
    if (document->job->verdict_text)
        put_prose(book, summary, document->job->verdict_text, book->verdict);
    for (size_t i = 0; i < blocks.count; i++) {
        const Block *block = &blocks.items[i];
        if (block->kind == BLOCK_FIGURE || (block->kind == BLOCK_FINDINGS && findings.count == 0))
            continue;
        summary->row++;
        if (block->kind == BLOCK_TABLE)
            place_table(book, summary, block->table);
        else if (block->kind == BLOCK_FINDINGS)
            put_findings(book, summary, &findings);
        else if (block->kind == BLOCK_HEADING)
            put_line(book, summary, block->text, book->title);
        else if (block->kind == BLOCK_PARAGRAPH)
            put_prose(book, summary, block->text, book->prose);
        else if (block->kind == BLOCK_CODE)
            put_code(book, summary, block->text);
    }
    size_columns(summary);
    put_sheet(book, "Findings", findings_table(book->arena, &findings));
    put_sheet(book, "Settings", display_settings(book->arena, document));
    if (document->job->columns.count)
        put_sheet(book, "Columns used", display_columns(book->arena, document));
    put_sheet(book, "Inputs", display_inputs(book->arena, document));
    if (charts)
        put_charts(book, &blocks, charts->cells);
}

static const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && access(folder, W_OK) == 0 ? folder : P_tmpdir;
}

static bool write_book(Arena *arena, const char *path, const Document *document, Error *error) {
    lxw_workbook_options options = {.tmpdir = (char *)temporary_folder()};
    Book book = {.arena = arena, .file = workbook_new_opt(path, &options)};
    if (!book.file)
        return FAIL(error, "report.xlsx: cannot start a workbook");
    lxw_doc_properties properties = {
        .title = (char *)workbook_text(arena, display_title(arena, document)),
        .author = "stagelab",
        .created = FIXED_DATE};
    workbook_set_properties(book.file, &properties);
    make_formats(&book, document->job->verdict);
    fill_book(&book, document);
    lxw_error status = workbook_close(book.file);
    return status == LXW_NO_ERROR || FAIL(error, "report.xlsx: %s", lxw_strerror(status));
}

static void read_all(Text *out, int file) {
    char block[BUFSIZ];
    for (ssize_t size; (size = read(file, block, sizeof block)) > 0;)
        text_append(out, block, (size_t)size);
}

// The library can only write to a path. Where an open file has one, it loses its name at once, so
// that even a kill cannot leave it behind.
static bool write_through_file(Text *bytes, const Document *document, Error *error) {
    char *name = text_format(bytes->arena, "%s/stagelab-XXXXXX", temporary_folder());
    int file = mkstemp(name);
    if (file < 0)
        return FAIL(error, "report.xlsx: cannot make a temporary file in %s: %s",
                    temporary_folder(), strerror(errno));
    const char *handle = system_path_of_open_file(bytes->arena, file);
    bool nameless = handle && unlink(name) == 0;
    bool done = write_book(bytes->arena, nameless ? handle : name, document, error);
    read_all(bytes, file);
    close(file);
    if (!nameless)
        unlink(name);
    return done;
}

bool render_xlsx(Text *out, const Document *document, Error *error) {
    Arena scratch = {0};
    Text bytes = {.arena = &scratch};
    locale_t before = c_locale_enter(); // the library prints its numbers with printf
    bool done = write_through_file(&bytes, document, error);
    c_locale_leave(before);
    if (done && !workbook_is_whole(text_string(&bytes), bytes.size))
        done =
            FAIL(error, "report.xlsx: cannot write its temporary files whole; is the disk full?");
    text_append(out, bytes.bytes, bytes.size);
    arena_free(&scratch);
    return done;
}
