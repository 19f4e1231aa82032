// The response at the lines of a periodic drive.
#pragma once

#include "identify/periodic.h"

// What a periodic capture says of itself. The last two are medians over the lines, as shares of the
// response there.
typedef struct {
    size_t lines, periods; // both 0 for a drive without lines
    double period_s;       // NaN where the drive was not seen to repeat
    double noise;
    double distortion; // NaN when no harmonic is left to show it, and the lines do not scatter
} LineSummary;

// `guide` may be NULL. `encoder_step` is 0 when it is not known.
Frf line_response(Arena *arena, const Spectra *spectra, const ExcitedLines *lines,
                  const Plant *guide, double encoder_step, LineSummary *summary);
// What the standard errors of a typical point have beyond `noise`, as a share of the response.
double line_scatter(const Frf *frf, double noise);
