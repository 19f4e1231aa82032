// Finds what in a survey is not the stage's repeatable error: bad runs, single wild readings and
// drift. Each is named in a finding; nothing is left out in silence.
#pragma once

#include "base/findings.h"
#include "calibrate/survey.h"

// Marks bad passes and outliers, unless `keep_all`. Returns the deviation of one reading as the
// repeats show it, or NaN when there are too few.
double survey_screen(Survey *survey, bool keep_all, Findings *findings);

// Marks the readings at a target that stands out alone from the smooth run of its neighbours, and
// that has too few repeats to be judged by them. `resolution` is the instrument's step.
void survey_mark_spikes(Survey *survey, double resolution);
