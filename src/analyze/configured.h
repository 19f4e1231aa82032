// Whether the configured PID can have made the error. With a mass m and a drag b, in output units,
// its gains leave the loop of tracking.h nothing to choose:
//
//   r = KI / KP,   1 / w^2 = m / KP,   2 z / w = (KD + b) / KP,
//   ka = (m - KFeedForwardAcceleration) / KP,   kv = (b - KFeedForwardVelocity) / KP.
#pragma once

#include "analyze/loop_fit.h"

typedef struct {
    LoopShape loop;
    double residual_squares;
} ConfiguredFit;

// The best over all stages that such a drive could move. For a record with a time base.
ConfiguredFit fit_configured(const LoopRecord *record, const Facts *facts);
// The least residual squares of the same with one more force: a flexure's spring, or friction that
// follows the stage's own motion and not the setpoint's.
double fit_configured_further(Arena *arena, const LoopRecord *record, const Facts *facts);
