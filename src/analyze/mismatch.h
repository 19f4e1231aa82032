// A configuration is often older or newer than the capture. It is tested before it is believed.
#pragma once

#include "analyze/analysis.h"

// Fits axis->tracking, with the configured gains only if they can have made the capture. If not, it
// sets axis->mismatch and takes what was disproved out of axis->facts.
void fit_tested_loop(Arena *arena, AxisAnalysis *axis, bool known_configuration);
