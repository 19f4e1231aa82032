// How far a measurement and its model can be trusted.
#pragma once

#include "base/findings.h"
#include "identify/model_order.h"

#define NARROWEST_BAND 2.5 // as a ratio of frequencies

// The widest stretch over which the response is measured to 10 %, bridging the short gaps that an
// antiresonance leaves. False when there is none worth a model.
bool trusted_band(const Frf *frf, double band_hz[2]);

// Sets the points of a measurement and its trusted band, within `fit_hz` unless that is 0 to 0.
// False when there is no trusted band.
bool measurement_take(Arena *arena, const Frf *whole, const double fit_hz[2],
                      Measurement *measurement);

// Fits the model to every other point and returns the RMS of its residuals on the rest, each over
// its standard error: near 1 when the model is as good as the noise allows.
double validation_residual(const Measurement *measurement, const Choice *choice);

// Where in the trusted band the model departs from the measurement beyond doubt.
typedef struct {
    size_t count; // of such points; 0 when the model fits
    double low_hz, high_hz;
    double worst, worst_hz; // the relative difference
    double typical;         // the median relative difference over the whole band, noise included
    bool gross;             // so far and so often that the model cannot stand in for the points
} Departure;

Departure model_departure(const Measurement *measurement, const Plant *plant);
