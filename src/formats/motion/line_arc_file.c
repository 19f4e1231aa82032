// XPS line-arc files: FirstTangent and DiscontinuityAngle, then "Line = X, Y" and "Arc = R, A".
#include "formats/motion/xps_trajectory.h"

#include "engine/motion/line_arc.h"
#include "formats/table/number_rows.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const double ASSUMED_DISCONTINUITY_DEG = 0.01;

typedef enum { WORD_LINE, WORD_ARC, WORD_FIRST_TANGENT, WORD_DISCONTINUITY, WORD_OTHER } Word;

static const char *const WORDS[] = {"Line", "Arc", "FirstTangent", "DiscontinuityAngle"};

// The keyword that a line starts with, and what follows its "=".
static Word split_statement(const char *text, const char **value) {
    text += strspn(text, " \t\"");
    for (Word word = 0; word < WORD_OTHER; word++) {
        size_t size = strlen(WORDS[word]);
        if (strncasecmp(text, WORDS[word], size) != 0)
            continue;
        const char *rest = text + size + strspn(text + size, " \t");
        if (*rest == '=') {
            *value = rest + 1;
            return word;
        }
    }
    *value = "";
    return WORD_OTHER;
}

static bool recognise(Arena *arena, const Lines *lines) {
    (void)arena;
    const char *value = NULL;
    for (size_t i = 0; i < lines->count; i++)
        if (split_statement(lines->lines[i], &value) != WORD_OTHER)
            return true;
    return false;
}

typedef struct {
    Trajectory *trajectory;
    LineArc shape;
    Spelling spelling;
    bool started; // a statement was read, so other text is no longer a title
} Reader;

// A spreadsheet may have closed a quote inside the value, or at its end.
static const char *unquoted(Arena *arena, const char *value) {
    char *plain = text_slice(arena, value, strlen(value));
    size_t quotes = 0;
    for (const char *at = strchr(plain, '"'); at; at = strchr(at + 1, '"'))
        quotes++;
    if (quotes % 2 == 1)
        *strchr(plain, '"') = ' ';
    return plain;
}

static bool read_angle(Reader *reader, Word word, const char *value, size_t line, Error *error) {
    Row row;
    row_split(value, SPELLING_CONTROLLER, &row);
    if (row.count == 2 && row.numbers == 2) {
        row_split(value, SPELLING_BLANKS, &row);
        rows_warn_of_spelling(&reader->trajectory->findings, reader->trajectory->name, line);
    }
    bool discontinuity = word == WORD_DISCONTINUITY;
    if (row.numbers != 1 || isnan(row.fields[0].number) ||
        (discontinuity && row.fields[0].number < 0))
        return FAIL(error, "%s:%zu: %s takes one angle in degrees%s", reader->trajectory->name,
                    line, WORDS[word], discontinuity ? ", from 0 up" : "");
    *(discontinuity ? &reader->shape.discontinuity_deg : &reader->shape.first_tangent_deg) =
        row.fields[0].number;
    return true;
}

static bool read_element(Reader *reader, Word word, const char *value, size_t line, Error *error) {
    Trajectory *trajectory = reader->trajectory;
    Row row;
    row_split(value, reader->spelling, &row);
    // A comment after the two numbers, where semicolons also separate them.
    bool commented = reader->spelling == SPELLING_SEMICOLONS && row.count > 2;
    if ((row.count != 2 && !commented) || row.numbers != 2 || isnan(row.fields[0].number) ||
        isnan(row.fields[1].number) || (row.trouble && !commented))
        return FAIL(error, "%s:%zu: write \"%s\", with two numbers that have decimal points",
                    trajectory->name, line,
                    word == WORD_ARC ? "Arc = RADIUS, ANGLE" : "Line = X, Y");
    if (row.foreign)
        rows_warn_of_spelling(&trajectory->findings, trajectory->name, line);
    LIST_PUSH(trajectory->arena, &reader->shape.elements,
              (LineArcElement){word == WORD_ARC, row.fields[0].number, row.fields[1].number, line});
    return true;
}

static bool read_other(Reader *reader, const char *text, size_t line, Error *error) {
    Row row;
    row_split(text, SPELLING_CONTROLLER, &row);
    if (row.count == 0)
        return true;
    if (reader->started || strchr(text, '='))
        return FAIL(error,
                    "%s:%zu: \"%.40s\" is not \"Line = X, Y\", \"Arc = RADIUS, ANGLE\", "
                    "FirstTangent or DiscontinuityAngle",
                    reader->trajectory->name, line, text);
    rows_warn_of_spelling(&reader->trajectory->findings, reader->trajectory->name, line);
    return true;
}

static bool read_statements(Reader *reader, const Lines *lines, Error *error) {
    Arena *arena = reader->trajectory->arena;
    Word *words = NEW(arena, Word, lines->count);
    const char **values = NEW(arena, const char *, lines->count);
    LIST(const char *) pairs = {0};
    for (size_t i = 0; i < lines->count; i++) {
        words[i] = split_statement(lines->lines[i], &values[i]);
        if (strchr(values[i], '"'))
            values[i] = unquoted(arena, values[i]);
        if (words[i] == WORD_LINE || words[i] == WORD_ARC)
            LIST_PUSH(arena, &pairs, values[i]);
    }
    reader->spelling = rows_spelling(pairs.items, pairs.count);
    for (size_t i = 0; i < lines->count; i++) {
        bool read = words[i] == WORD_OTHER ? read_other(reader, lines->lines[i], i + 1, error)
                    : words[i] <= WORD_ARC ? read_element(reader, words[i], values[i], i + 1, error)
                                           : read_angle(reader, words[i], values[i], i + 1, error);
        if (!read)
            return false;
        reader->started = reader->started || words[i] != WORD_OTHER;
    }
    return true;
}

static void assume_if_missing(Trajectory *trajectory, Word word, double *angle_deg,
                              double assumed) {
    if (!isnan(*angle_deg))
        return;
    *angle_deg = assumed;
    findings_add(&trajectory->findings, SEVERITY_WARNING, "header-missing",
                 "%s has no %s, which the controller expects at its top; %g degrees were assumed.",
                 trajectory->name, WORDS[word], assumed);
    trajectory_add_fact(
        trajectory, (TrajectoryFact){WORDS[word], NULL, "degrees", assumed, .origin = "assumed"});
}

static bool read_line_arc(const Source *source, const Lines *lines,
                          const TrajectoryOptions *options, Trajectory *trajectory, Error *error) {
    Reader reader = {trajectory, .shape = {.first_tangent_deg = NAN, .discontinuity_deg = NAN}};
    if (!read_statements(&reader, lines, error))
        return false;
    LineArc *shape = &reader.shape;
    if (shape->elements.count == 0)
        return FAIL(error, "%s: has no \"Line = X, Y\" and no \"Arc = RADIUS, ANGLE\"",
                    source->name);
    assume_if_missing(trajectory, WORD_FIRST_TANGENT, &shape->first_tangent_deg, 0);
    assume_if_missing(trajectory, WORD_DISCONTINUITY, &shape->discontinuity_deg,
                      ASSUMED_DISCONTINUITY_DEG);
    trajectory_add_axis(trajectory, "X");
    trajectory_add_axis(trajectory, "Y");
    return trajectory_bind(trajectory, options, "XY", error) &&
           line_arc_plan(trajectory, shape, path_run_of(options), error);
}

const TrajectoryFormat FORMAT_LINE_ARC = {
    .name = "linearc",
    .extensions = "trj",
    .recognise = recognise,
    .read = read_line_arc,
    .repeats = true,
};
