// The summary on the terminal. It must fit one screen, so it is set with ever tighter caps on
// rows and findings until it does; what is left out is counted.
#include "base/numeric.h"
#include "report/display.h"
#include "report/render.h"
#include "report/wrap.h"

#include <string.h>

enum {
    INDENT = 2,
    GAP = 2,
    NARROWEST_COLUMN = 16,
    LONGEST_PROSE = 600,
    LONGEST_PLACE = 40,
    DEEPEST_INDENT = 9
};

typedef struct {
    size_t rows, findings;
    size_t message; // characters of a finding
} Caps;

// Long findings are cut to two lines before a table of a dozen values loses a row.
static const Caps CAPS[] = {{30, 16, 600}, {20, 10, 600}, {16, 8, 600}, {14, 6, 600},
                            {12, 4, 600},  {12, 4, 260},  {12, 3, 260}, {12, 3, 170},
                            {10, 3, 170},  {8, 3, 170},   {6, 3, 170},  {3, 2, 170}};

// The bytes to keep. The cut moves back to a space where it can, lest half a number mislead.
static size_t cut_at(const char *text, size_t width) {
    size_t size = display_prefix(text, width);
    for (size_t space = size; space > size / 2; space--)
        if (text[space] == ' ')
            return space;
    return size;
}

// On one line of at most `width` characters.
static const char *shortened(Arena *arena, const char *text, size_t width) {
    char *line = display_width(text) <= width
                     ? text_format(arena, "%s", text)
                     : text_format(arena, "%.*s...", (int)cut_at(text, width - 3), text);
    for (char *feed = line; (feed = strchr(feed, '\n'));)
        *feed = ' ';
    return line;
}

static void put_prose(Text *out, const char *lead, const char *text) {
    const char *clean = printable_text(out->arena, text);
    wrap_text(out, lead, min_size(display_width(lead), DEEPEST_INDENT),
              shortened(out->arena, clean, LONGEST_PROSE), TERMINAL_COLUMNS);
}

// A table as strings. A header too wide for the screen has its units on a second line.
typedef struct {
    size_t lines, width;
    const char **text;
    size_t *widths;
    bool *numeric;
} Grid;

static Grid grid_of(Arena *arena, const Table *table, size_t rows, size_t header_lines) {
    size_t width = table->width, lines = header_lines + rows;
    Grid grid = {lines, width, NEW(arena, const char *, lines *width), NEW(arena, size_t, width),
                 NEW(arena, bool, width)};
    for (size_t column = 0; column < width; column++) {
        const Field *field = &table->fields[column];
        const char **text = grid.text + column;
        if (header_lines == 1)
            text[0] = display_field(arena, field);
        if (header_lines == 2) {
            text[0] = printable_text(arena, field->label);
            text[width] = display_field(arena, &(Field){.unit = field->unit});
            text[width] += text[width][0] == ' ';
        }
        for (size_t row = 0; row < rows; row++)
            text[(header_lines + row) * width] = display_cell(arena, table_at(table, row, column));
        for (size_t line = 0; line < lines; line++)
            grid.widths[column] = max_size(grid.widths[column], display_width(text[line * width]));
        grid.numeric[column] = table_column_is_numeric(table, column);
    }
    return grid;
}

static size_t grid_columns(const Grid *grid, size_t shown) {
    size_t total = INDENT;
    for (size_t column = 0; column < shown; column++)
        total += grid->widths[column] + (column ? GAP : 0);
    return total;
}

// Narrows the widest column of words; a number is never cut. Returns how many columns fit.
static size_t fit_grid(Grid *grid) {
    while (grid_columns(grid, grid->width) > TERMINAL_COLUMNS) {
        size_t *widest = NULL;
        for (size_t column = 0; column < grid->width; column++)
            if (!grid->numeric[column] && (!widest || grid->widths[column] > *widest))
                widest = &grid->widths[column];
        if (!widest || *widest <= NARROWEST_COLUMN)
            break;
        *widest = min_size(*widest - 1, TERMINAL_COLUMNS);
    }
    size_t shown = grid->width;
    while (shown > 0 && grid_columns(grid, shown) > TERMINAL_COLUMNS)
        shown--;
    return shown;
}

static void put_grid_line(Text *out, const Grid *grid, size_t line, size_t shown) {
    size_t owed = INDENT; // spaces wait for the next text, so that no line ends in one
    for (size_t column = 0; column < shown; column++) {
        size_t width = grid->widths[column];
        const char *text = shortened(out->arena, grid->text[line * grid->width + column], width);
        size_t padding = width - display_width(text), before = grid->numeric[column] ? padding : 0;
        owed += before;
        if (text[0]) {
            text_printf(out, "%*s%s", (int)owed, "", text);
            owed = 0;
        }
        owed += padding - before + GAP;
    }
    text_append(out, "\n", 1);
}

// "... and 1 more" would take the line that the last item needs.
static size_t capped(size_t count, size_t cap) {
    return count <= cap + 1 ? count : cap;
}

static void put_table(Text *out, const Table *table, size_t cap) {
    size_t all = table_rows(table), rows = capped(all, cap);
    Grid grid = grid_of(out->arena, table, rows, table_has_header(table));
    if (table_has_header(table) && grid_columns(&grid, grid.width) > TERMINAL_COLUMNS)
        grid = grid_of(out->arena, table, rows, 2);
    size_t shown = fit_grid(&grid);
    if (table->title)
        put_prose(out, "", table->title);
    for (size_t line = 0; line < grid.lines; line++)
        put_grid_line(out, &grid, line, shown);
    size_t hidden = grid.width - shown;
    if (rows < all)
        text_printf(out, "  ... and %zu more rows%s", all - rows, hidden ? "" : " in the report\n");
    if (hidden)
        text_printf(out, "%s and %zu more column%s in the report\n", rows < all ? "" : "  ...",
                    hidden, hidden == 1 ? "" : "s");
}

// A finding about a line of a file reads as a compiler's does, so that editors can jump to it.
static void put_finding(Text *out, const Finding *finding, size_t longest) {
    const char *message =
        shortened(out->arena, printable_text(out->arena, finding->message), longest);
    size_t name = strcspn(message, ": \n");
    size_t digits = message[name] == ':' ? strspn(message + name + 1, "0123456789") : 0;
    size_t place = name + 1 + digits;
    place =
        digits && place <= LONGEST_PLACE && strncmp(message + place, ": ", 2) == 0 ? place + 2 : 0;
    put_prose(
        out,
        text_format(out->arena, "%.*s%s: ", (int)place, message, severity_name(finding->severity)),
        message + place);
}

static void put_findings(Text *out, const Findings *findings, Caps caps) {
    size_t shown = min_size(findings->count, caps.findings);
    for (size_t i = 0; i < shown; i++)
        put_finding(out, &findings->items[i], caps.message);
    if (shown == findings->count)
        return;
    Findings rest = {.items = findings->items + shown, .count = findings->count - shown};
    const char *joint = "... and";
    for (int severity = SEVERITY_ERROR; severity >= SEVERITY_NOTE; severity--) {
        size_t count = findings_count(&rest, (Severity)severity);
        if (count) {
            text_printf(out, "%s %zu more %s%s", joint, count, severity_name((Severity)severity),
                        count == 1 ? "" : "s");
            joint = ",";
        }
    }
    text_printf(out, " in the report\n");
}

// Lines to copy are shown whole or not at all: half a set of controller calls is a hazard.
static void put_code(Text *out, const char *code, size_t cap) {
    Text lines = {.arena = out->arena};
    size_t count = 0;
    bool fits = true;
    for (const char *at = printable_text(out->arena, code); *at; count++) {
        const char *line = text_slice(out->arena, at, strcspn(at, "\n"));
        fits &= INDENT + display_width(line) <= TERMINAL_COLUMNS;
        text_printf(&lines, "%*s%s\n", INDENT, "", line);
        at += strlen(line);
        at += *at == '\n';
    }
    text_printf(out, "%s",
                fits && count <= cap ? text_string(&lines)
                                     : "  (the lines to copy are in the report)\n");
}

static size_t count_lines(const Text *text) {
    size_t lines = 0;
    for (size_t i = 0; i < text->size; i++)
        lines += text->bytes[i] == '\n';
    return lines;
}

static Text set_block(Arena *arena, const Block *block, const Findings *findings, Caps caps) {
    Text text = {.arena = arena};
    if (block->kind == BLOCK_TABLE)
        put_table(&text, block->table, caps.rows);
    else if (block->kind == BLOCK_FINDINGS)
        put_findings(&text, findings, caps);
    else if (block->kind == BLOCK_CODE)
        put_code(&text, block->text, caps.rows);
    else if (block->kind != BLOCK_FIGURE)
        put_prose(&text, "", block->text);
    return text;
}

// Appends the blocks that fit, the findings always, and returns how many did not.
static size_t put_blocks(Text *out, const Blocks *blocks, const Findings *findings, Caps caps) {
    Text found = set_block(out->arena, &(Block){.kind = BLOCK_FINDINGS}, findings, caps);
    size_t lines = count_lines(out) + (found.size ? count_lines(&found) + 1 : 0), left_out = 0;
    for (size_t i = 0; i < blocks->count; i++) {
        const Block *block = &blocks->items[i];
        Text text = set_block(out->arena, block, findings, caps);
        if (block->kind != BLOCK_FINDINGS && (lines += count_lines(&text) + 1) >= TERMINAL_LINES)
            left_out++;
        else if (text.size)
            text_printf(out, "%s%s", block->kind == BLOCK_CODE ? "" : "\n", text.bytes);
    }
    return left_out;
}

void render_terminal(Text *out, const Document *document) {
    Arena scratch = {0};
    Blocks blocks = display_blocks(&scratch, document, SHOW_SUMMARY);
    Findings findings = display_findings(&scratch, document);
    Text summary = {0};
    size_t left_out = 1;
    for (size_t i = 0; i < COUNT_OF(CAPS) && left_out; i++) {
        summary = (Text){.arena = &scratch};
        put_prose(&summary, "", display_title(&scratch, document));
        if (document->job->verdict_text)
            put_prose(&summary, "", document->job->verdict_text);
        left_out = put_blocks(&summary, &blocks, &findings, CAPS[i]);
        if (!left_out && count_lines(&summary) > TERMINAL_LINES && i + 1 < COUNT_OF(CAPS))
            left_out = 1;
    }
    text_append(out, summary.bytes, summary.size);
    if (left_out)
        text_printf(out, "... and %zu more section%s in the report\n", left_out,
                    left_out == 1 ? "" : "s");
    arena_free(&scratch);
}
