// Choosing the model: as many modes as the data supports, by the Bayesian information criterion.
#pragma once

#include "identify/likelihood.h"
#include "identify/measurement.h"

typedef struct {
    Fit fit;
    double misfit; // see Observed
} Choice;

// From nothing but the points, with the kind of body that suits them.
Choice model_first_choice(const Measurement *measurement, double period_s);
// Adds and drops modes, zeros and the spring for as long as the criterion improves.
Choice model_improve_choice(const Measurement *measurement, const Model *start);
// The last fit, with the delay in whole cycles unless the data shows a fraction.
Choice model_final_choice(const Measurement *measurement, const Choice *choice);
