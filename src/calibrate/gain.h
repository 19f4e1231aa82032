// Whether a correction earns its place, by the readings that were left out of its fit.
#pragma once

#include "calibrate/prediction.h"

// True when the table, which leaves `after`, does better than the field's planes would alone.
bool table_beats_planes(const CorrectionRecipe *recipe, const ErrorField *field,
                        const Deviations *after);
// True when `after` is less than `before`. `keeps_reversal` says that the two have the same one.
bool correction_gains(const Survey *survey, const Deviations *before, const Deviations *after,
                      bool keeps_reversal);
