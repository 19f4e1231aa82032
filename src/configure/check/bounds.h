// Bounds on one key that depend on other keys, on the servo period T, or on the driver board.
#pragma once

#include "base/findings.h"
#include "configure/stage_kind.h"

typedef enum { AT_MOST, AT_LEAST, LESS_THAN, EQUAL_TO } Relation;

// Only the first bound with a given id and key that a stage breaks is reported.
typedef struct {
    const char *id;
    Severity severity;
    const char *key;
    Relation relation;
    const char *formula; // of keys, T, and Tp for the period of the profile generator
    const char *meaning; // what the bound is, in words; NULL to show the formula
    const char *advice;  // a formula for a value that would do; NULL for the bound itself
    Condition when[2];
} Bound;

extern const Bound BOUNDS[];
extern const size_t BOUND_COUNT;
