// The models that differ from a fit by one step: a mode, a zero or a spring more or less.
#pragma once

#include "identify/likelihood.h"
#include "identify/measurement.h"

enum { MOST_RIVALS = 2 * PLANT_MAX_MODES + 16 };
enum { FEW_MODES = 4 }; // up to here, every simpler model is worth a fit

typedef struct {
    size_t count;
    Model models[MOST_RIVALS];
} Rivals;

// Starting points, which have yet to be fitted.
void model_rivals(const Measurement *measurement, const Observed *observed, const Fit *fit,
                  Rivals *rivals);
