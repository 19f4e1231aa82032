// plant.mat: the plants and the corrector in state space, for Octave, MATLAB and SciPy.
#pragma once

#include "workflow/plants.h"

// The corrector is `proposal`, or where that is NULL the configured one if its gains are known.
void save_state_space(Job *job, const LoadedPlants *loaded, const Corrector *proposal);
