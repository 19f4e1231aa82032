// A correction as the XPS loads it: its mapping files, and the keys of stages.ini (one axis) or
// system.ini (a group) that name and describe them.
#pragma once

#include "calibrate/correction.h"
#include "engine/stage.h"
#include "formats/config/ini.h"

typedef struct {
    size_t tables;
    const char *name[MAPPING_MAX_AXES];
    Text contents[MAPPING_MAX_AXES];
    LIST(IniChange) keys;
    Text patched; // the configuration file with those keys; empty without one
} CorrectionFiles;

typedef struct {
    const char *stem; // of the tables' names; NULL for the manual's
    const Ini *ini;   // to patch; may be NULL
    const char *section;
    Stage *stage[MAPPING_MAX_AXES]; // for the travel of each axis
} CorrectionPlace;

// Also reads everything back as a configuration is read, and fails unless that obeys the
// controller's rules and sends each of the survey's targets where `correction` does.
bool correction_files_make(Arena *arena, const Correction *correction, const Survey *survey,
                           const CorrectionPlace *place, CorrectionFiles *files, Error *error);
