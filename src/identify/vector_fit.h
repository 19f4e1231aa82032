// First guesses of the modes, from a rational fit that needs no starting point.
#pragma once

#include "engine/plant.h"
#include "identify/frf.h"

// Fits `pairs` pairs of poles, and returns how many resonances it put in `modes`, each with the
// antiresonance that is nearest to it, if any. `modes` has room for PLANT_MAX_MODES.
size_t vector_fit_modes(const Frf *frf, Body body, size_t pairs, Mode *modes);
