// Loads the compensation that a configuration sets, with the mapping files that it names, and
// judges it by the controller's rules.
//
// Each problem is added to `findings` (which may be NULL) as an error: the ids of
// engine/compensation/mapping_rules.h, mapping-missing, mapping-unreadable and
// compensation-conflict. If there was any, the call fails with the first, or with a value that is
// no number.
#pragma once

#include "engine/compensation/compensation.h"
#include "engine/compensation/mapping_rules.h"
#include "formats/config/config.h"

bool compensation_load(Sources *sources, const Config *config, Stage *stage,
                       Compensation *compensation, Findings *findings, Error *error);

// A group that is neither XY nor XYZ, or is not in the configuration, gives `axes` 0.
bool group_compensation_load(Sources *sources, const Config *config, const char *group,
                             GroupCompensation *compensation, Findings *findings, Error *error);

// The keys of a group's section.
Stage section_as_stage(Arena *arena, const Ini *ini, const char *name);
// The tables alone, from a group's keys, for a `compensation` whose axes and homes are set.
// `travel` has the travel of each axis.
bool group_tables_load(Sources *sources, const char *folder, Stage *keys, MappingDeclaration travel,
                       GroupCompensation *compensation, Findings *findings, Error *error);

// Fills in one axis's travel less HomePreset, NaN where the stage does not state it.
void mapping_declare_travel(MappingDeclaration *declared, size_t axis, Stage *stage);
