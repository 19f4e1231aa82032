// Searching the parameter table, whose rows are in parameters_*.c.
#include "engine/parameters/parameters.h"

#include "base/c_locale.h"
#include "base/text.h"
#include "engine/parameters/parameter_rows.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const ParameterRows *const PARTS[] = {&STAGE_PARAMETERS, &DRIVER_PARAMETERS,
                                             &SYSTEM_PARAMETERS, &REFERENCE_PARAMETERS,
                                             &OTHER_PARAMETERS};

static bool is_named(const Parameter *row, const char *key, size_t length) {
    return (row->key_length == length && text_same(row->key, key)) ||
           (row->alias_length == length && text_same(row->alias, key));
}

const Parameter *parameter_find(const char *key) {
    size_t length = key ? strlen(key) : 0;
    for (size_t part = 0; part < COUNT_OF(PARTS); part++)
        for (size_t i = 0; i < PARTS[part]->count; i++)
            if (is_named(&PARTS[part]->rows[i], key, length))
                return &PARTS[part]->rows[i];
    return NULL;
}

const char *parameter_key(const char *key) {
    const Parameter *parameter = parameter_find(key);
    return parameter ? parameter->key : key;
}

const Parameter *parameter_at(size_t index) {
    for (size_t part = 0; part < COUNT_OF(PARTS); part++) {
        if (index < PARTS[part]->count)
            return &PARTS[part]->rows[index];
        index -= PARTS[part]->count;
    }
    return NULL;
}

ParameterHome parameter_home(const Parameter *parameter) {
    for (size_t part = 0; part < COUNT_OF(PARTS); part++)
        for (size_t i = 0; i < PARTS[part]->count; i++)
            if (parameter == &PARTS[part]->rows[i])
                return PARTS[part]->home;
    return HOME_ELSEWHERE;
}

// The distance between two words, or `limit` when their lengths alone put it that far.
static size_t distance_below(const char *known, size_t known_length, const char *key,
                             size_t limit) {
    size_t length = strlen(key);
    size_t gap = length > known_length ? length - known_length : known_length - length;
    return known && gap < limit ? text_distance(known, key) : limit;
}

const char *parameter_nearest(const char *key) {
    const char *nearest = NULL;
    size_t best = 2 + strlen(key) / 6;
    const Parameter *row;
    for (size_t i = 0; (row = parameter_at(i)); i++) {
        size_t to_key = distance_below(row->key, row->key_length, key, best);
        size_t to_alias = distance_below(row->alias, row->alias_length, key, best);
        size_t distance = to_key < to_alias ? to_key : to_alias;
        if (distance < best) {
            best = distance;
            nearest = row->key;
        }
    }
    return nearest;
}

bool parameter_in_range(const Parameter *parameter, double number) {
    bool above = parameter->low_open ? number > parameter->low : number >= parameter->low;
    bool below = parameter->high_open ? number < parameter->high : number <= parameter->high;
    return above && below && (!parameter->whole || number == floor(number));
}

bool parameter_is_choice(const Parameter *parameter, const char *text) {
    if (!parameter->choices)
        return true;
    double number;
    bool numeric = parameter->type == PARAMETER_NUMBER && text_to_number(text, &number);
    for (const char *choice = parameter->choices; *choice;) {
        size_t length = strcspn(choice, "|");
        if (numeric ? c_strtod(choice, NULL) == number
                    : strlen(text) == length && strncasecmp(choice, text, length) == 0)
            return true;
        choice += length + (choice[length] == '|');
    }
    return false;
}

const char *parameter_range_in_words(Arena *arena, const Parameter *parameter) {
    Text text = {.arena = arena};
    if (parameter->whole)
        text_printf(&text, "a whole number, ");
    if (isfinite(parameter->low))
        text_printf(&text, "%s %g", parameter->low_open ? "above" : "at least", parameter->low);
    if (isfinite(parameter->high))
        text_printf(&text, " and %s %g", parameter->high_open ? "below" : "at most",
                    parameter->high);
    if (parameter->unit[0])
        text_printf(&text, " %s", parameter->unit);
    return text_string(&text);
}
