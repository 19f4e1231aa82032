// What a correction will leave, judged by readings that had no part in making it. Each is passed
// through the engine: from the encoder position that it was taken at, to what the controller would
// display there under the new correction.
#pragma once

#include "calibrate/correction.h"

typedef enum { LEAVE_RUNS_OUT, LEAVE_TARGETS_OUT } HoldOut;

// How a correction is made from some of the readings.
typedef struct {
    const Survey *survey;
    const Correction *in_force;
    TableLimits limits;
    FieldOptions field;
    bool backlash;  // in place of the table
    bool tableless; // the linear correction alone
} CorrectionRecipe;

// False when the readings that `use` marks do not span the axes.
bool recipe_follow(Arena *arena, const CorrectionRecipe *recipe, const bool *use, ErrorField *field,
                   Correction *correction);
// `mapped` with its table exchanged for the backlash that these readings show.
Correction recipe_with_backlash(const CorrectionRecipe *recipe, const bool *use,
                                const Correction *mapped);

// A deviation for each reading of a survey; NaN where there is none.
typedef struct {
    double *deviation[MAPPING_MAX_AXES];
    size_t count; // of those that are not NaN
    double rms;   // of the distance from the mean deviation
    double peak;  // the largest such distance
    double mean[MAPPING_MAX_AXES];
} Deviations;

// Those of the readings that `use` marks, or of all for NULL, as they were measured.
Deviations deviations_measured(Arena *arena, const Survey *survey, const bool *use);
Deviations deviations_predicted(Arena *arena, const CorrectionRecipe *recipe, HoldOut hold_out);
