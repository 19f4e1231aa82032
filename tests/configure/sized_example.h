// Sound configurations to plant mistakes in: the examples of configs/size/, sized.
#pragma once

#include "formats/config/config_check.h"
#include "formats/config/sizing_files.h"

// `changes` are "KEY=VALUE" pairs, a comma between them, that override the data sheet.
// `findings` may be NULL.
bool size_example(const char *name, const char *changes, SizedStage *sized, Findings *findings,
                  Error *error);

// Judges texts as the three files of a folder. Any may be NULL.
CheckedConfig *check_texts(const char *stages, const char *system, const char *reference);
// The first problem with this id and key, or NULL. NULL for `key` takes any.
const Problem *find_problem(const CheckReport *result, const char *id, const char *key);
