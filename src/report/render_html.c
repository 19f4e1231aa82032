// report.html: one file that needs no network and runs no script. The verdict comes first, then
// the document's blocks, then the settings and inputs that the result rests on.
#include "base/numeric.h"
#include "report/display.h"
#include "report/page_style.h"
#include "report/plot/plot.h"
#include "report/render.h"

#include <string.h>

enum {
    MOST_ROWS = 200,        // of one table
    MOST_FINDINGS = 300,    // the gravest come first
    SHORT_ROWS = 30,        // a table up to this is kept on one printed page
    WIDE_COLUMNS = 9,       // a table from this is set smaller
    LONG_WORD = 40,         // may be broken anywhere
    PAGE_VERTICES = 150000, // at about ten bytes each
    SERIES_VERTICES = 6000,
};

static void put_element(Text *out, const char *tag, const char *text) {
    text_printf(out, "<%s>", tag);
    display_markup(out, text);
    text_printf(out, "</%.*s>", (int)strcspn(tag, " "), tag);
}

// The characters from the decimal point on; 0 for a whole number or one with an exponent.
static size_t fraction_size(const char *number) {
    const char *point = strchr(number, '.');
    return point && !strchr(point, 'e') ? strlen(point) : 0;
}

typedef struct {
    bool numeric, units;
    size_t fraction; // the longest, where the column is aligned on the decimal point
} ColumnStyle;

static ColumnStyle column_style(Arena *arena, const Table *table, size_t column, size_t rows) {
    ColumnStyle style = {.numeric = table_column_is_numeric(table, column),
                         .units = text_same(table->fields[column].label, "Unit")};
    for (size_t row = 0; table->kind == TABLE_RECORDS && row < rows; row++) {
        const Cell *cell = table_at(table, row, column);
        const char *text = cell_is_numeric(cell) ? display_cell(arena, cell) : "";
        if (strchr(text, 'e'))
            return (ColumnStyle){.numeric = true};
        style.fraction = max_size(style.fraction, fraction_size(text));
    }
    return style;
}

static void put_cell(Text *out, Arena *arena, const Cell *cell, ColumnStyle style) {
    const char *text = display_cell(arena, cell);
    if (style.units)
        text = display_powers(arena, text);
    const char *classes =
        text_format(arena, "%s%s%s%s", style.numeric ? " n" : "",
                    style.numeric && cell->kind == CELL_TEXT ? " t" : "",
                    cell->emphasis ? " e" : "", strlen(text) > LONG_WORD ? " long" : "");
    text_printf(out, classes[0] ? "<td class=\"%s\">" : "<td>", classes + (classes[0] != '\0'));
    if (cell->link)
        text_printf(out, "<a href=\"%s\">", display_address(arena, cell->link));
    display_markup(out, cell->kind == CELL_NULL ? "\u2013" : text);
    if (cell->link)
        text_printf(out, "</a>");
    // Unseen digits line up the decimal points, and stay out of copied text.
    size_t fraction = fraction_size(text);
    if (cell_is_numeric(cell) && fraction < style.fraction)
        text_printf(out, "<i data-pad=\"%.*s\"></i>", (int)(style.fraction - fraction),
                    fraction ? "00000000000000000000" : ".0000000000000000000");
    text_printf(out, "</td>");
}

static void put_header(Text *out, Arena *arena, const Table *table, const ColumnStyle *styles) {
    bool units = false;
    for (size_t column = 0; column < table->width; column++)
        units |= table->fields[column].unit != NULL;
    text_printf(out, "<thead><tr>");
    for (size_t column = 0; column < table->width; column++) {
        const Field *field = &table->fields[column];
        text_printf(out, "<th%s>", styles[column].numeric ? " class=\"n\"" : "");
        display_markup(out, field->label);
        if (field->unit && field->unit[0]) {
            text_printf(out, " <small>(");
            display_markup(out, display_powers(arena, field->unit));
            text_printf(out, ")</small>");
        } else if (units) { // keeps the labels on one line
            text_printf(out, "<small></small>");
        }
        text_printf(out, "</th>");
    }
    text_printf(out, "</tr></thead>\n");
}

static bool is_in_json(const Table *table) {
    for (size_t column = 0; column < table->width; column++)
        if (table_at(table, table_rows(table) - 1, column)->path)
            return true;
    return false;
}

static void put_table(Text *out, const Table *table) {
    Arena scratch = {0};
    size_t all = table_rows(table), rows = min_size(all, MOST_ROWS);
    ColumnStyle *styles = NEW(&scratch, ColumnStyle, table->width);
    for (size_t column = 0; column < table->width; column++)
        styles[column] = column_style(&scratch, table, column, rows);
    text_printf(out, "<div class=\"table%s%s\"><table>", rows <= SHORT_ROWS ? " short" : "",
                table->width >= WIDE_COLUMNS ? " wide" : "");
    if (table->title)
        put_element(out, "caption", table->title);
    if (table_has_header(table))
        put_header(out, &scratch, table, styles);
    text_printf(out, "<tbody>\n");
    for (size_t row = 0; row < rows; row++) {
        text_printf(out, "<tr>");
        for (size_t column = 0; column < table->width; column++)
            put_cell(out, &scratch, table_at(table, row, column), styles[column]);
        text_printf(out, "</tr>\n");
    }
    text_printf(out, "</tbody></table>");
    if (rows < all)
        text_printf(out,
                    "<p class=\"more\">The first %zu of %zu rows. The rest are in "
                    "report.xlsx%s.</p>",
                    rows, all, is_in_json(table) ? " and result.json" : "");
    text_printf(out, "</div>\n");
    arena_free(&scratch);
}

static void put_findings(Text *out, const Findings *findings) {
    size_t shown = min_size(findings->count, MOST_FINDINGS);
    if (shown == 0)
        return;
    text_printf(out, "<h3>Findings</h3>\n<ul class=\"findings\">\n");
    for (size_t i = 0; i < shown; i++) {
        const char *severity = severity_name(findings->items[i].severity);
        text_printf(out, "<li><b class=\"%s\">%s</b> ", severity, severity);
        display_markup(out, findings->items[i].message);
        text_printf(out, " ");
        put_element(out, "code", findings->items[i].id);
        text_printf(out, "</li>\n");
    }
    text_printf(out, "</ul>\n");
    if (shown < findings->count)
        text_printf(out,
                    "<p class=\"more\">The first %zu of %zu findings. The rest are in "
                    "report.xlsx and result.json.</p>\n",
                    shown, findings->count);
}

static bool is_kind(const Blocks *blocks, size_t index, BlockKind kind) {
    return index < blocks->count && blocks->items[index].kind == kind;
}

static bool put_figure(Text *out, const Figure *figure, size_t number, bool second, size_t vertices,
                       Error *error) {
    text_printf(out, "<figure%s><figcaption><b>Figure %zu. ",
                second               ? " class=\"half second\""
                : figure->half_width ? " class=\"half\""
                                     : "",
                number);
    display_markup(out, figure->title);
    text_printf(out, "</b></figcaption>\n");
    if (!plot_figure(out, figure, vertices, error))
        return false;
    if (figure->caption)
        put_element(out, "p class=\"caption\"", figure->caption);
    text_printf(out, "</figure>"); // white space here would part two halves
    return true;
}

static bool put_blocks(Text *out, Arena *arena, const Document *document, Error *error) {
    Blocks blocks = display_blocks(arena, document, SHOW_REPORT);
    Findings findings = display_findings(arena, document);
    size_t figures = 0, vertices = display_vertices(&blocks, PAGE_VERTICES, SERIES_VERTICES);
    bool half_open = false;
    for (size_t i = 0; i < blocks.count; i++) {
        const Block *block = &blocks.items[i];
        bool half = block->kind == BLOCK_FIGURE && block->figure->half_width;
        if (block->kind == BLOCK_FIGURE) {
            if (!put_figure(out, block->figure, ++figures, half && half_open, vertices, error))
                return false;
        } else if (block->kind == BLOCK_TABLE) {
            // Tables that follow each other stand side by side where there is room.
            text_printf(out, "%s",
                        is_kind(&blocks, i - 1, BLOCK_TABLE) ? "" : "<div class=\"tables\">");
            put_table(out, block->table);
            text_printf(out, "%s", is_kind(&blocks, i + 1, BLOCK_TABLE) ? "" : "</div>\n");
        } else if (block->kind == BLOCK_FINDINGS) {
            put_findings(out, &findings);
        } else {
            put_element(out,
                        block->kind == BLOCK_HEADING ? "h2"
                        : block->kind == BLOCK_CODE  ? "pre"
                                                     : "p",
                        block->text);
            text_printf(out, "\n");
        }
        half_open = half && !half_open;
    }
    return true;
}

static void put_opening(Text *out, Arena *arena, const Document *document) {
    text_printf(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                     "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n");
    put_element(out, "title", display_title(arena, document));
    page_style(out);
    text_printf(out, "</head>\n<body>\n<header><h1>");
    display_markup(out, document->title);
    if (document->subject) {
        text_printf(out, " ");
        put_element(out, "span", document->subject);
    }
    text_printf(out, "</h1></header>\n");
    if (document->job->verdict_text) {
        text_printf(out, "<p class=\"verdict %s\"><b>%s</b> ", verdict_name(document->job->verdict),
                    verdict_heading(document->job->verdict));
        display_markup(out, document->job->verdict_text);
        text_printf(out, "</p>\n");
    }
}

static void put_appendix(Text *out, const char *heading, const Table *table) {
    if (table_rows(table) == 0)
        return;
    text_printf(out, "<section class=\"appendix\"><h2>%s</h2>\n", heading);
    put_table(out, table);
    text_printf(out, "</section>\n");
}

static void put_closing(Text *out, Arena *arena, const Document *document) {
    put_appendix(out, "Settings in force", display_settings(arena, document));
    if (document->job->columns.count)
        put_appendix(out, "Columns used", display_columns(arena, document));
    put_appendix(out, "Inputs", display_inputs(arena, document));
    text_printf(out,
                "<footer>Made by stagelab " STAGELAB_VERSION " %s. Beside this report: "
                "result.json, report.xlsx",
                document->command);
    for (size_t i = 0; i < min_size(document->job->files.count, SHORT_ROWS); i++) {
        text_printf(out, ", ");
        display_markup(out, document->job->files.items[i].name);
    }
    text_printf(out, "%s.</footer>\n</body>\n</html>\n",
                document->job->files.count > SHORT_ROWS ? " and more" : "");
}

bool render_html(Text *out, const Document *document, Error *error) {
    Arena scratch = {0};
    put_opening(out, &scratch, document);
    bool done = put_blocks(out, &scratch, document, error);
    put_closing(out, &scratch, document);
    arena_free(&scratch);
    return done;
}
