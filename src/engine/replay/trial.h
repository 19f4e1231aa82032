// A corrector on trial against a recorded output. A capture starts with the integrator and the
// filters in an unknown state, so every trial fits that state, and may fit values of the law too.
#pragma once

#include "engine/replay/evidence.h"

typedef struct {
    Corrector corrector;
    double memory[SERVO_MEMORY]; // before the first cycle
    double residual_rms;         // on the evidence it was fitted to, in output units
    // How far each fitted value could be off if all of the residual worked against it. INFINITY
    // for a value that the evidence does not determine, NaN for one that was not fitted.
    double uncertainty[CORRECTOR_MAX_VALUES];
} Trial;

// Least squares over the state and the values of `keys`, a list ending in NULL, or NULL for none.
// It stops early once the residual is under `enough_rms`.
Trial trial_fit(const Evidence *evidence, const Corrector *start, const char *const *keys,
                double enough_rms);
// Fills one value a row; `shares` is NULL or SHARE_COUNT such arrays. Returns the RMS residual.
double trial_play(const Evidence *evidence, const Trial *trial, double *output,
                  double *const *shares);
