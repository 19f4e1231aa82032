// The parameter table: every configuration key's name, other spelling, unit, range and default.
// Reading, `--set`, `check` and writing all use it.
#pragma once

#include "base/arena.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum { PARAMETER_NUMBER, PARAMETER_TEXT } ParameterType;

// Where a key belongs.
typedef enum {
    HOME_STAGES,    // a section of stages.ini
    HOME_SYSTEM,    // system.ini
    HOME_REFERENCE, // system.ref; system.ini on older controllers
    HOME_ELSEWHERE, // another maker's controller, or stagelab itself
} ParameterHome;

typedef struct {
    const char *key;
    const char *alias; // the manuals' other spelling, or NULL
    ParameterType type;
    const char *unit;         // "units" stands for the stage's position unit; "" for none
    double low, high;         // the documented range
    bool low_open, high_open; // the bound itself is outside the range
    bool whole;               // a count
    const char *choices;      // "Closed|Opened" where only these are known, else NULL
    const char *fallback;     // what is assumed when the key is absent; NULL when it must be given
    size_t key_length, alias_length; // so that a search skips most rows without reading them
} Parameter;

// By key or alias, whatever the letter case; NULL for an unknown key.
const Parameter *parameter_find(const char *key);
// The table's spelling of a key; an unknown key comes back as it is.
const char *parameter_key(const char *key);
// The known key that `key` is most likely a misspelling of, or NULL.
const char *parameter_nearest(const char *key);
// The rows in turn, then NULL.
const Parameter *parameter_at(size_t index);
ParameterHome parameter_home(const Parameter *parameter);

// True when the number is within the range and, for a count, whole.
bool parameter_in_range(const Parameter *parameter, double number);
// "above 0 and at most 48 V".
const char *parameter_range_in_words(Arena *arena, const Parameter *parameter);
// True when the text is one of the choices, whatever its letter case or its spelling as a number,
// and for a key that has no choices.
bool parameter_is_choice(const Parameter *parameter, const char *text);
