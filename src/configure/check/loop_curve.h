// The frequency response of a nominal loop, for a Bode plot.
#pragma once

#include "configure/check/check.h"

enum { LOOP_CURVE_POINTS = 300 };

typedef struct {
    double frequency_hz[LOOP_CURVE_POINTS], gain_db[LOOP_CURVE_POINTS],
        phase_deg[LOOP_CURVE_POINTS];
} LoopCurve;

// The phase runs from -360 to 0 degrees, with a NaN where it wraps.
const LoopCurve *loop_curve(Arena *arena, const NominalLoop *loop);
