#include "engine/stage.h"

#include "base/text.h"
#include "engine/parameters/parameters.h"

#include <math.h>

static StageValue *slot_of(const Stage *stage, const char *key) {
    key = parameter_key(key);
    for (size_t i = 0; i < stage->values.count; i++)
        if (text_same(stage->values.items[i].key, key))
            return &stage->values.items[i];
    return NULL;
}

void stage_put(Stage *stage, StageValue value) {
    value.key = parameter_key(value.key);
    StageValue *slot = slot_of(stage, value.key);
    if (slot)
        *slot = value;
    else
        LIST_PUSH(stage->arena, &stage->values, value);
}

void stage_set(Stage *stage, const char *key, const char *text) {
    stage_put(stage, (StageValue){.key = key, .text = text, .origin = ORIGIN_OPTION});
}

void stage_set_number(Stage *stage, const char *key, double number) {
    stage_set(stage, key, text_format(stage->arena, "%.15g", number));
}

Stage *stage_copy(Arena *arena, const Stage *stage) {
    Stage *copy = arena_copy(arena, stage, 1, sizeof *stage);
    copy->arena = arena;
    copy->values.items =
        arena_copy(arena, stage->values.items, stage->values.count, sizeof(StageValue));
    copy->values.capacity = stage->values.count;
    return copy;
}

const StageValue *stage_find(const Stage *stage, const char *key) {
    const StageValue *value = slot_of(stage, key);
    return value && value->text[0] ? value : NULL;
}

bool stage_has(const Stage *stage, const char *key) {
    const StageValue *value = stage_find(stage, key);
    return value && value->origin != ORIGIN_ASSUMED;
}

void stage_assume(Stage *stage, const char *key, const char *text) {
    if (!stage_find(stage, key))
        stage_put(stage, (StageValue){.key = key, .text = text, .origin = ORIGIN_ASSUMED});
}

const char *stage_text(Stage *stage, const char *key) {
    if (!stage_find(stage, key)) {
        const Parameter *parameter = parameter_find(key);
        if (!parameter || !parameter->fallback)
            return NULL;
        stage_assume(stage, key, parameter->fallback);
    }
    StageValue *value = slot_of(stage, key);
    value->used = true;
    return value->text;
}

double stage_number(Stage *stage, const char *key) {
    const char *text = stage_text(stage, key);
    double number = NAN;
    return text && text_to_number(text, &number) ? number : NAN;
}

double stage_number_or(Stage *stage, const char *key, double last_resort) {
    if (!stage_text(stage, key)) {
        if (!isfinite(last_resort))
            return last_resort;
        stage_assume(stage, key, text_format(stage->arena, "%.15g", last_resort));
    }
    return stage_number(stage, key);
}

bool stage_require(Stage *stage, const char *key, double *number, Error *error) {
    const char *text = stage_text(stage, key);
    if (!text && stage->name)
        return FAIL(error, "stage %s has no %s: add it, or give --set %s=VALUE", stage->name, key,
                    key);
    if (!text)
        return FAIL(error, "%s is needed: give --config PATH or --set %s=VALUE", key, key);
    if (!text_to_number(text, number))
        return FAIL(error, "%s: %s is \"%s\", not a number", stage_where(stage, key), key, text);
    return true;
}

const char *stage_where(Stage *stage, const char *key) {
    const StageValue *value = slot_of(stage, key);
    if (value && value->origin == ORIGIN_FILE)
        return text_format(stage->arena, "%s:%zu", value->file, value->line);
    return value && value->origin == ORIGIN_OPTION ? "--set" : "assumed";
}
