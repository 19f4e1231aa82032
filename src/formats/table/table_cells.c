#include "formats/table/table_cells.h"

#include "base/scan.h"
#include "formats/decode.h"
#include "formats/table/number.h"

#include <math.h>
#include <string.h>

enum { LONGEST_NUMERAL = 400, LONGEST_QUOTED_CELL = 2000 };

static const char DIGITS[] = "0123456789";

static bool ends_cell(char c, char separator) {
    return c == '\0' || c == separator || (separator == ' ' && c == '\t');
}

// The quote that closes the one at `at`; NULL when that is only an inch mark or an apostrophe.
static char *closing_quote(char *at, char separator) {
    char quote = *at;
    if (quote != '"' && quote != '\'')
        return NULL;
    while ((at = strchr(at + 1, quote)) && at[1] == quote)
        at++;
    bool last = at && (ends_cell(at[1], separator) ||
                       ends_cell(*skip_blanks(at + 1, separator), separator));
    return last ? at : NULL;
}

// Moves what stands between the quotes to the front, with "" as one quote; returns its end.
static char *unquote(char *open, const char *close) {
    char quote = *open, *to = open;
    for (const char *at = open + 1; at < close; at += *at == quote ? 2 : 1)
        *to++ = *at;
    return to;
}

// Cuts off the cell at `*cursor`, which becomes NULL after the last.
static const char *take_cell(char **cursor, char separator) {
    char *start = skip_blanks(*cursor, separator), *close = closing_quote(start, separator);
    char *stop = close ? close : start;
    while (!ends_cell(*stop, separator))
        stop++;
    *cursor = *stop ? stop + 1 : NULL;
    char *end = close ? unquote(start, close) : stop;
    while (end > start && is_blank(end[-1]))
        end--;
    *end = '\0';
    return skip_blanks(start, ' ');
}

// "#N/A" is a value, and "#,x,y" a header.
static size_t comment_mark_size(const char *line, char separator) {
    static const char *const values[] = {"#N/A", "#DIV/0", "#VALUE!", "#NUM!", "#REF!", "#NAME?"};
    for (size_t i = 0; line[0] == '#' && i < COUNT_OF(values); i++)
        if (strncmp(line, values[i], strlen(values[i])) == 0)
            return 0;
    if (line[0] == '#' && line[1] == separator && (separator == ',' || separator == ';'))
        return 0;
    return strncmp(line, "//", 2) == 0 ? 2 : strspn(line, "#%");
}

// Programs that print "%g,%g;" end each row in another separator. A comma at the very end of the
// file may be what is left of a cut number.
static void drop_row_mark(char *line, size_t size, char separator, bool has_line_end) {
    while (size > 0 && is_blank(line[size - 1]))
        size--;
    char last = size > 1 ? line[size - 1] : '\0';
    if (last != separator && (last == ';' || last == '|' || (last == ',' && has_line_end)))
        line[size - 1] = '\0';
}

void cells_split(Cells *cells, const char *from, const char *to, char separator) {
    cells->text.size = cells->count = cells->filled = 0;
    text_append(&cells->text, "", 0);
    decode_append(&cells->text, from, to);
    drop_row_mark(cells->text.bytes, cells->text.size, separator, *to == '\n' || *to == '\r');
    char *at = skip_blanks(cells->text.bytes, separator);
    size_t mark = comment_mark_size(at + (*at == '"'), separator);
    if (mark > 0 && *at == '"') // a spreadsheet has quoted the comment: keep the quote
        at[mark] = '"';
    cells->comment = mark > 0;
    at = mark ? skip_blanks(at + mark, ' ') : at;
    while (at && (separator != ' ' || *skip_blanks(at, ' '))) {
        const char *cell = take_cell(&at, separator);
        LIST_PUSH(cells->text.arena, cells, cell);
        cells->filled = cell[0] ? cells->count : cells->filled;
    }
}

// The number of groups of three digits in "12,345,678"; `*end` is where they stop.
static size_t count_groups(const char *digits, const char **end) {
    size_t lead = strspn(digits, DIGITS), groups = 0;
    char mark = digits[lead];
    *end = digits + lead;
    if (lead < 1 || lead > 3 || digits[0] == '0' || !mark || !strchr(".,' ", mark))
        return 0;
    for (; **end == mark && strspn(*end + 1, DIGITS) == 3; *end += 4)
        groups++;
    return groups;
}

// Copies a numeral without its thousands separators and with a decimal point. Returns its own
// decimal mark, 0 for none; "1,234" and "1.234" set `*two_ways` and count as decimals.
static char plain_numeral(const char *cell, char *plain, bool *two_ways) {
    const char *digits = cell + (*cell == '-' || *cell == '+'), *end = NULL;
    size_t groups = count_groups(digits, &end);
    char group_mark = groups ? end[-4] : '\0', decimal_mark = '\0';
    if (groups == 1 && (group_mark == '.' || group_mark == ',') && *end != '.' && *end != ',') {
        *two_ways = *end == '\0';
        group_mark = '\0';
    }
    for (const char *at = cell; *at; at++) {
        if (at < end && *at == group_mark)
            continue;
        bool decimal = *at == '.' || (*at == ',' && at > digits && strspn(at + 1, DIGITS) > 0);
        decimal_mark = decimal ? *at : decimal_mark;
        *plain++ = decimal && *at != group_mark ? '.' : decimal ? '?' : *at;
    }
    memset(plain, 0, NUMBER_LOOKAHEAD + 1);
    return decimal_mark;
}

typedef struct {
    bool valid, two_ways;
    char mark;
    double value;
} Numeral;

static Numeral read_numeral(const char *cell) {
    char plain[LONGEST_NUMERAL + NUMBER_LOOKAHEAD + 1];
    Numeral numeral = {0};
    if (strnlen(cell, LONGEST_NUMERAL + 1) > LONGEST_NUMERAL)
        return numeral;
    numeral.mark = plain_numeral(cell, plain, &numeral.two_ways);
    const char *end = number_scan(plain, '.', &numeral.value);
    numeral.valid = end && *end == '\0';
    return numeral;
}

static bool is_one_of(const char *cell, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (text_same(cell, words[i]))
            return true;
    return false;
}

static bool marks_a_missing_value(const char *cell) {
    static const char *const words[] = {"nan",    "nan(ind)", "inf",   "infinity", "na",
                                        "n/a",    "null",     "none",  "#n/a",     "#div/0!",
                                        "#num!",  "#value!",  "#ref!", "#name?",   "1.#inf",
                                        "1.#ind", "1.#qnan",  "<na>"};
    return is_one_of(cell + (*cell == '-' || *cell == '+'), words, COUNT_OF(words));
}

CellContent cell_read(const char *cell, char point, double *value) {
    *value = NAN;
    if (!cell[0])
        return CELL_EMPTY;
    Numeral numeral = read_numeral(cell);
    if (!numeral.valid || (numeral.two_ways && point && numeral.mark != point))
        return marks_a_missing_value(cell) ? CELL_MISSING : CELL_WORDS;
    if (fabs(numeral.value) > CELL_SIZE_LIMIT)
        return CELL_MISSING;
    *value = numeral.value;
    return CELL_NUMBER;
}

char cell_decimal_mark(const char *cell) {
    Numeral numeral = read_numeral(cell);
    return numeral.valid && !numeral.two_ways ? numeral.mark : '\0';
}

double cell_direction(const char *cell) {
    static const char *const forward[] = {"+",  "up", "forward", "forwards", "fwd",
                                          "fw", "f",  "pos",     "positive", "plus",
                                          "cw", "↑",  "→"};
    static const char *const backward[] = {
        "-",   "down", "dn",  "backward", "backwards", "back",  "bwd", "bw", "b", "reverse",
        "rev", "r",    "neg", "negative", "return",    "minus", "ccw", "↓",  "←"};
    return is_one_of(cell, forward, COUNT_OF(forward))     ? 1
           : is_one_of(cell, backward, COUNT_OF(backward)) ? -1
                                                           : NAN;
}

static bool is_boundary(char c) {
    return c == '\0' || strchr(",;\t\r\n", c) != NULL;
}

// The end of a quoted cell that opens at `at`, or NULL.
static const char *quoted_cell_end(const char *from, const char *at, const char *to) {
    if (*at != '"' || (at > from && !is_boundary(at[-1])))
        return NULL;
    for (const char *next = at + 1; next < to && next - at < LONGEST_QUOTED_CELL; next++) {
        if (*next != '"')
            continue;
        if (next[1] != '"')
            return is_boundary(next[1]) ? next + 1 : NULL;
        next++;
    }
    return NULL;
}

bool cells_join_quoted_lines(Text *joined, const char *from, const char *to) {
    if (!memchr(from, '"', (size_t)(to - from)))
        return false;
    size_t owed = 0; // line ends that were taken out of the present line
    const char *copied = from, *cell_end = from;
    for (const char *at = from; at < to; at++) {
        const char *end = at >= cell_end ? quoted_cell_end(from, at, to) : NULL;
        cell_end = end ? end : cell_end;
        if ((*at != '\n' && *at != '\r') || (at >= cell_end && owed == 0))
            continue;
        text_append(joined, copied, (size_t)(at - copied));
        copied = decode_next_line(at, to);
        owed++;
        if (at < cell_end)
            text_append(joined, " ", 1);
        for (; at >= cell_end && owed > 0; owed--)
            text_append(joined, "\n", 1);
        at = copied - 1;
    }
    if (copied > from)
        text_append(joined, copied, (size_t)(to - copied));
    return copied > from;
}
