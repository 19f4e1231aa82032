// From a motor's data sheet, its load and the wanted motion to a section of stages.ini and a
// nominal plant, by the formulas of the Configuration Wizard manual.
#pragma once

#include "configure/check/check.h"
#include "configure/size/data_sheet.h"

typedef struct {
    const char *topic;
    SheetLine line;
} SizedKey;

typedef struct {
    const char *name;
    const char *unit; // of position; "units" when the data sheet does not say
    Worksheet sheet;
    LIST(SizedKey) keys;
    Plant plant;
} SizedStage;

// Fails, listing them all, when inputs are missing or misspelt. What the motor cannot do is an
// error among the findings.
bool size_stage(Arena *arena, const DataSheet *data, SizedStage *sized, Findings *findings,
                Error *error);
// The loop of `ideal`, as `check` found it, on the nominal plant. A poor one is a finding.
NominalLoop sized_loop(const SizedStage *sized, const NominalLoop *ideal, Findings *findings);
// The unit of a quantity or key, with the stage's own unit for "units".
const char *sized_unit_of(const SizedStage *sized, const char *name);
