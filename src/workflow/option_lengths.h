// Every option that holds a length, an angle or a rate of one takes a unit: --window 50nm. A bare
// number is in the axis's unit. Where that is not known, mm or degrees are assumed, with a warning.
#pragma once

#include "base/capture.h"
#include "workflow/job.h"

// What one of an option's numbers measures.
typedef struct {
    bool is_length;   // or a rate of one; anything else takes no unit
    const char *unit; // of the axis; NULL where it is not known
    int per_s;        // 1 for a velocity, 2 for an acceleration
} OptionMeasure;

// True when one of the numbers between the commas has a unit. `text` may be NULL.
bool option_has_unit(Arena *arena, const char *text);
// Rewrites the numbers between the commas as bare ones. What is no number is left to its reader.
bool option_to_bare(Job *job, Argument *argument, const OptionMeasure *measures, size_t count);
// One length in `unit`, listed in `settings`; NaN without the option.
bool option_length(Job *job, const Argument *argument, const char *unit, double *length);
// The same in the unit of a capture's positions. `stages` has one for each axis, or is NULL.
bool option_capture_length(Job *job, const Argument *argument, const Capture *capture,
                           Stage *const *stages, double *length);
