// The files of `size`: the data sheet that it reads, and the configuration and plant that it
// writes.
#pragma once

#include "configure/size/size.h"
#include "formats/config/config_check.h"

// Adds the file's entries to `data`. Sections only order a data sheet; their names say nothing.
bool data_sheet_read(Arena *arena, const Source *source, DataSheet *data, Error *error);

// system.ini and system.ref make the stage a configuration of one axis, which other commands take.
typedef struct {
    Text stages, system, reference, plant;
    bool period_is_assumed; // the data sheet gave none
} SizedFiles;

SizedFiles sized_files_write(Arena *arena, const SizedStage *sized);
// Reads the files back, and puts the configuration through the rules of `check`.
bool sized_files_check(Arena *arena, const SizedFiles *files, CheckedConfig *checked, Error *error);
