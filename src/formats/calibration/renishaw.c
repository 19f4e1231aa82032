// Renishaw's linear test files (.rtl). A line that ends in "::" opens a section. TARGET DATA lists
// the targets in mm; DEVIATIONS has a row of run, target number and deviation in µm for each
// reading.
#include "formats/calibration/survey_columns.h"

#include "base/numeric.h"
#include "base/scan.h"
#include "base/text.h"
#include "formats/decode.h"

#include <string.h>

enum { LARGEST_FILE = 64 << 20, SNIFFED_BYTES = 1 << 16 };

typedef LIST(double) Numbers;

typedef struct {
    Arena *arena;
    const char *name;
    size_t line;
    enum { ELSEWHERE, IN_TARGET_DATA, IN_TARGETS, IN_RUNS, IN_DEVIATIONS } place;
    double target_count, run_count; // as declared; NaN when not
    Numbers targets, run, target, deviation;
    Error *error;
} Parser;

bool renishaw_recognise(const Source *source) {
    const char *extension = strrchr(source->name, '.');
    return text_same(extension, ".rtl") ||
           memmem(source->bytes, min_size(source->size, SNIFFED_BYTES),
                  "TARGET DATA::", strlen("TARGET DATA::"));
}

static bool read_numbers(Parser *parser, const char *text, Numbers *numbers) {
    while (*(text += strspn(text, BLANKS))) {
        size_t size = strcspn(text, BLANKS);
        char *word = text_slice(parser->arena, text, size), *comma = strchr(word, ',');
        if (comma) // the format has no thousands marks, so this is a decimal comma
            *comma = '.';
        double number;
        if (!text_to_number(word, &number))
            return FAIL(parser->error, "%s:%zu: \"%.*s\" is not a number", parser->name,
                        parser->line, (int)min_size(size, 40), text);
        LIST_PUSH(parser->arena, numbers, number);
        text += size;
    }
    return true;
}

static bool read_count(Parser *parser, const char *text, double *count) {
    Numbers numbers = {0};
    if (!read_numbers(parser, text, &numbers))
        return false;
    *count = numbers.count ? numbers.items[0] : NAN;
    return true;
}

static bool read_reading(Parser *parser, const char *text) {
    Numbers row = {0};
    if (!read_numbers(parser, text, &row))
        return false;
    if (row.count == 0)
        return true;
    if (row.count != 3)
        return FAIL(parser->error, "%s:%zu: expected a run, a target number and a deviation",
                    parser->name, parser->line);
    double number = row.items[1];
    if (number < 1 || number > (double)parser->targets.count || number != rint(number))
        return FAIL(parser->error, "%s:%zu: there is no target %.10g; the file lists %zu",
                    parser->name, parser->line, number, parser->targets.count);
    LIST_PUSH(parser->arena, &parser->run, row.items[0]);
    LIST_PUSH(parser->arena, &parser->target, parser->targets.items[(size_t)number - 1]);
    LIST_PUSH(parser->arena, &parser->deviation, row.items[2]);
    return true;
}

static bool read_line(Parser *parser, const char *line) {
    line += strspn(line, BLANKS);
    const char *colon = strchr(line, ':');
    if (!colon)
        return parser->place == IN_TARGETS      ? read_numbers(parser, line, &parser->targets)
               : parser->place == IN_DEVIATIONS ? read_reading(parser, line)
                                                : true;
    size_t size = (size_t)(colon - line);
    while (size > 0 && strchr(BLANKS, line[size - 1]))
        size--;
    const char *key = text_slice(parser->arena, line, size);
    if (colon[1] == ':' && !colon[2 + strspn(colon + 2, BLANKS)]) {
        parser->place = text_same(key, "TARGET DATA")  ? IN_TARGET_DATA
                        : text_same(key, "RUNS")       ? IN_RUNS
                        : text_same(key, "DEVIATIONS") ? IN_DEVIATIONS
                                                       : ELSEWHERE;
        return true;
    }
    if (parser->place == IN_RUNS && text_same(key, "Run-count"))
        return read_count(parser, colon + 1, &parser->run_count);
    if (parser->place != IN_TARGET_DATA && parser->place != IN_TARGETS)
        return true;
    parser->place = text_same(key, "Targets") ? IN_TARGETS : IN_TARGET_DATA;
    if (parser->place == IN_TARGETS)
        return read_numbers(parser, colon + 1, &parser->targets);
    return !text_same(key, "Target-count") || read_count(parser, colon + 1, &parser->target_count);
}

static bool parse(Parser *parser, const Source *source, Findings *findings) {
    Lines lines;
    if (source->size > LARGEST_FILE)
        return FAIL(parser->error, "%s: larger than the limit of %d MiB for a Renishaw file",
                    parser->name, LARGEST_FILE >> 20);
    if (!decode_lines(parser->arena, source, &lines, parser->error))
        return false;
    for (parser->line = 1; parser->line <= lines.count; parser->line++)
        if (!read_line(parser, lines.lines[parser->line - 1]))
            return false;
    double targets = (double)parser->targets.count;
    if (parser->run.count == 0)
        return FAIL(parser->error, "%s: no readings under DEVIATIONS::, as a Renishaw file has",
                    parser->name);
    if (!isnan(parser->target_count) && parser->target_count != targets)
        return FAIL(parser->error, "%s: Target-count is %.10g, but %.0f targets are listed",
                    parser->name, parser->target_count, targets);
    if (!isnan(parser->run_count) && parser->run_count * targets != (double)parser->run.count)
        findings_add(findings, SEVERITY_WARNING, "missing-values",
                     "%s has %zu readings, where %.10g runs of %.0f targets would have %.0f.",
                     parser->name, parser->run.count, parser->run_count, targets,
                     parser->run_count * targets);
    return true;
}

// The file's flags are not documented, so the runs themselves must tell.
static bool is_bidirectional(const SurveyReader *reader, const Parser *parser) {
    if (reader->directions != DIRECTIONS_UNSTATED)
        return reader->directions == DIRECTIONS_ALTERNATE;
    const double *run = parser->run.items, *target = parser->target.items;
    bool rises[2] = {0}, falls[2] = {0};
    for (size_t i = 1; i < parser->run.count; i++) {
        bool even = fmod(run[i], 2) == 0;
        rises[even] |= run[i] == run[i - 1] && target[i] > target[i - 1];
        falls[even] |= run[i] == run[i - 1] && target[i] < target[i - 1];
    }
    if (rises[0] == falls[1] && falls[0] == rises[1] && rises[0] != falls[0])
        return true;
    double runs = array_max(run, parser->run.count);
    bool paired = fmod(runs, 2) == 0;
    if (runs > 1)
        findings_add(reader->findings, SEVERITY_NOTE, "direction-assumed",
                     "%s has %.0f runs, so %s; see --directions.", parser->name, runs,
                     paired ? "odd ones were taken to go out and even ones back"
                            : "all were taken to go the same way");
    return paired;
}

bool renishaw_read(SurveyReader *reader, const Source *source) {
    Parser parser = {reader->survey->arena, source->name, .target_count = NAN, .run_count = NAN,
                     .error = reader->error};
    if (!parse(&parser, source, reader->findings))
        return false;
    const Column target = {"The target", "mm", parser.target.items};
    const Column deviation = {"The deviation", "um", parser.deviation.items};
    SurveyRows rows = {source->name, parser.run.count, .run = parser.run.items};
    bool both_ways = is_bidirectional(reader, &parser);
    double out = parser.targets.items[parser.targets.count - 1] < parser.targets.items[0] ? -1 : 1;
    double *direction = NEW(parser.arena, double, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        direction[i] = both_ways && fmod(rows.run[i], 2) == 0 ? -out : out;
    rows.direction = direction;
    if (!survey_begin_file(reader, rows.file, 1, &target, &deviation))
        return false;
    rows.target[0] = survey_targets(reader, &rows, &target);
    if (rows.target[0])
        rows.deviation[0] = survey_deviations(reader, &rows, 0, &deviation, HOLDS_DEVIATION);
    return rows.deviation[0] && survey_add_rows(reader, &rows);
}
