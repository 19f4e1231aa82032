// Runs a corrector over recorded signals, with the loop open: the recording supplies the error.
#pragma once

#include "engine/laws/law.h"

// What a corrector was given, one value a servo cycle. All but `error` may be NULL, which stands
// for 0, or for the setpoint in the case of `target`.
typedef struct {
    size_t cycles;
    const double *error;
    const double *setpoint, *velocity, *acceleration, *jerk, *target;
    const double *excitation;
} Recording;

// Fills `output` as the controller would gather it, under the corrector's conventions. `shares`
// is NULL, or SHARE_COUNT arrays to fill. Start the servo with servo_start.
void playback(Servo *servo, const Recording *recording, double *output, double *const *shares);

static inline double value_or_zero(const double *signal, size_t k) {
    return signal ? signal[k] : 0;
}

static inline Cycle recording_cycle(const Recording *recording, size_t k) {
    return (Cycle){
        .error = recording->error[k],
        .setpoint = value_or_zero(recording->setpoint, k),
        .velocity = value_or_zero(recording->velocity, k),
        .acceleration = value_or_zero(recording->acceleration, k),
        .jerk = value_or_zero(recording->jerk, k),
        .target = value_or_zero(recording->target ? recording->target : recording->setpoint, k),
        .excitation = value_or_zero(recording->excitation, k)};
}
