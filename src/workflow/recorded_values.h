// The values that capture.tcl read from the controller outweigh a configuration, which may be
// stale.
// --set outweighs both.
#pragma once

#include "formats/config/capture_record.h"
#include "workflow/job.h"

// `*record` is NULL for a file that has none. False for a record that cannot be read.
bool recorded_values_find(Job *job, const char *gathering_path, const CaptureRecord **record);
// Fails unless the gathering holds the types that the record lists. `record` may be NULL.
bool recorded_values_check(Job *job, const CaptureRecord *record, const Capture *capture);
// Puts in the values that the script found and left, and says where the stage had others. The rows
// of `axis`, which the script gathered, are servo cycles.
bool recorded_values_enter(Job *job, const CaptureRecord *record, const Axis *axis, Stage *stage);
// Puts in the values that were in force during the record's gathering.
bool recorded_values_during(Job *job, const CaptureRecord *record, Stage *stage);
