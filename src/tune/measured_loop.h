// The loop on the measured points themselves, with no model between.
#pragma once

#include "engine/transfer.h"
#include "identify/plant_set.h"

// The highest of |S| and |T| on the points of the trusted band, noise included; NaN for none.
double measured_loop_peak(const KnownPlant *known, const Transfer *corrector);
// For a loop that is stable on the model with peaks within `peak`: the lowest frequency at which
// the points, inside the band or outside, rule that out beyond their noise. NaN when they do not.
double measured_loop_contradiction_hz(const KnownPlant *known, const Transfer *corrector,
                                      double peak);
