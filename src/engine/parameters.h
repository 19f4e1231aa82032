// The parameter table: every configuration key's name, other spelling, unit, range and default.
// Reading, `--set`, `check` and writing all use it.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum { PARAMETER_NUMBER, PARAMETER_TEXT } ParameterType;

typedef struct {
    const char *key;
    const char *alias; // the manuals' other spelling, or NULL
    ParameterType type;
    const char *unit;     // "units" stands for the stage's position unit; "" for none
    double low, high;     // the documented range
    const char *fallback; // what is assumed when the key is absent; NULL when it must be given
} Parameter;

// By key or alias, whatever the letter case; NULL for an unknown key.
const Parameter *parameter_find(const char *key);
// The table's spelling of a key; an unknown key comes back as it is.
const char *parameter_key(const char *key);
// The known key that `key` is most likely a misspelling of, or NULL.
const char *parameter_nearest(const char *key);
