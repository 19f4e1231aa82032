// Hands a configuration's files to the rules of `check`, and judges the mapping files they name.
#pragma once

#include "configure/check/changes.h"
#include "formats/config/config.h"

typedef struct {
    Config config;
    bool is_folder; // not one file of it
    CheckInput input;
    CheckReport result;
} CheckedConfig;

// These two fill `config` and `input`, from files already read or from a folder or file.
CheckedConfig config_check_start(Arena *arena, Config config);
bool config_check_read(Sources *sources, const char *path, CheckedConfig *checked, Error *error);
// Fills `result`.
bool config_check(Sources *sources, CheckedConfig *checked, Error *error);
// The changes in the files, and in the numbers of the mapping files that both name.
Changes config_changes(Sources *sources, const CheckedConfig *before, const CheckedConfig *after);
