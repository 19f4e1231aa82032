// A correction as the XPS loads it: its mapping files, and the keys of stages.ini (one axis) or
// system.ini (a group) that name and describe them.
#pragma once

#include "calibrate/correction.h"
#include "formats/config/config.h"

typedef struct {
    size_t tables;
    const char *name[MAPPING_MAX_AXES];
    Text contents[MAPPING_MAX_AXES];
    LIST(IniChange) keys;
} CorrectionFiles;

typedef struct {
    const char *stem; // of the tables' names; NULL for the manual's
    const Ini *ini;   // that has the section; may be NULL
    const char *section;
    Stage *stage[MAPPING_MAX_AXES]; // for the travel of each axis
} CorrectionPlace;

CorrectionFiles correction_files_make(Arena *arena, const Correction *correction,
                                      const CorrectionPlace *place);
// Loads the correction of a configuration whose stages are those of `place`. Fails unless it obeys
// the controller's rules and sends each of the survey's targets where `meant` does.
bool correction_files_verify(Sources *sources, const Config *config, const CorrectionPlace *place,
                             const Correction *meant, const Survey *survey, Error *error);
