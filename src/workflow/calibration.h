// What `encoder` and `map` share in loading their inputs.
#pragma once

#include "formats/calibration/measurement.h"
#include "workflow/load.h"

// Picks a table's positioner where it has several. Fails for the NULL of a loader that failed.
bool job_measurement(Job *job, const Capture *capture, MeasuredTable *table);
// The unit that an option names; `*unit` is left alone without the option.
bool job_unit(Job *job, const Argument *argument, const Unit **unit);
// That of --unit, else of the stage's Unit key, else NULL. `stage` may be NULL.
bool job_stage_unit(Job *job, const Argument *argument, Stage *stage, const Unit **unit);
// Warns when other positioners use the stage's section, and would change with it.
void job_warn_of_sharing(Job *job, const Stage *stage);
