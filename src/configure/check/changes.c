#include "configure/check/changes.h"

#include "configure/check/checker.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    Arena *arena;
    Changes changes;
} Diff;

typedef LIST(StageValue) Values;

static int by_key_then_line(const void *left, const void *right) {
    const StageValue *a = left, *b = right;
    int order = strcasecmp(a->key, b->key);
    return order ? order : (a->line > b->line) - (a->line < b->line);
}

// The value in force for each key, known or not, sorted by key. An empty value is none.
static Values values_in_force(Arena *arena, const CheckSection *section) {
    Values all = {0}, kept = {0};
    for (size_t i = 0; i < section->entries.count; i++) {
        LIST_PUSH(arena, &all, section->entries.items[i]);
        all.items[i].key = parameter_key(all.items[i].key);
    }
    if (all.count > 1)
        qsort(all.items, all.count, sizeof(StageValue), by_key_then_line);
    for (size_t i = 0; i < all.count; i++)
        if (all.items[i].text[0] && (i == 0 || !text_same(all.items[i].key, all.items[i - 1].key)))
            LIST_PUSH(arena, &kept, all.items[i]);
    return kept;
}

static int by_bytes(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool same_word(const Parameter *parameter, const char *a, const char *b) {
    double x, y;
    if (text_to_number(a, &x) && text_to_number(b, &y))
        return x == y;
    return parameter && parameter->choices ? text_same(a, b) : strcmp(a, b) == 0;
}

// A value may be a list. The order of groups says nothing; that of a group's positioners does.
static bool same_meaning(Arena *arena, const char *key, const char *before, const char *after) {
    if (strcmp(before, after) == 0)
        return true;
    Words a = words_of(arena, before, ", \t"), b = words_of(arena, after, ", \t");
    if (a.count != b.count)
        return false;
    if (a.count > 1 && word_matches("*InUse", key) && !text_same(key, "PositionerInUse")) {
        qsort((void *)a.items, a.count, sizeof *a.items, by_bytes);
        qsort((void *)b.items, b.count, sizeof *b.items, by_bytes);
    }
    for (size_t i = 0; i < a.count; i++)
        if (!same_word(parameter_find(key), a.items[i], b.items[i]))
            return false;
    return true;
}

static bool is_zero(const Values *values, const char *key) {
    double number;
    for (size_t i = 0; i < values->count; i++)
        if (text_same(values->items[i].key, key))
            return text_to_number(values->items[i].text, &number) && number == 0;
    return false;
}

static const char *remark_on(Arena *arena, const Change *change, const Values *now) {
    const char *key = change->key;
    if (word_matches("NotchGain[12]|NotchBandwidth[12]", key) &&
        is_zero(now, text_format(arena, "NotchFrequency%c", key[strlen(key) - 1])))
        return "no effect: the notch is off";
    if (word_matches("GK[PID]", key) && is_zero(now, "KForm"))
        return "no effect: KForm is 0";
    const Parameter *parameter = parameter_find(key);
    if (change->kind != CHANGE_VALUE) {
        const char *text = change->before ? change->before : change->after;
        bool usual =
            parameter && parameter->fallback && same_meaning(arena, key, text, parameter->fallback);
        return usual ? "the default" : NULL;
    }
    double before, after;
    if (!parameter || parameter->whole || !text_to_number(change->before, &before) ||
        !text_to_number(change->after, &after) || !(after / before > 0 && isfinite(after / before)))
        return NULL;
    return after / before < 2 ? text_format(arena, "%+.3g %%", 100 * (after / before - 1))
                              : text_format(arena, "%.3g times", after / before);
}

static void compare_values(Diff *diff, const char *section, const StageValue *before,
                           const StageValue *after, const Values *now) {
    Arena *arena = diff->arena;
    const StageValue *place = after ? after : before;
    if (!place || (before && after && same_meaning(arena, place->key, before->text, after->text)))
        return;
    Change change = {.kind = !before  ? CHANGE_ADDED
                             : !after ? CHANGE_REMOVED
                                      : CHANGE_VALUE,
                     .section = section,
                     .key = place->key,
                     .before = before ? before->text : NULL,
                     .after = after ? after->text : NULL,
                     .file = place->file,
                     .line = place->line};
    change.remark = remark_on(arena, &change, now);
    LIST_PUSH(arena, &diff->changes, change);
}

// Walks the two sorted lists side by side.
static void compare_sections(Diff *diff, const CheckSection *before, const CheckSection *after) {
    Values old = values_in_force(diff->arena, before);
    Values now = values_in_force(diff->arena, after);
    size_t i = 0, j = 0;
    while (i < old.count || j < now.count) {
        int order = i == old.count   ? 1
                    : j == now.count ? -1
                                     : strcasecmp(old.items[i].key, now.items[j].key);
        if (order == 0)
            compare_values(diff, after->name, &old.items[i++], &now.items[j++], &now);
        else if (order < 0)
            compare_values(diff, after->name, &old.items[i++], NULL, &now);
        else
            compare_values(diff, after->name, NULL, &now.items[j++], &now);
    }
}

static void add_section(Diff *diff, ChangeKind kind, const CheckSection *section) {
    if (values_in_force(diff->arena, section).count > 0)
        LIST_PUSH(diff->arena, &diff->changes,
                  (Change){kind, section->name, .file = section->file, .line = section->line});
}

static void compare_files(Diff *diff, const CheckSections *before, const CheckSections *after,
                          const char *only) {
    for (size_t i = 0; i < after->count; i++) {
        const CheckSection *now = &after->items[i], *old = section_named(before, now->name);
        if (section_named(after, now->name) != now || (only && !text_same(now->name, only)))
            continue;
        if (old)
            compare_sections(diff, old, now);
        else
            add_section(diff, CHANGE_ADDED, now);
    }
    for (size_t i = 0; i < before->count && !only; i++)
        if (!section_named(after, before->items[i].name))
            add_section(diff, CHANGE_REMOVED, &before->items[i]);
}

static void compare_stages(Diff *diff, const CheckInput *before, const CheckInput *after) {
    if (before->stages.count != 1 || after->stages.count != 1) {
        compare_files(diff, &before->stages, &after->stages, after->only_stage);
        return;
    }
    const CheckSection *old = before->stages.items, *now = after->stages.items;
    if (!text_same(old->name, now->name))
        LIST_PUSH(diff->arena, &diff->changes,
                  (Change){CHANGE_VALUE, now->name, NULL, old->name, now->name, now->file,
                           now->line, "renamed"});
    compare_sections(diff, old, now);
}

Changes configuration_changes(Arena *arena, const CheckInput *before, const CheckInput *after) {
    Diff diff = {.arena = arena};
    if (before->has_stages && after->has_stages)
        compare_stages(&diff, before, after);
    if (before->system.count && after->system.count && !after->only_stage)
        compare_files(&diff, &before->system, &after->system, NULL);
    if (before->reference.count && after->reference.count)
        compare_files(&diff, &before->reference, &after->reference, NULL);
    return diff.changes;
}
