// The loop on the measured points themselves, with no model between.
#pragma once

#include "engine/transfer.h"
#include "identify/plant_set.h"

// What makes the model follow the points that are well measured; NULL for too few of them.
const ModelCorrection *correction_of(Arena *arena, const KnownPlant *known);
// How far the response near a frequency may be from the interpolated one, relative.
double correction_doubt(const ModelCorrection *correction, double frequency_hz);

// The highest of |S| and |T| on the points of the trusted band, noise included; NaN for none.
double measured_loop_peak(const KnownPlant *known, const Transfer *corrector);
// For a loop that is stable on the model with peaks within `peak`: the lowest frequency at which
// the points, inside the band or outside, rule that out beyond their noise. NaN when they do not.
double measured_loop_contradiction_hz(const KnownPlant *known, const Transfer *corrector,
                                      double peak);
