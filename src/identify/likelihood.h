// Fitting a model to a measured response by weighted maximum likelihood.
#pragma once

#include "identify/frf.h"
#include "identify/model.h"

// A measurement, and how closely any model can be expected to follow it.
typedef struct {
    const Frf *frf;
    double misfit;  // a relative error on top of the noise, for what no model of ours has
    bool distorted; // its errors are not just noise, so a faint mode proves nothing
} Observed;

typedef struct {
    Model model;
    double cost;        // the negative log likelihood, less a constant
    double correlation; // how many neighbouring residuals count as one; 1 when they are noise
} Fit;

// Improves the free values of `start` until the cost falls by less than `tolerance` a step.
Fit likelihood_fit(const Observed *observed, const Model *start, double tolerance);
// The `misfit` that makes the residuals of this model most likely; 0 when noise explains them.
double likelihood_misfit(const Frf *frf, const Model *model);
// The standard deviation that the fit gives to a point.
double observed_std(const Observed *observed, size_t index);

// Over all the model's values; a value that the data cannot fix gets a very large variance.
typedef struct {
    double of[MODEL_MAX_VALUES][MODEL_MAX_VALUES];
} Covariance;

Covariance likelihood_covariance(const Observed *observed, const Fit *fit);
// The standard error of the model's response over its size.
double model_relative_std(const Model *model, const Covariance *covariance, double frequency_hz);
