// Choosing the model: as many modes as the data supports, by the Bayesian information criterion.
#pragma once

#include "identify/likelihood.h"

typedef struct {
    Fit fit;
    double misfit; // see Observed
} Choice;

typedef struct {
    const Frf *frf;
    double band_hz[2];   // the trusted part of it
    double least_misfit; // for a measurement that is known to be only roughly linear
    bool distorted;      // see Observed
} Measurement;

// From nothing but `skeleton`, which gives the period, the kind of body and any values that are
// held.
Choice model_first_choice(const Measurement *measurement, const Model *skeleton);
// Adds and drops modes, zeros and the spring for as long as the criterion improves.
Choice model_improve_choice(const Measurement *measurement, const Model *start);
// The last fit, with the delay in whole cycles unless the data shows a fraction.
Choice model_final_choice(const Measurement *measurement, const Choice *choice);
