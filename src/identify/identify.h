// From a capture, or a frequency response measured elsewhere, to a plant.
#pragma once

#include "identify/model_doubts.h"

// The axis has a time base, and a position or what gives one. After a refusal,
// identification->known.measured holds what could be measured, if anything.
bool identify_capture(Arena *arena, const TestConditions *given, Identification *identification,
                      Findings *findings, Error *error);
// The same for a response, whose standard errors are filled in if they are 0.
// given->axis is not used.
bool identify_response(Arena *arena, const TestConditions *given, Frf *frf,
                       Identification *identification, Error *error);
