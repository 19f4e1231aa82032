// What a variable's path and its neighbours say about it.
#pragma once

#include "formats/arrays/variables.h"

// The last telling part of the path: "pos" for "run.pos" and for "pos.signals.values". Where a text
// beside the values names them, as Simulink's `label` does, that text.
const char *variable_label(const Variables *variables, const Variable *variable);
// From a text called unit or units, else from the label; NULL when neither has one.
const char *variable_unit(const Variables *variables, const Variable *variable, const char *label);
// The time between rows that a scalar such as fs or Ts states; else 0.
double variable_period_s(const Variables *variables, const Variable *variable);
// How many leading parts two paths share.
size_t variable_kinship(const char *a, const char *b);
// The variables that a user means by a whole path, else by the end of one, else by a label. The
// parts may have "/" between them, as in HDF5. `*found` is one of them.
size_t variables_find(const Variables *variables, const char *wanted, const Variable **found);
// "u (1000), y (1000x3), fs = 500", then those that cannot be read.
const char *variables_in_words(const Variables *variables);
