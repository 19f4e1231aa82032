// Whether a stage could have the error that a survey shows. Micrometres taken for millimetres, a
// position with the wrong sign or a column of something else fit as well as true errors do, and
// their table would send the stage far from its targets.
#pragma once

#include "base/findings.h"
#include "calibrate/survey.h"

// Refuses an error that no stage has, unless the user has `allowed` it, and warns of a large one.
bool survey_is_plausible(const Survey *survey, bool allowed, Findings *findings, Error *error);
