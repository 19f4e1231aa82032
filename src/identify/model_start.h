// Starting points for the likelihood fit.
#pragma once

#include "identify/likelihood.h"

// Sets the sign, the rigid body, the lag and the delay to suit the response, given the model's
// modes. Values that are not free stay as they are.
void model_start_body(const Frf *frf, Model *model);

// The usual slope of the phase as a time, less the hold's: about the lag and the delay together.
// It is negative for a position that leads its output.
double model_start_delay(const Frf *frf, double period_s);

// Where the residual looks most like a resonance: up to `most` modes to try, the likeliest first.
// Each would take at least `least_squares` from the squared residuals.
size_t model_start_missed_modes(const Observed *observed, const Model *model, double least_squares,
                                size_t most, Mode *modes);
