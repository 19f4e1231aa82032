// A proportional position loop around a PI velocity loop, as Nanomotion and Agito both have it:
//
//   miss = position_gain e + the velocity fed forward - (position - last position) / T
//   I = clamp(I + velocity_gain integral_rate T miss, limit);   drive = velocity_gain miss + I
#pragma once

#include "engine/laws/filters.h"

extern const Law LAW_XCD, LAW_AGITO;

// The first places of Corrector.values.
enum { CASCADE_POSITION_GAIN, CASCADE_VELOCITY_GAIN, CASCADE_INTEGRAL_RATE, CASCADE_KEY_COUNT };
// The first places of Servo.memory; the filters come before. The last setpoint is no unknown of a
// replay, because the last error can stand in for it.
enum {
    CASCADE_INTEGRAL = FILTER_MEMORY,
    CASCADE_LAST_ERROR,
    CASCADE_SIGNAL_COUNT,
    CASCADE_LAST_SETPOINT = CASCADE_SIGNAL_COUNT,
    CASCADE_MEMORY_COUNT
};

// The cascade and the filters behind it.
void cascade_feedback(const Corrector *corrector, Transfer *transfer);
// The drive before any filter. Sets the shares: P from the error, D from the velocity error, and
// as feedforward whatever `forward_velocity` has beyond the setpoint's own velocity.
double cascade_step(Servo *servo, const Cycle *cycle, double forward_velocity,
                    double integral_limit);
// Returns the integral that is held.
double cascade_hold(Servo *servo, const Cycle *cycle, double load, double integral_limit);
