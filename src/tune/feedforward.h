// What the rigid body says of feedforward, scaling and the profile.
#pragma once

#include "identify/identification.h"

#define RESONANT_DAMPING 0.2 // a mode with more has no peak to speak of

// Over a set of plants; NaN for what the data does not give well enough.
typedef struct {
    double inertia, viscous, coulomb, offset;
    double lag_s;         // from output to force: hold, delay and lag
    double first_mode_hz; // the lowest resonance
} BodySummary;

BodySummary body_summary(const Identification *plants, size_t count);

// Sets the feedforward and friction keys that the law has and that are not kept. A value that is
// right to 1 % stays.
void feedforward_set(const BodySummary *body, const char *const *kept, Corrector *corrector);
// The factor on ScalingAcceleration or ScalingVelocity that makes the driver do what it is told;
// NaN for another drive.
double scaling_correction(const BodySummary *body, Drive drive);
// The shortest jerk time from `least_s` on whose profile has no content at the mode.
double quiet_jerk_time_s(double mode_hz, double least_s);
// How late the corrector's notches make a slow feedforward.
double notch_lag_s(const Corrector *corrector);
