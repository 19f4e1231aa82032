#include "configure/check/checker.h"

#include <math.h>

Stage section_keys(Arena *arena, const CheckSection *section) {
    Stage keys = {.arena = arena, .name = section->name};
    for (size_t i = section->entries.count; i-- > 0;) // backwards, so that the first one stays
        if (parameter_find(section->entries.items[i].key))
            stage_put(&keys, section->entries.items[i]);
    return keys;
}

const CheckSection *section_named(const CheckSections *sections, const char *name) {
    for (size_t i = 0; i < sections->count; i++)
        if (text_same(sections->items[i].name, name))
            return &sections->items[i];
    return NULL;
}

const char *checker_text(const Checker *checker, const char *key) {
    const StageValue *value = stage_find(checker->keys, key);
    return value ? value->text : NULL;
}

double checker_number(const Checker *checker, const char *key) {
    const char *text = checker_text(checker, key);
    double number;
    bool sound =
        text && text_to_number(text, &number) && parameter_in_range(parameter_find(key), number);
    return sound ? number : NAN;
}

bool checker_is_full(const Checker *checker) {
    return checker->result->problems.count >= CHECK_MOST_PROBLEMS;
}

static void add_problem(Checker *checker, Severity severity, const char *id,
                        const StageValue *entry, const char *text) {
    if (checker_is_full(checker))
        return;
    if (entry->key && entry->text[0])
        text = text_format(checker->arena, "%.80s = %.80s %s", entry->key, entry->text, text);
    else if (entry->key)
        text = text_format(checker->arena, "%.80s %s", entry->key, text);
    LIST_PUSH(checker->arena, &checker->result->problems,
              (Problem){severity, id, entry->file, entry->line, checker->section->name, entry->key,
                        text, checker->stage});
}

void flag(Checker *checker, Severity severity, const char *id, const char *key, const char *format,
          ...) {
    const StageValue *value = key ? stage_find(checker->keys, key) : NULL;
    StageValue header = {key,  "", ORIGIN_FILE, checker->section->file, checker->section->line,
                         false};
    va_list arguments;
    va_start(arguments, format);
    add_problem(checker, severity, id, value ? value : &header,
                text_vformat(checker->arena, format, arguments));
    va_end(arguments);
}

void flag_entry(Checker *checker, Severity severity, const char *id, const StageValue *entry,
                const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add_problem(checker, severity, id, entry, text_vformat(checker->arena, format, arguments));
    va_end(arguments);
}
