// The reversal of one axis: its deviation coming down, less that going up. It may vary along the
// travel, and the two directions need not have the same targets.
#pragma once

#include "calibrate/survey.h"

// One axis's deviations at a target, by direction, of the readings that `use` marks.
typedef struct {
    double sum[WAYS], count[WAYS];
} WaySums;

WaySums station_sums(const Survey *survey, size_t station, size_t axis, const bool *use);
// For each station: as measured where it has both directions, else as its neighbours show it. All
// 0 for a group, and where the directions cannot be compared.
double *survey_reversals(Arena *arena, const Survey *survey, const bool *use);
// The mean reversal, with its standard error; 0 and NaN where the directions cannot be compared.
double survey_play(const Survey *survey, const bool *use, double *std);
