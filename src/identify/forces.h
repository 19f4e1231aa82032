// What a capture showed of friction, bearings, cogging and offset, entered in its identification
// with the doubt that they leave about the stage while it slides.
#pragma once

#include "identify/identification.h"
#include "identify/reading.h"

// The linear plant and the measurement are filled in already.
void forces_enter(const Reading *reading, Identification *identification, Findings *findings);
