// A response as a model is fitted to it.
#pragma once

#include "identify/frf.h"

#include <stdbool.h>

typedef struct {
    const Frf *frf;      // the points to fit
    double band_hz[2];   // the trusted part of them
    double least_misfit; // for a measurement that is known to be only roughly linear
    bool distorted;      // see Observed
    bool averaged; // each point is the mean of a band, and leans on the guide it was measured with
    bool position_drive; // the output is a position, as a piezo's or a stepper's
    Frf whole;           // every point that was measured
} Measurement;
