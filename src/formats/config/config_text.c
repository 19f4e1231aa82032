#include "formats/config/config_text.h"

#include "base/scan.h"
#include "base/words.h"
#include "engine/parameters/parameters.h"

#include <string.h>

enum { MOST_LINES_NAMED = 20 }; // in one file

typedef struct {
    Arena *arena;
    CheckedConfig *checked;
    const Source *source;
    bool is_ini; // else a mapping file
} TextCheck;

static void add(const TextCheck *check, Problem problem) {
    problem.file = check->source->name;
    LIST_PUSH(check->arena, &check->checked->result.problems, problem);
}

static void add_for_file(const TextCheck *check, Severity severity, const char *id,
                         const char *text) {
    add(check, (Problem){severity, id, .line = 1, .text = text});
}

static void check_encoding(const TextCheck *check, const Decoded *decoded) {
    const char *first_end = decode_line_end(decoded->start, decoded->end);
    if (decoded->wide || decoded->sheet.name)
        add_for_file(check, SEVERITY_ERROR, "encoding",
                     text_format(check->arena,
                                 "the file is saved as %s, which a controller would probably not "
                                 "read; save it as plain text: ANSI, or UTF-8 without a mark",
                                 decoded->wide ? decoded->wide : "a workbook"));
    else if (decoded->mark_size)
        add_for_file(check, SEVERITY_WARNING, "encoding",
                     "the file starts with a byte-order mark, which may hide its first line from a "
                     "controller; save it as ANSI, or as UTF-8 without the mark");
    if (first_end + 1 < decoded->end &&
        !memchr(first_end, '\n', (size_t)(decoded->end - first_end)))
        add_for_file(check, SEVERITY_WARNING, "encoding",
                     "the lines end in a bare carriage return, so a controller may see only one; "
                     "save the file with Windows or Unix line ends");
}

// What the first character that only looks like ASCII was read as; NULL when there is none.
static const char *look_alike(Arena *arena, const char *at, const char *end) {
    while (at < end) {
        const char *run = at;
        while (at < end && (unsigned char)*at >= 0x80)
            at++;
        if (run == at) {
            at++;
            continue;
        }
        const char *plain = decode_span(arena, run, at);
        if ((unsigned char)plain[0] < 0x80)
            return plain;
    }
    return NULL;
}

static const char *look_alike_in_words(const char *plain) {
    return plain[0] == '-'   ? "a typographic minus or dash"
           : plain[0] == ' ' ? "a typographic space"
           : plain[0]        ? "a typographic or full-width character"
                             : "an invisible character";
}

// The checked stage that a line belongs to, counted from 1; 0 for none.
static size_t stage_at(const TextCheck *check, size_t line) {
    const CheckReport *result = &check->checked->result;
    for (size_t i = 0; i < result->stages.count; i++) {
        const CheckSection *section = result->stages.items[i].section;
        size_t count = section->entries.count;
        if (section->file == check->source->name && line >= section->line &&
            line <= (count ? section->entries.items[count - 1].line : section->line))
            return i + 1;
    }
    return 0;
}

// A dash does no harm in a free text or in a key that nobody reads.
static bool matters(const TextCheck *check, const char *text) {
    text += strspn(text, BLANKS);
    if (!check->is_ini || text[0] == '[')
        return text[0] != '\0';
    const Parameter *parameter =
        parameter_find(text_slice(check->arena, text, strcspn(text, "= \t")));
    return parameter && !word_matches("SmartStageName|Unit", parameter->key);
}

// True when it reported the line.
static bool check_line(const TextCheck *check, size_t line, const char *from, const char *to) {
    const char *code_end = from;
    while (code_end < to && *code_end != ';' && *code_end != '#')
        code_end++;
    while (code_end > from && is_blank(code_end[-1]))
        code_end--;
    const char *plain = look_alike(check->arena, from, code_end);
    size_t stage = plain ? stage_at(check, line) : 0;
    if (!plain || (check->is_ini && !stage && check->checked->input.only_stage))
        return false;
    const char *text = decode_excerpt(check->arena, from, code_end);
    add(check,
        (Problem){matters(check, text) ? SEVERITY_ERROR : SEVERITY_WARNING, "typography",
                  .line = line, .stage = stage,
                  .section =
                      stage ? check->checked->result.stages.items[stage - 1].section->name : NULL,
                  .text = text_format(check->arena,
                                      "the line has %s, which a controller would probably "
                                      "misread; type it again as \"%s\"",
                                      look_alike_in_words(plain), text)});
    return true;
}

static void check_source(const TextCheck *check) {
    Decoded decoded;
    if (!decode_text(check->arena, check->source, &decoded, &(Error){0}))
        return; // its reader has said why
    check_encoding(check, &decoded);
    size_t line = 1, named = 0;
    for (const char *at = decoded.start; at < decoded.end && named < MOST_LINES_NAMED; line++) {
        const char *end = decode_line_end(at, decoded.end);
        named += check_line(check, line, at, end);
        at = decode_next_line(end, decoded.end);
    }
}

static void check_not_empty(const TextCheck *check, const Ini *ini) {
    const Config *config = &check->checked->config;
    if (ini->sections.count > 0 || check->checked->input.only_stage)
        return;
    if (ini == config->system)
        add_for_file(check, SEVERITY_ERROR, "no-groups",
                     "the file is empty, so no group is in use and nothing can move; restore it, "
                     "or list a group under [GROUPS]");
    else
        add_for_file(check, SEVERITY_ERROR, "empty-file",
                     "the file is empty, and a controller needs it to start; restore it");
}

void config_check_text(const Sources *sources, CheckedConfig *checked) {
    const Config *config = &checked->config;
    const Ini *files[] = {config->stages, config->system, config->reference};
    if (!checked->result.timing.used && !config->system && !config->reference)
        return; // another maker's values, which are typed in and not loaded as a file
    for (size_t i = 0; i < sources->count; i++) {
        const Ini *ini = NULL;
        for (size_t k = 0; k < COUNT_OF(files); k++)
            ini = files[k] && files[k]->source == sources->items[i] ? files[k] : ini;
        TextCheck check = {sources->arena, checked, sources->items[i], ini != NULL};
        check_source(&check);
        if (ini)
            check_not_empty(&check, ini);
    }
    check_tally(&checked->result);
}
