// Runs the rules over a configuration: the timing first, since bounds depend on it, then each
// stage, then the groups that use the stages.
#include "configure/check/check.h"

#include "configure/check/checker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Newport's whole catalogue has 654 stages of some 70 keys.
enum { MOST_SECTIONS = 5000, MOST_SYSTEM_SECTIONS = 500, MOST_ENTRIES = 400000 };

// Controllers in the field run at 100 or 125 us; far from that, the unit is likely wrong.
#define SHORTEST_USUAL_PERIOD_S 20e-6
#define LONGEST_USUAL_PERIOD_S 1e-3
#define USUAL_PROFILE_RATIO 4

typedef LIST(const StageValue *) Mentions;

static void find_mentions(Arena *arena, const CheckSections *sections, const char *key,
                          Mentions *mentions) {
    for (size_t i = 0; i < sections->count; i++)
        for (size_t j = 0; j < sections->items[i].entries.count; j++)
            if (text_same(sections->items[i].entries.items[j].key, key))
                LIST_PUSH(arena, mentions, &sections->items[i].entries.items[j]);
}

// The first sound value from the options, system.ref or system.ini, or NULL.
static const StageValue *timing_value(CheckReport *result, const CheckInput *input, const char *key,
                                      double *number) {
    Mentions mentions = {0};
    if (input->options && stage_find(input->options, key))
        LIST_PUSH(result->arena, &mentions, stage_find(input->options, key));
    find_mentions(result->arena, &input->reference, key, &mentions);
    find_mentions(result->arena, &input->system, key, &mentions);
    const StageValue *chosen = NULL;
    Checker checker = {result->arena, result, &(CheckSection){0}, NULL, 0};
    for (size_t i = 0; i < mentions.count; i++) {
        const StageValue *value = mentions.items[i];
        double found;
        if (!text_to_number(value->text, &found) || !parameter_in_range(parameter_find(key), found))
            continue;
        if (!chosen) {
            chosen = value;
            *number = found;
        } else if (found != *number && chosen->file && !text_same(chosen->file, value->file)) {
            flag_entry(&checker, SEVERITY_WARNING, "timing", value,
                       "disagrees with %s:%zu, whose value (%s) was used; keep one of them",
                       chosen->file, chosen->line, chosen->text);
        }
    }
    return chosen;
}

static const char *origin_of(Arena *arena, const StageValue *value) {
    return value ? problem_place(arena, &(Problem){.file = value->file, .line = value->line})
                 : "assumed";
}

static void find_timing(CheckReport *result, const CheckInput *input) {
    Timing *timing = &result->timing;
    *timing = (Timing){.period_s = DEFAULT_SERVO_PERIOD_S, .profile_ratio = USUAL_PROFILE_RATIO};
    const StageValue *ratio =
        timing_value(result, input, "ProfileGeneratorISRRatio", &timing->profile_ratio);
    const StageValue *period = timing_value(result, input, "CorrectorISRPeriod", &timing->period_s);
    timing->ratio_origin = origin_of(result->arena, ratio);
    timing->period_origin = origin_of(result->arena, period);
    timing->assumed = !period || input->period_is_assumed;
    if (!period)
        return;
    Checker checker = {result->arena, result, &(CheckSection){0}, NULL, 0};
    if (timing->period_s < SHORTEST_USUAL_PERIOD_S || timing->period_s > LONGEST_USUAL_PERIOD_S)
        flag_entry(&checker, SEVERITY_WARNING, "timing", period,
                   "is far from any XPS's servo period, which is in seconds; 125e-6 or 100e-6 "
                   "would do");
}

static void check_name_is_new(Checker *checker, const CheckSections *sections) {
    const CheckSection *first = section_named(sections, checker->section->name);
    if (first != checker->section)
        flag(checker, SEVERITY_WARNING, "repeated-section", NULL,
             "has the name of the section at line %zu, which is taken to be in force; rename or "
             "remove one",
             first->line);
}

static void check_settings(CheckReport *result, const CheckSections *sections, ParameterHome home) {
    for (size_t i = 0; i < sections->count; i++) {
        Stage keys = section_keys(result->arena, &sections->items[i]);
        Checker checker = {result->arena, result, &sections->items[i], &keys, 0};
        check_name_is_new(&checker, sections);
        check_entries(&checker, home);
    }
}

static void apply_options(Stage *keys, const Stage *options) {
    for (size_t i = 0; options && i < options->values.count; i++)
        stage_put(keys, options->values.items[i]);
}

// The XPS's rules say nothing of another maker's controller; its own law may object.
static void check_other_maker(Checker *checker) {
    Corrector corrector;
    Error error;
    check_values_of(checker, HOME_ELSEWHERE);
    if (!corrector_from_stage(stage_copy(checker->arena, checker->keys), &corrector, &error))
        flag(checker, SEVERITY_ERROR, "cannot-run", NULL, "%s", error.message);
}

static const NominalLoop *apply_rules(Checker *checker, KnownLoops *loops) {
    static const NominalLoop EMPTY = {.unknown = "empty section"};
    static const NominalLoop OTHER_MAKER = {.unknown = "not an XPS"};
    if (condition_holds(checker->keys, (Condition){IF_CORRECTOR("XCD|Agito")})) {
        check_other_maker(checker);
        return &OTHER_MAKER;
    }
    check_entries(checker, HOME_STAGES);
    if (checker->keys->values.count == 0) {
        flag(checker, SEVERITY_WARNING, "empty-section", NULL,
             "has no key of a stage; fill it or remove it");
        return &EMPTY;
    }
    checker->result->timing.used = true;
    check_missing_keys(checker);
    check_pairings(checker);
    check_bounds(checker);
    check_features(checker);
    return check_loop(checker, loops);
}

static void check_stage(CheckReport *result, const CheckInput *input, const CheckSection *section,
                        KnownLoops *loops) {
    CheckedStage stage = {.section = section, .keys = section_keys(result->arena, section)};
    Checker checker = {result->arena, result, section, &stage.keys, result->stages.count + 1};
    if (stage.keys.values.count > 0)
        apply_options(&stage.keys, input->options);
    check_name_is_new(&checker, &input->stages);
    stage.loop = apply_rules(&checker, loops);
    LIST_PUSH(result->arena, &result->stages, stage);
}

static void check_strays(CheckReport *result, const CheckInput *input) {
    Checker checker = {result->arena, result, &(CheckSection){0}, NULL, 0};
    for (size_t i = 0; i < input->strays.count; i++)
        flag_entry(&checker, SEVERITY_WARNING, "stray-line", &input->strays.items[i],
                   "is neither KEY = VALUE nor a comment, and is ignored; add the = or start the "
                   "line with a semicolon");
}

static bool input_is_checkable(const CheckInput *input, Error *error) {
    const CheckSections *files[] = {&input->stages, &input->system, &input->reference};
    size_t entries = 0;
    bool any_known = false;
    const char *name = "the configuration";
    for (size_t file = 0; file < COUNT_OF(files); file++) {
        size_t most = file == 0 ? MOST_SECTIONS : MOST_SYSTEM_SECTIONS;
        for (size_t i = 0; i < files[file]->count; i++) {
            const CheckSection *section = &files[file]->items[i];
            name = section->file;
            entries += section->entries.count;
            if (i == most || entries > MOST_ENTRIES)
                return FAIL(error, "%s:%zu: more than the limit of %zu sections or %d keys", name,
                            section->line, most, MOST_ENTRIES);
            for (size_t j = 0; j < section->entries.count && !any_known; j++) {
                const Parameter *parameter = parameter_find(section->entries.items[j].key);
                any_known = parameter && parameter_home(parameter) != HOME_ELSEWHERE;
            }
        }
    }
    return any_known || FAIL(error, "%s: has no key of an XPS configuration", name);
}

bool check_configuration(Arena *arena, const CheckInput *input, CheckReport *result, Error *error) {
    *result = (CheckReport){.arena = arena};
    if (!input_is_checkable(input, error))
        return false;
    find_timing(result, input);
    KnownLoops loops = {0};
    for (size_t i = 0; i < input->stages.count; i++)
        if (!input->only_stage || text_same(input->stages.items[i].name, input->only_stage))
            check_stage(result, input, &input->stages.items[i], &loops);
    if (!input->only_stage) {
        check_strays(result, input);
        check_settings(result, &input->system, HOME_SYSTEM);
        check_settings(result, &input->reference, HOME_REFERENCE);
        check_groups(result, input);
    }
    if (result->problems.count >= CHECK_MOST_PROBLEMS)
        return FAIL(error, "%s: %s (stopped at the limit of %d findings)",
                    problem_place(arena, &result->problems.items[0]),
                    result->problems.items[0].text, CHECK_MOST_PROBLEMS);
    check_tally(result);
    return true;
}

static int by_place(const void *left, const void *right) {
    const Problem *a = left, *b = right;
    int order = strcmp(a->file ? a->file : "", b->file ? b->file : "");
    if (order == 0)
        order = (a->line > b->line) - (a->line < b->line);
    if (order == 0)
        order = (a->stage > b->stage) - (a->stage < b->stage);
    return order ? order : strcmp(a->text, b->text);
}

void check_tally(CheckReport *result) {
    if (result->problems.count > 1)
        qsort(result->problems.items, result->problems.count, sizeof(Problem), by_place);
    result->errors = result->warnings = 0;
    for (size_t i = 0; i < result->stages.count; i++)
        result->stages.items[i].errors = result->stages.items[i].warnings = 0;
    for (size_t i = 0; i < result->problems.count; i++) {
        const Problem *problem = &result->problems.items[i];
        bool is_error = problem->severity == SEVERITY_ERROR;
        bool is_warning = problem->severity == SEVERITY_WARNING;
        result->errors += is_error;
        result->warnings += is_warning;
        if (problem->stage) {
            result->stages.items[problem->stage - 1].errors += is_error;
            result->stages.items[problem->stage - 1].warnings += is_warning;
        }
    }
}

const char *problem_place(Arena *arena, const Problem *problem) {
    return problem->file ? text_format(arena, "%s:%zu", problem->file, problem->line) : "--set";
}

const char *problem_text(Arena *arena, const Problem *problem) {
    if (!problem->section || !problem->section[0])
        return problem->text;
    return text_format(arena, "[%.80s] %s", problem->section, problem->text);
}
