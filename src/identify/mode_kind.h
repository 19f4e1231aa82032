// Which of a plant's modes are resonances, and which stand for something else.
#pragma once

#include "engine/plant.h"

#include <math.h>

#define BROAD_MODE 0.2 // the damping of what is no resonance of the mechanics

static inline bool mode_has_broad_zero(const Mode *mode) {
    return mode->zero_hz < 0 || fabs(mode->zero_damping) > BROAD_MODE;
}

// Zeros that mirror the poles turn the phase and leave the size within a factor of 2, as a delay
// does.
static inline bool mode_is_all_pass(const Mode *mode) {
    return mode->zero_hz > 0 && -mode->zero_damping > 0.6 * mode->damping &&
           -mode->zero_damping < 1.5 * mode->damping &&
           fabs(mode->zero_hz / mode->frequency_hz - 1) < 0.5 * mode->damping;
}

static inline bool mode_is_resonance(const Mode *mode) {
    return mode->damping <= BROAD_MODE && !mode_is_all_pass(mode);
}

// The single real zero of a mode that stands for one, negative in the right half plane; else 0.
static inline double mode_real_zero_hz(const Mode *mode) {
    double over_hz = mode->zero_hz == 0 ? 0 : 1 / mode->zero_hz;
    // Such a numerator has a root on the double pole.
    double ratio = mode->frequency_hz * over_hz;
    double at_pole = 1 - 2 * mode->zero_damping * fabs(ratio) + ratio * fabs(ratio);
    return mode->damping == 1 && ratio != 0 && fabs(at_pole) < 1e-3 * (1 + ratio * ratio)
               ? fabs(mode->zero_hz) / ratio
               : 0;
}
