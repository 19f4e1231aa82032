// A controller's configuration: stages.ini, system.ini and system.ref, or one file of them.
#pragma once

#include "base/findings.h"
#include "engine/stage.h"
#include "formats/config/ini.h"

typedef struct {
    const char *name;  // "Group.Positioner"
    const char *group; // also its section in system.ini
    const char *kind;  // of the group: "SingleAxis", "Spindle", "XY", "XYZ", "MultipleAxes", ...
    const char *stage; // its section in stages.ini
} Positioner;

typedef struct {
    const char *folder;                     // where the files that it names are looked for
    const Ini *stages, *system, *reference; // NULL when absent
    LIST(Positioner) positioners;           // those in use, in the order of their groups
} Config;

bool config_read(Sources *sources, const char *path, Config *config, Error *error);

// Gathers one stage's keys, the servo period, and its positioner's keys from system.ini.
// `positioner` and `stage_name` may be NULL; where that leaves a choice, the error lists it.
// A value that should be a number and is not is an error with its file and line.
bool config_stage(const Config *config, const char *positioner, const char *stage_name,
                  Stage *stage, Findings *findings, Error *error);
