#include "formats/table/number_rows.h"

#include "base/numeric.h"
#include "base/scan.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { NUMBER_MAX_SIZE = 80, ROWS_TO_SNIFF = 2000, MOST_ROWS = 2000000 };

static double to_number(const char *text, size_t size) {
    char plain[NUMBER_MAX_SIZE + 1] = {0};
    if (size > NUMBER_MAX_SIZE)
        return NAN;
    for (size_t i = 0; i < size; i++)
        plain[i] = text[i] == ',' ? '.' : text[i];
    double number = NAN;
    return !strpbrk(plain, "xX") && text_to_number(plain, &number) ? number : NAN;
}

static bool is_quote(char c) {
    return c == '"' || c == '\'';
}

static bool starts_a_number(const char *at) {
    at += strspn(at, " \t\"'+-.,");
    return isdigit((unsigned char)*at);
}

// A spreadsheet's "#DIV/0!" or "#N/A" is a missing number, and must not pass for a comment.
static bool is_hash_comment(const char *at) {
    if (*at != '#')
        return false;
    size_t size = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    bool error_cell = size > 0 && (at[1 + size] == '!' || at[1 + size] == '?');
    return !error_cell && strncmp(at, "#N/A", 4) != 0;
}

static bool ends_row(const char *at) {
    bool only_empty_cells = at[strspn(at, " \t\",;")] == '\0';
    return only_empty_cells || *at == ';' || is_hash_comment(at) || strncmp(at, "//", 2) == 0;
}

static const char *read_field(const char *at, Spelling spelling, Row *row) {
    const char *closing = is_quote(*at) ? strchr(at + 1, *at) : NULL;
    size_t size = closing ? (size_t)(closing - ++at)
                          : strcspn(at, spelling == SPELLING_CONTROLLER ? " \t,;" : " \t;");
    double number = to_number(at, size);
    row->fields[row->count].text = at;
    row->fields[row->count].size = (int)min_size(size, NUMBER_MAX_SIZE);
    row->fields[row->count++].number = number;
    row->numbers += !isnan(number);
    row->foreign = row->foreign || closing;
    return at + size + (closing != NULL);
}

void row_split(const char *text, Spelling spelling, Row *row) {
    row->count = row->numbers = 0;

    row->trouble = NULL;
    const char *at = text + strspn(text, BLANKS);
    // A spreadsheet puts a comment with a comma in it between quotes.
    const char *first = at + is_quote(*at);
    row->foreign = is_hash_comment(first);
    if (*first == ';' || row->foreign)
        return;
    char separator = spelling == SPELLING_SEMICOLONS ? ';' : ',';
    size_t marked_gaps = 0, blank_gaps = 0;
    while (true) {
        size_t marks = 0;
        for (; *at == ' ' || *at == '\t' || *at == separator; at++)
            marks += *at == separator;
        if (ends_row(at) || row->count == ROW_MAX_FIELDS)
            break;
        if (marks > (row->count > 0))
            row->trouble = "a number is missing between two separators";
        marked_gaps += row->count > 0 && marks > 0;
        blank_gaps += row->count > 0 && marks == 0;
        at = read_field(at, spelling, row);
    }
    row->foreign = row->foreign || blank_gaps > 0 || (marked_gaps > 0 && separator != ',');
    if (marked_gaps > 0 && blank_gaps > 0)
        row->trouble = "both blanks and other marks separate its numbers, so a separator is "
                       "missing or a number has its thousands marked";
    if (row->count == ROW_MAX_FIELDS)
        row->trouble = "it has more numbers than any trajectory";
}

static bool has_inner_comma(const char *text) {
    for (const char *at = strchr(text, ','); at; at = strchr(at + 1, ','))
        if (at > text && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]))
            return true;
    return false;
}

static bool reads_as(const char *text, Spelling spelling) {
    Row row;
    row_split(text, spelling, &row);
    return row.count >= 2 && !isnan(row.fields[0].number) && !isnan(row.fields[1].number) &&
           !row.trouble;
}

// A row of whole numbers between blanks reads the same in two spellings and has no vote.
Spelling rows_spelling(const char *const *texts, size_t count) {
    size_t semicolons = 0, blanks = 0, controller = 0, seen = 0;
    for (size_t i = 0; i < count && seen < ROWS_TO_SNIFF; i++) {
        const char *text = texts[i];
        if (!starts_a_number(text))
            continue;
        if (strchr(text, ';') && reads_as(text, SPELLING_SEMICOLONS))
            semicolons++;
        else if (!strchr(text, '.') && has_inner_comma(text) && reads_as(text, SPELLING_BLANKS))
            blanks++;
        else if (strpbrk(text, ".,"))
            controller++;
        seen = semicolons + blanks + controller;
    }
    if (semicolons > controller && semicolons >= blanks)
        return SPELLING_SEMICOLONS;
    return blanks > controller ? SPELLING_BLANKS : SPELLING_CONTROLLER;
}

void rows_warn_of_spelling(Findings *findings, const char *name, size_t line) {
    if (findings && !findings_find(findings, "controller-syntax"))
        findings_add(findings, SEVERITY_WARNING, "controller-syntax",
                     "%s:%zu: this was understood, but the controller expects plain numbers with "
                     "decimal points and commas between them, and \";\" before any other text. "
                     "Save it so before you upload it.",
                     name, line);
}

typedef struct {
    Arena *arena;
    const char *name;
    NumberRows *rows;
    Findings *findings;
    size_t short_line, short_width; // of a short row, which may only be the last
} Reader;

// Above the numbers: the GPIO names, or a title. A row of numbers with a slip in it is neither.
static bool take_heading(Reader *reader, const Row *row, size_t line) {
    if (reader->rows->rows > 0 || (row->numbers > 0 && 2 * row->numbers >= row->count &&
                                   (row->count > 2 || starts_a_number(row->fields[0].text))))
        return false;
    bool outputs = strncasecmp(row->fields[0].text, "GPIO", 4) == 0;
    for (size_t i = 0; outputs && i < row->count; i++)
        LIST_PUSH(reader->arena, &reader->rows->outputs,
                  text_slice(reader->arena, row->fields[i].text, (size_t)row->fields[i].size));
    if (!outputs)
        rows_warn_of_spelling(reader->findings, reader->name, line);
    return true;
}

static bool wrong_width(const Reader *reader, size_t line, size_t width, Error *error) {
    return FAIL(error, "%s:%zu: it has %zu numbers, but line %zu has %zu", reader->name, line,
                width, reader->rows->lines.items[0], reader->rows->width);
}

static bool take_numbers(Reader *reader, const Row *row, size_t line, Error *error) {
    NumberRows *rows = reader->rows;
    if (reader->short_line)
        return wrong_width(reader, reader->short_line, reader->short_width, error);
    if (rows->rows > 1 && row->count < rows->width && starts_a_number(row->fields[0].text)) {
        reader->short_line = line;
        reader->short_width = row->count;
        return true;
    }
    for (size_t i = 0; i < row->count; i++)
        if (isnan(row->fields[i].number))
            return FAIL(error, "%s:%zu: \"%.*s\" is not a number", reader->name, line,
                        row->fields[i].size, row->fields[i].text);
    if (row->trouble)
        return FAIL(error, "%s:%zu: %s", reader->name, line, row->trouble);
    if (rows->rows > 0 && row->count != rows->width)
        return wrong_width(reader, line, row->count, error);
    if (rows->rows == MOST_ROWS)
        return FAIL(error, "%s:%zu: more than the limit of %d rows", reader->name, line, MOST_ROWS);

    if (row->foreign)
        rows_warn_of_spelling(reader->findings, reader->name, line);
    for (size_t i = 0; i < row->count; i++)
        LIST_PUSH(reader->arena, &rows->numbers, row->fields[i].number);
    LIST_PUSH(reader->arena, &rows->lines, line);
    rows->width = row->count;
    rows->rows++;
    return true;
}

// "0,5, 1,25" may be two numbers or four.
static bool check_commas(const Lines *lines, Error *error) {
    size_t doubtful = 0;
    for (size_t i = 0; i < lines->count; i++) {
        const char *text = lines->lines[i];
        if (!starts_a_number(text))
            continue;
        if (memchr(text, '.', strcspn(text, ";#")))
            return true;
        if (!doubtful && !strpbrk(text, "\";") && has_inner_comma(text) && strstr(text, ", "))
            doubtful = i + 1;
    }
    return !doubtful || FAIL(error,
                             "%s:%zu: its commas may be decimal marks or separators; write the "
                             "numbers with decimal points",
                             lines->name, doubtful);
}

bool number_rows_read(Arena *arena, const Lines *lines, NumberRows *rows, Findings *findings,
                      Error *error) {
    *rows = (NumberRows){0};
    Reader reader = {arena, lines->name, rows, findings, 0, 0};
    Spelling spelling = rows_spelling(lines->lines, lines->count);
    if (spelling == SPELLING_CONTROLLER && !check_commas(lines, error))
        return false;
    Row row;
    for (size_t line = 1; line <= lines->count; line++) {
        row_split(lines->lines[line - 1], spelling, &row);
        if (row.count == 0 && row.foreign)
            rows_warn_of_spelling(findings, lines->name, line);
        if (row.count > 0 && !take_heading(&reader, &row, line) &&
            !take_numbers(&reader, &row, line, error))
            return false;
    }
    if (reader.short_line)
        findings_add(findings, SEVERITY_WARNING, "cut-row",
                     "%s:%zu: the last row has only %zu of %zu numbers and was dropped.",
                     lines->name, reader.short_line, reader.short_width, rows->width);
    return rows->rows > 0 || FAIL(error, "%s: has no rows of numbers", lines->name);
}
