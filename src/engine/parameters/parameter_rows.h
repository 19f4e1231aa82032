// The notation in which the rows of the parameter table are written. Only parameters*.c use it.
#pragma once

#include "base/arena.h"
#include "engine/parameters/parameters.h"

#include <math.h>

typedef struct {
    ParameterHome home;
    const Parameter *rows;
    size_t count;
} ParameterRows;

extern const ParameterRows STAGE_PARAMETERS, DRIVER_PARAMETERS, SYSTEM_PARAMETERS,
    REFERENCE_PARAMETERS, OTHER_PARAMETERS;

// A row opens with one of these. A number then needs a range.
#define KEY(name) .key = (name), .key_length = sizeof(name) - 1
#define NUMBER(name, unit_name) KEY(name), .type = PARAMETER_NUMBER, .unit = (unit_name)
#define COUNT(name) NUMBER(name, ""), .whole = true
#define TEXT(name) KEY(name), .type = PARAMETER_TEXT, .unit = "", ANY
#define WORD(name, words) TEXT(name), .choices = (words)

#define BETWEEN(least, most) .low = (least), .high = (most)
#define ANY BETWEEN(-INFINITY, INFINITY)
#define FROM(least) BETWEEN(least, INFINITY)
#define ABOVE(bound) FROM(bound), .low_open = true
#define POSITIVE_TO(most) BETWEEN(0, most), .low_open = true

#define ALIAS(name) .alias = (name), .alias_length = sizeof(name) - 1
#define DEFAULT(text) .fallback = (text)
