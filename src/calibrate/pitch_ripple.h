// Interpolation error without the sine and cosine. At constant velocity, fast enough that the
// stage cannot follow it, the error shows as a ripple of the reported position at one cycle a
// pitch (offsets) and two (gain and phase). Its size can be told, but not the four corrections.
#pragma once

#include "base/capture.h"
#include "base/findings.h"

enum { RIPPLE_HARMONICS = 2 };

typedef struct {
    double amplitude[RIPPLE_HARMONICS], std[RIPPLE_HARMONICS]; // in position units
    double pitches_per_row;
    double frequency_hz; // of one cycle a pitch; NaN without a time base
    double pitches;      // travelled at that speed
    size_t count;
    double *phase, *ripple; // of one stretch, for a plot: radians, position units
} PitchRipple;

// Refuses when there is no steady stretch, or the rows keep step with the pitch.
bool pitch_ripple_estimate(Arena *arena, const Axis *axis, double pitch, PitchRipple *result,
                           Findings *findings, Error *error);
