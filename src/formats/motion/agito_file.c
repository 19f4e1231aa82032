// Reading an Agito user program. A message is an axis letter, a keyword and perhaps a whole number;
// commas, equals signs, spaces and whatever else a spreadsheet puts between them count alike.
#include "formats/motion/agito_file.h"

#include "base/c_locale.h"
#include "base/scan.h"
#include "engine/motion/axis_units.h"
#include "engine/motion/profile.h"
#include "engine/programs/agito_plan.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_MESSAGES = 4000000,
    LONGEST_WORD = 47,
    MISSPELLING = 2,   // letters by which a word may differ from the keyword that was meant
    RUN_TOGETHER = 3,  // comment marks on one line, from which it is taken for many lines
    NO_EFFECT = -1,    // in place of an AgitoKeyword
    WHOLE_SEGMENT = -2 // likewise: a type word and its parameters in one message
};

static const char SEPARATORS[] = " \t,;=\"'";

typedef struct {
    const char *name;
    int keyword;
    bool has_value;
} KeywordRow;

static const KeywordRow KEYWORDS[] = {
    {"CNCAPushParam", AGITO_PUSH_PARAMETER, true},
    {"CNCAPushType", AGITO_PUSH_TYPE, true},
    {"CNCAPushSeg", WHOLE_SEGMENT, true},
    {"CNCAClear", AGITO_CLEAR, false},
    {"CNCAPercents", AGITO_PERCENTS, true},
    {"CNCAEndSegMod", AGITO_END_SEGMENT_MODE, true},
    {"CNCAStepMode", AGITO_STEP_MODE, true},
    {"CNCAEncRatio", NO_EFFECT, true},
    {"CNCAEmrgDec", NO_EFFECT, true},
    {"CNCAEndErrCnt", NO_EFFECT, true},
    {"MotorOn", AGITO_MOTOR_ON, true},
    {"MotionMode", AGITO_MOTION_MODE, true},
    {"FwdPLim", AGITO_FORWARD_LIMIT, true},
    {"RevPLim", AGITO_REVERSE_LIMIT, true},
    {"Begin", AGITO_BEGIN, false},
};

// Words that make the pushes depend on more than their order in the file.
static const char *const FLOW_WORDS[] = {"if",   "else",   "while", "for",
                                         "goto", "switch", "AJump", "AProgFuncCall"};

// Lines of one kind that were passed over or mended.
typedef struct {
    size_t count, first_line;
    const char *first_text;
} Tally;

typedef struct {
    Arena *arena;
    const Lines *lines;
    AgitoProgram *program;
    Findings *findings;
    Error *error;
    size_t line;
    const char *at;
    Tally noise, points, skipped;
} Reader;

#define FAIL_HERE(reader, format, ...)                                                             \
    FAIL((reader)->error, "%s:%zu: " format, (reader)->lines->name, (reader)->line, __VA_ARGS__)

static void tally(Reader *reader, Tally *kind, const char *text) {
    if (kind->count++ == 0)
        *kind = (Tally){1, reader->line, text_format(reader->arena, "%.40s", text)};
}

static bool starts_comment(const char *text) {
    return !*text || *text == '#' || strncmp(text, "//", 2) == 0;
}

// The axis letter may be missing, as it is in the manual's descriptions.
static const KeywordRow *find_keyword(const char *word, int *axis) {
    int letter = toupper((unsigned char)word[0]) - 'A';
    for (size_t i = 0; i < COUNT_OF(KEYWORDS); i++) {
        bool lettered = letter >= 0 && letter < AGITO_AXES && text_same(word + 1, KEYWORDS[i].name);
        if (lettered || text_same(word, KEYWORDS[i].name)) {
            *axis = lettered ? letter : 0;
            return &KEYWORDS[i];
        }
    }
    return NULL;
}

static bool number_follows(Reader *reader) {
    reader->at += strspn(reader->at, SEPARATORS);
    return isdigit((unsigned char)reader->at[*reader->at == '-' || *reader->at == '+']);
}

static bool take_value(Reader *reader, const char *word, bool is_type, int32_t *value) {
    if (!number_follows(reader))
        return FAIL_HERE(reader, "%s needs a whole number, not '%.30s'; expressions are not run",
                         word, reader->at);
    const char *start = reader->at;
    char *end;
    double number = c_strtod(start, &end);
    reader->at = end;
    if (number != floor(number) || (!starts_comment(end) && !strchr(SEPARATORS, *end)))
        return FAIL_HERE(reader, "%s needs a whole number, not '%.30s'", word, start);
    if (number < INT32_MIN || number > (is_type ? UINT32_MAX : INT32_MAX))
        return FAIL_HERE(reader, "%.15g does not fit the controller's 32 bits", number);
    *value = (int32_t)(number > INT32_MAX ? number - 0x1p32 : number);
    return true;
}

static bool add_message(Reader *reader, int keyword, int axis, int32_t value) {
    if (reader->program->messages.count == MAX_MESSAGES)
        return FAIL_HERE(reader, "more than %d messages; split the program", MAX_MESSAGES);
    if (keyword != NO_EFFECT)
        LIST_PUSH(reader->arena, &reader->program->messages,
                  (AgitoMessage){(AgitoKeyword)keyword, axis, value, reader->line});
    return true;
}

static bool is_cut_end(Reader *reader) {
    return reader->line == reader->lines->count && !number_follows(reader) && !*reader->at;
}

static bool read_message(Reader *reader, const KeywordRow *row, const char *word, int axis) {
    if (!row->has_value)
        return add_message(reader, row->keyword, axis, 0);
    if (*reader->at == '.') {
        tally(reader, &reader->points, word);
        reader->at++;
    }
    if (is_cut_end(reader)) {
        findings_add(reader->findings, SEVERITY_WARNING, "cut-last-row",
                     "%s:%zu: the file ends in the middle of %s, which is dropped.",
                     reader->lines->name, reader->line, word);
        return true;
    }
    int keyword = row->keyword == WHOLE_SEGMENT ? AGITO_PUSH_TYPE : row->keyword;
    do {
        int32_t value;
        if (!take_value(reader, word, keyword == AGITO_PUSH_TYPE, &value) ||
            !add_message(reader, keyword, axis, value))
            return false;
        keyword = AGITO_PUSH_PARAMETER;
    } while (row->keyword == WHOLE_SEGMENT && number_follows(reader));
    return true;
}

// An unknown word is another keyword of the controller, unless leaving it out may change the path.
static bool skip_unknown(Reader *reader, const char *word) {
    for (size_t i = 0; i < COUNT_OF(FLOW_WORDS); i++)
        if (text_same(word, FLOW_WORDS[i]))
            return FAIL_HERE(reader,
                             "'%s': loops, jumps and conditions are not run; give the "
                             "pushes as a plain list",
                             word);
    for (size_t i = 0; i < COUNT_OF(KEYWORDS) && *word; i++) {
        const char *name = KEYWORDS[i].name;
        if (strncmp(name, "CNC", 3) == 0 && text_distance(word + 1, name) <= MISSPELLING)
            return FAIL_HERE(reader, "unknown keyword %s; did you mean A%s?", word, name);
    }
    tally(reader, &reader->skipped, word);
    while (*reader->at != ';' && !starts_comment(reader->at))
        reader->at++;
    return true;
}

// What a scan makes of an empty `//` line.
static bool is_noise(const char *text) {
    static const char *const FORMS[] = {"11", "II", "Il", "||", "\\parallel", "```"};
    size_t size = strcspn(text, SEPARATORS);
    for (size_t i = 0; i < COUNT_OF(FORMS); i++)
        if (size == strlen(FORMS[i]) && strncmp(text, FORMS[i], size) == 0)
            return true;
    return false;
}

static bool is_run_together(const char *text) {
    size_t marks = 0;
    for (const char *at = text; (at = strstr(at, "// ")); at += 2)
        marks++;
    const char *push = strcasestr(text, "PushType");
    return marks > RUN_TOGETHER && push && strstr(push, "// ");
}

// Where line ends were lost, comments cannot be told from messages but by their keywords.
static bool read_run_together(Reader *reader) {
    size_t before = reader->program->messages.count;
    while (*reader->at) {
        char word[LONGEST_WORD + 1];
        int axis;
        scan_word(&reader->at, word, LONGEST_WORD);
        const KeywordRow *row = strcasestr(word, "CNCA") ? find_keyword(word, &axis) : NULL;
        if (row && !read_message(reader, row, word, axis))
            return false;
        reader->at += !*word;
    }
    findings_add(reader->findings, SEVERITY_WARNING, "lines-run-together",
                 "%s:%zu: this line holds many lines without their ends. Its %zu messages were "
                 "read, but the controller would take them for a comment: restore the line ends.",
                 reader->lines->name, reader->line, reader->program->messages.count - before);
    return true;
}

static bool read_line(Reader *reader) {
    if (is_run_together(reader->at))
        return read_run_together(reader);
    for (bool first = true;; first = false) {
        size_t gap = strspn(reader->at, SEPARATORS);
        bool remark = memchr(reader->at, ';', gap) != NULL; // unless a message follows
        const char *start = reader->at += gap;
        if (starts_comment(start))
            return true;
        if (first && is_noise(start)) {
            tally(reader, &reader->noise, start);
            return true;
        }
        char word[LONGEST_WORD + 1];
        int axis;
        scan_word(&reader->at, word, LONGEST_WORD);
        const KeywordRow *row = find_keyword(word, &axis);
        bool is_text = isalpha((unsigned char)*word);
        if (!row && remark && is_text && !strcasestr(word, "CNC"))
            return true;
        if (!row && !(is_text && (first || remark)))
            return FAIL_HERE(reader, "'%.30s' is not a message such as ACNCAPushParam,1000", start);
        if (first && remark) // "; ACNCAPushParam,5" is commented out
            return true;
        if (!(row ? read_message(reader, row, word, axis) : skip_unknown(reader, word)))
            return false;
    }
}

static void report(const Reader *reader, const Tally *kind, const char *id, const char *what) {
    if (kind->count)
        findings_add(reader->findings, SEVERITY_WARNING, id, "%s:%zu: '%s' %s (%zu in all).",
                     reader->lines->name, kind->first_line, kind->first_text, what, kind->count);
}

static bool has_push(const AgitoProgram *program) {
    for (size_t i = 0; i < program->messages.count; i++)
        if (program->messages.items[i].keyword <= AGITO_PUSH_PARAMETER)
            return true;
    return false;
}

bool agito_file_read(Arena *arena, const Lines *lines, AgitoProgram *program, Findings *findings,
                     Error *error) {
    *program = (AgitoProgram){.name = lines->name};
    Reader reader = {arena, lines, program, findings, error, .line = 1};
    for (; reader.line <= lines->count; reader.line++) {
        reader.at = lines->lines[reader.line - 1];
        if (!read_line(&reader))
            return false;
    }
    if (!has_push(program))
        return FAIL(error, "%s: no CNCAPushType message; this is not an Agito CNC program",
                    lines->name);
    report(&reader, &reader.noise, "scan-noise", "looks like a scanned '//' and was read as one");
    report(&reader, &reader.points, "scan-noise", "is followed by '.', which was read as ','");
    report(&reader, &reader.skipped, "keyword-skipped", "is not modelled and was passed over");
    return true;
}

static bool recognise(Arena *arena, const Lines *lines) {
    (void)arena;
    for (size_t i = 0; i < lines->count; i++)
        if (strcasestr(lines->lines[i], "CNCAPush"))
            return true;
    return false;
}

// With --unit the path is turned into the stage's unit. Without, the stage's limits become counts.
static bool size_counts(Trajectory *trajectory, TrajectoryAxis *axis, const char *asked,
                        double *count_size, Error *error) {
    const char *own = stage_physical_unit(axis->stage);
    bool real = asked && !text_same(asked, "counts");
    AxisLimits *limits = &axis->limits;
    bool limited = isfinite(limits->low) || isfinite(limits->high) || isfinite(limits->velocity) ||
                   isfinite(limits->acceleration);
    *count_size = 1;
    if (!real && !(own && limited))
        return true;
    double size = encoder_resolution(axis->stage);
    if (!(size > 0))
        return FAIL(error,
                    "to relate the counts of %s to %s, say how large a count is with --set "
                    "EncoderResolution=SIZE",
                    axis->name, own ? own : asked);
    if (!real) {
        *limits = (AxisLimits){limits->low / size, limits->high / size, limits->velocity / size,
                               limits->acceleration / size};
        return true;
    }
    *count_size = size;
    axis->unit = own ? own : asked;
    if (!same_unit(axis->unit, asked))
        findings_add(&trajectory->findings, SEVERITY_NOTE, "unit-of-stage",
                     "%s is given in %s, not %s: that is the unit of its stage and its limits.",
                     axis->name, own, asked);
    return true;
}

static bool read_program(const Source *source, const Lines *lines, const TrajectoryOptions *options,
                         Trajectory *trajectory, Error *error) {
    (void)source;
    AgitoProgram program;
    if (!agito_file_read(trajectory->arena, lines, &program, &trajectory->findings, error))
        return false;
    agito_add_axes(&program, trajectory);
    if (!trajectory_start_fits(trajectory, options, error) ||
        !trajectory_bind(trajectory, options, NULL, error))
        return false;
    Stage *stage = trajectory->axes[0].stage;
    AgitoSettings settings = {stage_number(stage, "CNCAPercents"),
                              stage_number(stage, "CNCAEndSegMod"),
                              options->acceleration > 0 ? options->acceleration : NAN,
                              .start = options->start_count ? options->start : NULL};
    if (settings.percents < 1 || settings.percents > INT32_MAX)
        return FAIL(error, "CNCAPercents must be 1 or more and fit 32 bits, not %g",
                    settings.percents);
    double mode = settings.end_segment_mode;
    if (!isnan(mode) && mode != 0 && mode != 1)
        return FAIL(error, "CNCAEndSegMod must be 0 or 1, not %g", mode);
    for (size_t i = 0; i < trajectory->axis_count; i++)
        if (!size_counts(trajectory, &trajectory->axes[i], options->unit, &settings.count_size[i],
                         error))
            return false;
    trajectory_relate_units(trajectory);
    return agito_plan(&program, settings, trajectory, error);
}

const TrajectoryFormat FORMAT_AGITO = {
    .name = "agito", .extensions = "cnc", .recognise = recognise, .read = read_program};
