// Uncertainty as the scatter between neighbouring points shows it.
#pragma once

#include "engine/plant.h"
#include "identify/frf.h"

// Both take a model of the response as `guide`, or NULL.

// Sets every standard error, for a response that states none.
void scatter_set_std(Frf *frf, const Plant *guide);
// Raises the standard errors where the points scatter well beyond them. The distortion that a
// periodic motion causes repeats with it, so it does not show as noise. True when that
// was needed at a good share of the points.
bool scatter_raise_std(Frf *frf, const Plant *guide);
