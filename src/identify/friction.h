// Coulomb friction in an excited capture. There the direction of motion turns hundreds of times a
// second, and friction passes for viscous damping that the stage does not have while it moves.
#pragma once

#include "identify/local_polynomial.h"
#include "identify/rigid_body.h"

// Finds the friction that leaves the least noise in the response below `top_hz`. When it stands
// out, returns true and takes it from spectra->output. `guide` is the model so far.
bool friction_remove(Arena *arena, Spectra *spectra, const Plant *guide, double top_hz,
                     Estimate *coulomb);
