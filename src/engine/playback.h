// Runs a corrector over recorded signals, with the loop open: the recording supplies the error.
#pragma once

#include "engine/law.h"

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

// Turns what went to the driver into what is gathered, in place. `excitation` may be NULL.
void output_as_gathered(unsigned conventions, const double *excitation, double *output,
                        size_t cycles);
