// From the error that was measured under one compensation to the compensation that removes it.
//
// To stand at x, the stage had to be commanded to the c with c + error(c) - error(home) = x. The
// compensation then in force sent the encoder to some place for that c, and the new one must send
// it to the same place for x. A first table and a refined one are thus the same calculation.
#pragma once

#include "calibrate/field.h"
#include "engine/compensation/compensation.h"

// A positioner's compensation for one axis, a group's for two or three.
typedef struct {
    size_t axes;
    Compensation stage;
    GroupCompensation group;
} Correction;

// What the controller does with a commanded point, and its inverse; both in place.
void correction_apply(const Correction *correction, Way way, double *point);
void correction_undo(const Correction *correction, Way way, double *point);
double correction_home(const Correction *correction, size_t axis);
// The table of one axis's errors.
const Mapping *correction_table(const Correction *correction, size_t axis);

typedef struct {
    // The travel that the table must cover; NaN when not known.
    double low[MAPPING_MAX_AXES], high[MAPPING_MAX_AXES];
    size_t most_lines;
} TableLimits;

// A table that obeys the controller's rules and, for one axis, the linear correction; no backlash.
Correction correction_design(Arena *arena, const Survey *survey, const ErrorField *field,
                             const Correction *in_force, const TableLimits *limits);
