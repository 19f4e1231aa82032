// A starting point for a plant with many modes, and zeros on either side of the axis.
#pragma once

#include "identify/frf.h"
#include "identify/model.h"

// Keeps the body of `model`, and replaces its modes, lag and delay from a rational fit with `pairs`
// pairs of poles. False, with the model as it was, when there are too few points or no resonance.
bool modal_start(const Frf *frf, size_t pairs, Model *model);
