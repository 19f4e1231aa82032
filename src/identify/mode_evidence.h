// What the points prove of a mode, and what they cannot rule out.
#pragma once

#include "identify/likelihood.h"
#include "identify/measurement.h"

// The first mode that rests on too little, or the count of modes when there is none.
size_t first_unsupported_mode(const Observed *observed, const Fit *fit);
// False for a spring that distortion alone could have made.
bool spring_is_supported(const Observed *observed, const Model *model);

#define UNSEEN_DAMPING 0.005

// A mode with UNSEEN_DAMPING would go unnoticed from low_hz to high_hz, if at its peak it changed
// the response by less than `peak` times the level there. `worst_hz` is where that holds.
typedef struct {
    double low_hz, high_hz, peak, worst_hz;
} BlindSpot;

enum { MOST_BLIND_SPOTS = 24 };

typedef struct {
    size_t count;
    BlindSpot octaves[MOST_BLIND_SPOTS]; // of the trusted band, rising
    // Where the residual looks like a resonance beyond chance, though too little to fit; else 0.
    double suspect_hz;
} UnseenModes;

UnseenModes unseen_modes(const Measurement *measurement, double misfit, const Model *model);
