// The starting gains of the Configuration Wizard manual (3.1.1, 3.2.1, 3.3.1, 3.5.1). They place
// the closed loop's poles at one time constant, with damping 1.25, on a rigid stage with no delay.
#pragma once

#include "engine/laws/law.h"

#define MANUAL_DAMPING 1.25

typedef struct {
    double kp, ki, kd;
    double derivative_hz; // the cut-off that the manual recommends; 0 is off
    double velocity_feedforward, acceleration_feedforward;
} ManualGains;

// The time constant of the manual's worked example: 16, 12 (the middle of its range), 5 or 80 ms.
double manual_time_constant_s(Drive drive);

// `gain` and `drag_per_s` are the rigid body's, as in Plant: gain / (s^2 + drag s), or just `gain`
// for DRIVE_POSITION. A driver that is scaled as the manual assumes has gain 1 and drag 0. For
// DRIVE_VELOCITY only gain / drag counts, or `gain` alone when the drag is 0.
ManualGains manual_gains(Drive drive, double time_constant_s, double gain, double drag_per_s);
