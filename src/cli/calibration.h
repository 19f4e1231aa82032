// What `encoder` and `map` share in loading their inputs.
#pragma once

#include "cli/call.h"
#include "formats/calibration/measurement.h"

// Reads a table, and picks its positioner where it has several.
bool call_measurement(Call *call, const char *path, MeasuredTable *table);
// The unit that an option names; `*unit` is left alone without the option.
bool call_unit(Call *call, const char *option, const Unit **unit);
// That of --unit, else of the stage's Unit key, else NULL. `stage` may be NULL.
bool call_stage_unit(Call *call, Stage *stage, const Unit **unit);
// Warns when other positioners use the stage's section, and would change with it.
void call_warn_of_sharing(Call *call, const Stage *stage);
