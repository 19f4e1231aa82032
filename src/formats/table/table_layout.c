// Finds the table in a file from its first lines: the separator, which columns hold numbers, where
// the rows start, and the controller's own first line if it is there.
#include "formats/table/table_layout.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum {
    PREAMBLE_LIMIT = 5000,   // lines before the first row
    PREAMBLE_SIZE = 4 << 20, // and their bytes
    SAMPLE_ROWS = 200,       // lines that start like a number
    SAMPLE_SIZE = 1 << 20,   // bytes, for very wide tables
    SMALL_TABLE = 4 << 20,   // only these are searched for line ends inside quotes
    ROWS_THAT_SETTLE_IT = 3, // after so many rows, a line of words is no longer the header
};

static bool starts_like_a_number(const char *at) {
    at += strspn(at, " \t\",;|+-.");
    return isdigit((unsigned char)*at) != 0;
}

static bool take_sample(Arena *arena, const Layout *layout, Sample *sample, Error *error) {
    size_t rows = 0, size = 0;
    const char *at = layout->start;
    for (size_t line = 1; at < layout->end && sample->count < PREAMBLE_LIMIT; line++) {
        const char *end = decode_line_end(at, layout->end);
        if (end - at > LINE_LENGTH_LIMIT)
            return FAIL(error, "%s:%zu: the line is longer than the limit of %d bytes",
                        layout->source->name, line, LINE_LENGTH_LIMIT);
        if (at + strspn(at, " \t,;") < end) {
            LIST_PUSH(arena, sample, (SampleLine){at, end, line, .cells.text.arena = arena});
            rows += starts_like_a_number(at);
            size += (size_t)(end - at);
        }
        if (rows >= SAMPLE_ROWS || size > PREAMBLE_SIZE ||
            (size > SAMPLE_SIZE && rows > ROWS_THAT_SETTLE_IT))
            break;
        at = decode_next_line(end, layout->end);
    }
    return true;
}

static bool has_usual_width(const SampleLine *line, const Layout *layout) {
    return !line->cells.comment && line->numbers > 0 && line->cells.count >= layout->width;
}

static HeaderField survey_field(const Sample *sample, size_t from, const Layout *layout,
                                size_t index) {
    size_t numbers = 0, words = 0, directions = 0;
    for (size_t i = from; i < sample->count; i++) {
        const SampleLine *line = &sample->items[i];
        if (!has_usual_width(line, layout) || index >= line->cells.count)
            continue;
        double value = 0;
        CellContent content = cell_read(line->cells.items[index], '\0', &value);
        numbers += content == CELL_NUMBER;
        words += content == CELL_WORDS;
        directions += content == CELL_WORDS && !isnan(cell_direction(line->cells.items[index]));
    }
    return (HeaderField){.name = "",
                         .holds_words = words > numbers,
                         .holds_direction = words > numbers && 2 * directions > words};
}

static bool is_sound_row(const SampleLine *line, const Layout *layout) {
    if (!has_usual_width(line, layout))
        return false;
    for (size_t i = 0; i < layout->width; i++) {
        double value = 0;
        if (!layout->fields.items[i].holds_words &&
            cell_read(line->cells.items[i], '\0', &value) == CELL_WORDS)
            return false;
    }
    return true;
}

// The first sound row that no header follows: a preamble may hold numbers too.
static size_t find_first_row(const Sample *sample, const Layout *layout) {
    size_t first = sample->count, run = 0;
    bool words_since = false;
    for (size_t i = 0; i < sample->count && run < ROWS_THAT_SETTLE_IT; i++) {
        const SampleLine *line = &sample->items[i];
        if (is_sound_row(line, layout)) {
            run = words_since ? 1 : run + 1;
            first = run == 1 ? i : first;
            words_since = false;
        } else if (!line->cells.comment && line->numbers == 0 && line->words >= layout->width / 2 &&
                   line->cells.count >= layout->width) {
            words_since = true;
        }
    }
    return first;
}

// The controller's first line is the period and a zero for each further column.
static double native_period(const SampleLine *line) {
    double period_s = NAN, value = 0;
    if (line->cells.comment || line->numbers == 0 || line->numbers != line->cells.filled)
        return NAN;
    cell_read(line->cells.items[0], '\0', &period_s);
    for (size_t i = 1; i < line->cells.filled; i++)
        if (cell_read(line->cells.items[i], '\0', &value) != CELL_NUMBER || value != 0)
            return NAN;
    return period_s >= 0 ? period_s : NAN;
}

// Rows of numbers above the header that are not that line would be lost without a word.
static void read_preamble(const Sample *sample, size_t first_row, Layout *layout,
                          Findings *findings) {
    for (size_t i = 0; i < first_row; i++) {
        const SampleLine *line = &sample->items[i];
        // A title may have been put between that line and the names.
        bool placed = sample->items[i + 1].line == layout->header_line ||
                      (line->line < layout->header_line && line->numbers == layout->width);
        if (placed && !isnan(native_period(line)))
            layout->native_period_s = native_period(line);
        else if (is_sound_row(line, layout))
            findings_add(findings, SEVERITY_WARNING, "line-ignored",
                         "%s:%zu: these numbers stand above a header and were left out.",
                         layout->source->name, line->line);
    }
}

// "0,5,1,25" under two names.
static bool has_commas_for_both(const Sample *sample, size_t first_row, const Layout *layout) {
    if (layout->dialect.separator != ',' || layout->header_line > 0 || first_row == 0)
        return false;
    for (size_t i = first_row; i < sample->count; i++)
        if (memchr(sample->items[i].from, '.',
                   (size_t)(sample->items[i].to - sample->items[i].from)))
            return false;
    const Cells *names = &sample->items[first_row - 1].cells;
    return !names->comment && names->filled < layout->width && 2 * names->filled >= layout->width &&
           names->filled > 1;
}

static bool load_text(Arena *arena, Layout *layout, Findings *findings, Error *error) {
    static const char padding[SOURCE_PADDING];
    Decoded decoded;
    if (!decode_text(arena, layout->source, &decoded, error))
        return false;
    if (decoded.sheet.rival)
        findings_add(findings, SEVERITY_WARNING, "several-sheets",
                     "%s: the sheet \"%s\" was read. \"%s\" holds a table too; to use that, move "
                     "it to the front.",
                     layout->source->name, decoded.sheet.name, decoded.sheet.rival);
    layout->start = decoded.start;
    layout->end = decoded.end;
    Text joined = {.arena = arena};
    if (decoded.end - decoded.start < SMALL_TABLE &&
        cells_join_quoted_lines(&joined, decoded.start, decoded.end)) {
        text_append(&joined, padding, sizeof padding);
        layout->start = joined.bytes;
        layout->end = joined.bytes + joined.size - sizeof padding;
    }
    return true;
}

static bool no_rows(const Sample *sample, const Layout *layout, Error *error) {
    const char *name = layout->source->name;
    if (sample->count == 0)
        return FAIL(error, "%s: is empty", name);
    const SampleLine *last = &sample->items[sample->count - 1];
    Arena *arena = last->cells.text.arena;
    return FAIL(error, "%s:%zu: no rows of numbers were found up to this line: \"%s\"", name,
                last->line, decode_excerpt(arena, last->from, last->to));
}

static void start_rows(const Sample *sample, size_t first_row, Layout *layout, Findings *findings) {
    layout->start = sample->items[first_row].from;
    layout->first_line = sample->items[first_row].line;
    layout_find_point(sample, first_row, layout, findings);
}

static bool survey(Arena *arena, Sample *sample, Layout *layout, Findings *findings, Error *error) {
    layout->width = layout_find_separator(sample, &layout->dialect);
    if (layout->width > COLUMN_LIMIT)
        return FAIL(error, "%s: more than the limit of %d columns", layout->source->name,
                    COLUMN_LIMIT);
    size_t first_row = layout_find_scope(arena, sample, layout, findings);
    if (first_row < sample->count) {
        start_rows(sample, first_row, layout, findings);
        return true;
    }
    for (size_t i = 0; i < layout->width; i++)
        LIST_PUSH(arena, &layout->fields, survey_field(sample, 0, layout, i));
    first_row = find_first_row(sample, layout);
    if (first_row == sample->count)
        return no_rows(sample, layout, error);
    // The controller's two first lines, and nothing gathered.
    if (first_row + 2 == sample->count && !isnan(native_period(&sample->items[first_row])) &&
        sample->items[first_row + 1].words == layout->width)
        return no_rows(sample, layout, error);
    layout_find_header(arena, sample, &first_row, layout, findings);
    if (has_commas_for_both(sample, first_row, layout))
        return FAIL(
            error,
            "%s:%zu: more values than names, and no decimal point: decimal commas "
            "cannot be told from the commas between columns; save the table with semicolons",
            layout->source->name, sample->items[first_row].line);
    for (size_t i = layout->width; i < layout->fields.count; i++)
        layout->fields.items[i].holds_words =
            survey_field(sample, first_row, layout, i).holds_words;
    read_preamble(sample, first_row, layout, findings);
    start_rows(sample, first_row, layout, findings);
    return true;
}

bool layout_find(Arena *arena, const Source *source, Layout *layout, Findings *findings,
                 Error *error) {
    *layout = (Layout){.source = source, .native_period_s = NAN};
    Arena scratch = {0};
    Sample sample = {0};
    bool found = load_text(arena, layout, findings, error) &&
                 take_sample(&scratch, layout, &sample, error) &&
                 survey(arena, &sample, layout, findings, error);
    if (found)
        layout_find_end(&scratch, layout);
    arena_free(&scratch);
    return found;
}
