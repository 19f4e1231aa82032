// The files of `size`: the data sheet that it reads, and the configuration and plant that it
// writes.
#pragma once

#include "configure/size/size.h"
#include "formats/config/ini.h"

// Adds the file's entries to `data`. Sections only order a data sheet; their names say nothing.
bool data_sheet_read(Arena *arena, const Source *source, DataSheet *data, Error *error);

// system.ini and system.ref make the stage a configuration of one axis, which other commands take.
typedef struct {
    Text stages, system, reference, plant;
    bool period_is_assumed; // the data sheet gave none
} SizedFiles;

SizedFiles sized_files_write(Arena *arena, const SizedStage *sized);
// Fails for a plant that no other command would take.
bool sized_plant_reads_back(Arena *arena, const SizedFiles *files, Error *error);
