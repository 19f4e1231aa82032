// Tells a table's separator and decimal mark. The right separator is the one that leaves the most
// digits inside well-formed numbers, in rows of one width; they count more under a header of that
// width.
#include "formats/table/table_layout.h"

#include "base/numeric.h"

#include <ctype.h>
#include <string.h>

// Where two fit equally well, the earlier is taken.
static const char SEPARATORS[] = "\t;| ,";

enum { HEADER_WEIGHT = 4 };

typedef struct {
    size_t width, digits, words;
} Fit;

static size_t count_digits(const char *text) {
    size_t count = 0;
    for (; *text; text++)
        count += isdigit((unsigned char)*text) != 0;
    return count;
}

static void split_line(SampleLine *line, char separator) {
    cells_split(&line->cells, line->from, line->to, separator);
    line->numbers = line->words = line->digits = 0;
    for (size_t i = 0; i < line->cells.filled; i++) {
        double value = 0;
        CellContent content = cell_read(line->cells.items[i], '\0', &value);
        line->numbers += content == CELL_NUMBER;
        line->words += content == CELL_WORDS;
        line->digits += content == CELL_NUMBER ? count_digits(line->cells.items[i]) : 0;
    }
}

static bool has_names_for(const Sample *sample, size_t width) {
    for (size_t i = 0; i < sample->count && width > 1; i++)
        if (sample->items[i].cells.filled == width && sample->items[i].numbers == 0 &&
            !sample->items[i].cells.comment)
            return true;
    return false;
}

// Counting numbers, not lines, keeps a long preamble of "key, value" from passing for the table.
static size_t usual_width(const Sample *sample) {
    size_t numbers[COLUMN_LIMIT + 2] = {0}, usual = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const SampleLine *line = &sample->items[i];
        size_t width = min_size(line->cells.filled, COLUMN_LIMIT + 1);
        if (line->cells.comment || line->numbers == 0)
            continue;
        numbers[width] += line->numbers;
        usual = numbers[width] >= numbers[usual] ? width : usual;
    }
    return usual;
}

static Fit try_separator(Sample *sample, char separator) {
    for (size_t i = 0; i < sample->count; i++)
        split_line(&sample->items[i], separator);
    Fit fit = {.width = usual_width(sample)};
    for (size_t i = 0; i < sample->count; i++) {
        const SampleLine *line = &sample->items[i];
        if (!line->cells.comment && line->numbers > 0 && line->cells.filled >= fit.width) {
            fit.digits += line->digits;
            fit.words += line->words;
        }
    }
    fit.digits *= has_names_for(sample, fit.width) ? HEADER_WEIGHT : 1;
    return fit;
}

// Tabs are always tried, which covers a table of one column.
static bool is_worth_trying(const Sample *sample, char separator) {
    for (size_t i = 0; i < sample->count; i++) {
        const SampleLine *line = &sample->items[i];
        for (const char *at = line->from; at < line->to; at++)
            if (*at == separator || (separator == ' ' && (*at == '\t' || (*at & 0x80))))
                return true;
    }
    return separator == '\t';
}

static bool fits_better(Fit fit, Fit best) {
    if (fit.digits != best.digits)
        return fit.digits > best.digits;
    return fit.words != best.words ? fit.words < best.words : best.width == 1 && fit.width > 1;
}

// "1,5" under a single name is one number, not two.
static bool is_one_column_of_decimal_commas(const Sample *sample) {
    bool named = false;
    for (size_t i = 0; i < sample->count; i++) {
        const SampleLine *line = &sample->items[i];
        size_t size = (size_t)(line->to - line->from);
        if (line->numbers == 0 && line->cells.count > 1)
            return false;
        if (line->numbers == 0)
            named |= !line->cells.comment && !memchr(line->from, ' ', size);
        else if (line->cells.count > 2 || memchr(line->from, '.', size))
            return false;
    }
    return named;
}

size_t layout_find_separator(Sample *sample, Dialect *dialect) {
    Fit best = {0};
    dialect->separator = SEPARATORS[0];
    for (const char *separator = SEPARATORS; *separator; separator++) {
        Fit fit = is_worth_trying(sample, *separator) ? try_separator(sample, *separator) : best;
        if (fits_better(fit, best)) {
            best = fit;
            dialect->separator = *separator;
        }
    }
    if (dialect->separator == ',' && is_one_column_of_decimal_commas(sample))
        dialect->separator = '\t';
    return try_separator(sample, dialect->separator).width;
}

// A stage at rest may fill the whole sample with zeros.
static char first_mark_between_digits(const Layout *layout) {
    for (const char *at = layout->start + 1; at < layout->end; at++)
        if ((*at == '.' || (*at == ',' && layout->dialect.separator != ',')) &&
            isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))
            return *at;
    return '.';
}

void layout_find_point(const Sample *sample, size_t first_row, Layout *layout, Findings *findings) {
    size_t points = 0, commas = 0;
    const char *doubtful = NULL;
    for (size_t i = first_row; i < sample->count; i++) {
        const Cells *cells = &sample->items[i].cells;
        for (size_t k = 0; k < cells->filled && !cells->comment; k++) {
            double value = 0;
            char mark = cell_decimal_mark(cells->items[k]);
            points += mark == '.';
            commas += mark == ',';
            if (!mark && cell_read(cells->items[k], '.', &value) == CELL_WORDS &&
                cell_read(cells->items[k], ',', &value) == CELL_NUMBER)
                doubtful = cells->items[k];
        }
    }
    layout->dialect.point = commas > points ? ','
                            : points        ? '.'
                                            : first_mark_between_digits(layout);
    if (doubtful && !commas && layout->dialect.point == ',' && layout->dialect.separator != ';')
        findings_add(findings, SEVERITY_WARNING, "decimal-comma-assumed",
                     "%s: the comma in numbers such as %s was taken for a decimal mark. If it "
                     "separates thousands, save the table without it.",
                     layout->source->name, doubtful);
}
