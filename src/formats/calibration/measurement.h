// A table of calibration measurements, and the means to find its columns by the words in their
// names. The table reader knows the usual roles; calibration files come in more shapes than that.
#pragma once

#include "base/capture.h"
#include "base/findings.h"
#include "base/units.h"

typedef struct {
    Arena *arena;
    const Capture *capture;
    const Axis *axis;
    bool given[ROLE_COUNT]; // the roles that --column named
} MeasuredTable;

// NULL for no unit, or for one that is not of length, angle, voltage or counts.
const Unit *measurement_unit(Arena *arena, const char *name);
// Whether it is an XPS gathering, whose names are the controller's.
bool measurement_is_gathering(const MeasuredTable *table);
// The column that has a role, or NULL.
const Column *measurement_role(const MeasuredTable *table, Role role);
// Whether the name holds one of `words`, which are in lower case and each between spaces.
bool column_says(const Column *column, const char *words);
// Whether it holds any number at all.
bool measurement_has_numbers(const MeasuredTable *table, const Column *column);
// The first column of numbers that says one of `words`, and one of `and_words` unless that is NULL.
// `other_than` is passed over, and may be NULL.
const Column *measurement_find(const MeasuredTable *table, const char *words, const char *and_words,
                               const Column *other_than);
// Warns when a column that was found by one of `words` is not the only one with such a word.
void measurement_warn_of_rival(const MeasuredTable *table, const Column *taken, Role role,
                               const char *words, const Column *other_than, Findings *findings);
// "a, b, c", for a message.
const char *measurement_names(const MeasuredTable *table);
