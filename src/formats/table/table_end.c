// The end of a table: scripts and spreadsheets leave a footer there, and a transfer that broke off
// leaves a cut row, whose last number may look sound and be wrong by orders of magnitude.
#include "formats/table/table_layout.h"

#include "base/numeric.h"

#include <stdint.h>
#include <string.h>

enum {
    FOOTER_LIMIT = 20,   // lines
    ROWS_COMPARED = 100, // to learn how long the last cell should be
    FEWEST_ROWS = 4,
    FEWEST_DECIMALS = 3,
};

typedef struct {
    const char *from, *to;
} Span;

// The line before the one that starts at `at`.
static Span line_before(const Layout *layout, const char *at) {
    at -= at > layout->start && at[-1] == '\n';
    at -= at > layout->start && at[-1] == '\r';
    Span line = {at, at};
    while (line.from > layout->start && line.from[-1] != '\n' && line.from[-1] != '\r')
        line.from--;
    return line;
}

static bool is_summary_label(const char *cell) {
    static const char *const labels[] = {"total", "totals", "sum", "mean", "average"};
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        if (text_same(cell, labels[i]))
            return true;
    return false;
}

// A footer starts with a word where a number belongs, or has nothing but words.
static bool is_footer(const Cells *cells, const Layout *layout) {
    size_t first = 0, others = 0;
    double value = 0;
    while (!cells->items[first][0])
        first++;
    const char *cell = cells->items[first];
    if (cell_read(cell, '\0', &value) != CELL_WORDS || strspn(cell, "+-.0123456789") > 0)
        return strspn(cell, "-") > 1; // a rule under the table
    for (size_t i = first; i < cells->filled; i++)
        others += cell_read(cells->items[i], '\0', &value) < CELL_WORDS && cells->items[i][0];
    return others == 0 || is_summary_label(cell) || first >= layout->fields.count ||
           !layout->fields.items[first].holds_words;
}

// The characters from the decimal mark on, the exponent included.
static size_t tail_length(const char *cell) {
    return strlen(cell + strcspn(cell, ".,eE"));
}

// Compares the last cell of a row that has no line end with the cells above it.
static bool last_cell_is_short(Arena *scratch, const Layout *layout, Span line, const Cells *last) {
    Cells cells = {.text = {.arena = scratch}};
    size_t rows = 0, shortest = SIZE_MAX, longest = 0, closed = 0;
    for (size_t i = 0; i < ROWS_COMPARED && line.from > layout->start; i++) {
        line = line_before(layout, line.from);
        cells_split(&cells, line.from, line.to, layout->dialect.separator);
        if (cells.comment || cells.filled != last->filled)
            continue;
        rows++;
        closed += cells.count > cells.filled;
        shortest = min_size(shortest, tail_length(cells.items[cells.filled - 1]));
        longest = max_size(longest, tail_length(cells.items[cells.filled - 1]));
    }
    size_t length = tail_length(last->items[last->filled - 1]);
    if (rows > 0 && closed == rows) // every other row ends in a separator
        return length < longest;
    if (rows < FEWEST_ROWS || shortest <= FEWEST_DECIMALS)
        return false;
    return length + (shortest == longest ? 0 : 1) < shortest;
}

static bool is_cut(Arena *scratch, const Layout *layout, Span line, const Cells *cells) {
    bool has_line_end = *line.to == '\n' || *line.to == '\r';
    if (cells->count < layout->width)
        return true;
    if (has_line_end || cells->count > layout->width || strchr("\" ;|", line.to[-1]) ||
        layout->fields.items[layout->width - 1].holds_words)
        return false;
    double value = 0;
    CellContent content = cell_read(cells->items[layout->width - 1], '\0', &value);
    if (content != CELL_NUMBER)
        return content != CELL_MISSING;
    return last_cell_is_short(scratch, layout, line, cells);
}

void layout_find_end(Arena *arena, Layout *layout) {
    Cells cells = {.text = {.arena = arena}};
    Span footer = {0}, line = line_before(layout, layout->end);
    for (size_t lines = 0; line.from > layout->start; line = line_before(layout, line.from)) {
        if (line.to - line.from > LINE_LENGTH_LIMIT)
            return; // for the row reader to refuse
        cells_split(&cells, line.from, line.to, layout->dialect.separator);
        if (cells.comment || cells.filled == 0)
            continue;
        if (!is_footer(&cells, layout))
            break;
        if (++lines > FOOTER_LIMIT)
            return;
        footer = line;
    }
    layout->footer = footer.from;
    layout->cut =
        cells.filled > 0 && line.from > layout->start && is_cut(arena, layout, line, &cells);
    layout->end = layout->cut ? line.from : decode_next_line(line.to, layout->end);
}

void layout_report_end(Arena *arena, const Layout *layout, size_t lines, Findings *findings) {
    const char *name = layout->source->name, *footer = layout->footer;
    size_t next_line = layout->first_line + lines;
    if (layout->cut)
        findings_add(findings, SEVERITY_WARNING, "cut-last-row",
                     "%s:%zu: the last row is cut short and was dropped.", name, next_line);
    if (footer && !(strncmp(footer, "EOF", 3) == 0 && layout->clocks > 0))
        findings_add(findings, SEVERITY_NOTE, "footer-ignored",
                     "%s:%zu: the table ends before \"%s\", which is not a row.", name,
                     next_line + decode_count_lines(layout->end, footer),
                     decode_excerpt(arena, footer, footer + strcspn(footer, "\r\n")));
}
