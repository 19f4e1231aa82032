// What the XPS demands of a mapping table and of the keys that describe it (Features 6.4 to 6.6,
// Wizard 6.1.5). `check` judges tables by these rules, and `map` its own before it reports success.
#pragma once

#include "base/findings.h"
#include "engine/compensation/mapping.h"

enum { MAPPING_LEAST_LINES = 3, MAPPING_MOST_LINES = 199 }; // of a positioner's table

// What the configuration says about a table. NaN leaves a rule unchecked.
typedef struct {
    const char *name;   // of the file, to start each message
    const char *prefix; // of its keys: "PositionerMapping", "XMapping", "YMapping2", ...
    double count[MAPPING_MAX_AXES];
    double max_error;
    double travel_low[MAPPING_MAX_AXES], travel_high[MAPPING_MAX_AXES]; // less HomePreset
} MappingDeclaration;

// The end of the key that counts a table's positions along an axis, such as "LineNumber".
const char *mapping_count_key(size_t axes, size_t axis);

// Adds an error for each rule that is broken, and returns whether none is. The ids are
// mapping-order, mapping-home, mapping-lines, mapping-count, mapping-max-error and mapping-travel.
bool mapping_obeys_rules(const Mapping *mapping, const MappingDeclaration *declared,
                         Findings *findings);
