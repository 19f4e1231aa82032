// Starting points for the likelihood fit.
#pragma once

#include "identify/likelihood.h"

// Sets the sign, the rigid body, the lag and the delay to suit the response, given the model's
// modes. Values that are not free stay as they are.
void model_start_body(const Frf *frf, Model *model);

// Where the residual looks most like a resonance: up to `most` modes to try, the likeliest first.
size_t model_start_missed_modes(const Observed *observed, const Model *model, size_t most,
                                Mode *modes);
