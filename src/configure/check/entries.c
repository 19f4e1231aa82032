// Each line on its own: is the key known, in its file and given once, and is the value one that
// the parameter table allows?
#include "base/c_locale.h"
#include "configure/check/checker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Later firmware adds words to these keys, so one that is unlike any known word may be right.
#define GROWING_KEYS                                                                               \
    "CorrectorType|MotorDriverInterface|EncoderType|ServitudesType|HomeSearchSequenceType|"        \
    "MotionDoneMode|InitializationAndHomeSearchSequence"

// A value that would do: the likeliest meaning of the one given, else the default, else a bound.
static const char *range_advice(Arena *arena, const Parameter *parameter, double number) {
    if (parameter->whole && parameter_in_range(parameter, round(number)))
        return text_format(arena, "%.0f would do", round(number));
    if (parameter_in_range(parameter, -number))
        return text_format(arena, "%.10g would do", -number);
    if (text_same(parameter->unit, "H") && parameter_in_range(parameter, number / 1000))
        return text_format(arena, "if that is in mH, %.10g would do", number / 1000);
    if (parameter->fallback)
        return text_format(arena, "%s would do", parameter->fallback);
    double bound = number > parameter->high ? parameter->high : parameter->low;
    if (parameter_in_range(parameter, bound))
        return text_format(arena, "%.10g would do", bound);
    return text_format(arena, "any value just above %g would do", bound);
}

static void flag_no_number(Checker *checker, const Parameter *parameter, Severity severity,
                           const StageValue *entry) {
    char *mended = text_format(checker->arena, "%s", entry->text), *end;
    for (char *comma = mended; (comma = strchr(comma, ','));)
        *comma = '.';
    double number = c_strtod(mended, &end);
    if (end != mended && isfinite(number) && (!*end || *end == ' '))
        flag_entry(checker, severity, "not-a-number", entry,
                   "is not a number: the decimal mark is a point, and a unit or a remark goes "
                   "after a semicolon; %s",
                   parameter_in_range(parameter, number)
                       ? text_format(checker->arena, "%.10g would do", number)
                       : text_format(checker->arena, "and it must be %s",
                                     parameter_range_in_words(checker->arena, parameter)));
    else
        flag_entry(checker, severity, "not-a-number", entry,
                   "is not a number; write it like 0.5 or 5e-1");
}

// A controller is taken not to mind a key that it has no use for.
static Severity severity_for(const Checker *checker, const Parameter *parameter) {
    return stage_reads_key(checker->keys, parameter->key) ? SEVERITY_ERROR : SEVERITY_WARNING;
}

static void check_number(Checker *checker, const Parameter *parameter, const StageValue *entry) {
    Arena *arena = checker->arena;
    double number;
    if (!text_to_number(entry->text, &number)) {
        flag_no_number(checker, parameter, severity_for(checker, parameter), entry);
    } else if (!parameter_is_choice(parameter, entry->text)) {
        flag_entry(checker, severity_for(checker, parameter), "out-of-range", entry,
                   "is not a setting that the board has; %s would do",
                   words_joined(arena, words_of(arena, parameter->choices, "|"), "or"));
    } else if (!parameter_in_range(parameter, number)) {
        Severity severity = severity_for(checker, parameter);
        if (severity == SEVERITY_ERROR || number != 0) // 0 is how files say "not used"
            flag_entry(checker, severity, "out-of-range", entry, "must be %s; %s",
                       parameter_range_in_words(arena, parameter),
                       range_advice(arena, parameter, number));
    }
}

static void check_word(Checker *checker, const Parameter *parameter, const StageValue *entry) {
    if (!parameter->choices || strncmp(entry->text, "NO_", strlen("NO_")) == 0)
        return;
    bool known = parameter_is_choice(parameter, entry->text);
    if (known && strstr(parameter->choices, entry->text))
        return;
    Words choices = words_of(checker->arena, parameter->choices, "|");
    const char *nearest = words_nearest(choices, entry->text);
    const char *all = words_joined(checker->arena, choices, "or");
    if (known)
        flag_entry(checker, SEVERITY_WARNING, "spelling", entry,
                   "differs in letter case from the manual's word; %s would do", nearest);
    else if (nearest || !word_matches(GROWING_KEYS, parameter->key))
        flag_entry(checker, severity_for(checker, parameter), "unknown-word", entry,
                   "is not a word that this key takes; %s would do", nearest ? nearest : all);
    else
        flag_entry(checker, SEVERITY_WARNING, "unknown-word", entry,
                   "is not a known word, so its rules were not checked; the known ones are %s",
                   all);
}

static void check_value(Checker *checker, const Parameter *parameter, const StageValue *entry) {
    if (!entry->text[0])
        return;
    if (parameter->type == PARAMETER_NUMBER)
        check_number(checker, parameter, entry);
    else
        check_word(checker, parameter, entry);
}

static void flag_unknown(Checker *checker, const StageValue *entry) {
    const char *nearest = parameter_nearest(entry->key);
    if (nearest && parameter_home(parameter_find(nearest)) != HOME_ELSEWHERE)
        flag_entry(checker, SEVERITY_WARNING, "misspelt-key", entry,
                   "has an unknown key; did you mean %s?", nearest);
    else
        flag_entry(checker, SEVERITY_NOTE, "unknown-key", entry,
                   "has a key that is not in the manuals; it is kept and not checked");
}

static void flag_repeat(Checker *checker, const StageValue *entry, const StageValue *first) {
    double value, first_value;
    bool same = strcmp(entry->text, first->text) == 0 ||
                (text_to_number(entry->text, &value) && text_to_number(first->text, &first_value) &&
                 value == first_value);
    flag_entry(checker, same ? SEVERITY_NOTE : SEVERITY_WARNING, "repeated-key", entry,
               "repeats line %zu, whose value (%.80s) is taken to be in force; keep one of them",
               first->line, first->text);
}

// Older controllers keep their timing in system.ini.
static void check_home(Checker *checker, const Parameter *parameter, const StageValue *entry,
                       ParameterHome file) {
    static const char *const FILES[] = {"stages.ini", "system.ini", "system.ref"};
    ParameterHome home = parameter_home(parameter);
    if (home != file && home != HOME_ELSEWHERE && !(home == HOME_REFERENCE && file == HOME_SYSTEM))
        flag_entry(checker, SEVERITY_WARNING, "wrong-file", entry,
                   "is not read from here by a controller; it belongs in %s", FILES[home]);
}

void check_entries(Checker *checker, ParameterHome home) {
    const CheckSection *section = checker->section;
    for (size_t i = 0; i < section->entries.count && !checker_is_full(checker); i++) {
        const StageValue *entry = &section->entries.items[i];
        const Parameter *parameter = parameter_find(entry->key);
        if (!parameter) {
            flag_unknown(checker, entry);
            continue;
        }
        if (strcmp(entry->key, parameter->key) != 0)
            flag_entry(checker, SEVERITY_WARNING, "spelling", entry,
                       "is understood here, but controllers' own files spell the key %s",
                       parameter->key);
        check_home(checker, parameter, entry, home);
        const StageValue *in_force = stage_find(checker->keys, parameter->key);
        if (in_force && in_force->origin == ORIGIN_FILE && in_force->line != entry->line)
            flag_repeat(checker, entry, in_force);
        if (!in_force || in_force->origin == ORIGIN_FILE)
            check_value(checker, parameter, entry);
    }
    for (size_t i = 0; i < checker->keys->values.count; i++) {
        const StageValue *value = &checker->keys->values.items[i];
        if (value->origin == ORIGIN_OPTION && parameter_find(value->key))
            check_value(checker, parameter_find(value->key), value);
    }
}

void check_values_of(Checker *checker, ParameterHome home) {
    for (size_t i = 0; i < checker->keys->values.count; i++) {
        const StageValue *value = &checker->keys->values.items[i];
        const Parameter *parameter = parameter_find(value->key);
        if (parameter && parameter_home(parameter) == home)
            check_value(checker, parameter, value);
    }
}
