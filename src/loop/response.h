// A plant's frequency response: that of its model, or, where no model fits, the measured one. That
// is kept as a correction of the model, which carries it between and beyond the measured points.
#pragma once

#include "engine/plant.h"

typedef struct {
    size_t count; // at least 2
    const double *frequency_hz;
    const double complex *log_ratio; // of measurement over model, its phase unwrapped
} ModelCorrection;

typedef struct {
    Plant plant;
    const ModelCorrection *correction; // NULL for none
    double drift;                      // the factor on its frequencies
} Response;

double complex response_value(const Response *response, double frequency_hz);
// The next measured point above a frequency; INFINITY for none.
double response_next_point_hz(const Response *response, double frequency_hz);
