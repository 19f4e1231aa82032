#include "loop/response.h"

#include "base/portable_math.h"

#include <gsl/gsl_interp.h>
#include <math.h>

// Beyond the points the gain is held. Below them the phase fades, as any does towards 0 Hz.
static double complex log_ratio_at(const ModelCorrection *correction, double hz) {
    const double *at = correction->frequency_hz;
    const double complex *value = correction->log_ratio;
    size_t last = correction->count - 1;
    if (hz <= at[0])
        return complex_of(creal(value[0]), cimag(value[0]) * hz / at[0]);
    if (hz >= at[last])
        return value[last];
    size_t i = gsl_interp_bsearch(at, hz, 0, last);
    return value[i] + (value[i + 1] - value[i]) * ((hz - at[i]) / (at[i + 1] - at[i]));
}

double complex response_value(const Response *response, double frequency_hz) {
    double complex model = plant_response(&response->plant, frequency_hz);
    if (!response->correction)
        return model;
    double complex log_ratio = log_ratio_at(response->correction, frequency_hz / response->drift);
    return model * portable_exp(creal(log_ratio)) * portable_phasor(cimag(log_ratio));
}

double response_next_point_hz(const Response *response, double frequency_hz) {
    const ModelCorrection *correction = response->correction;
    if (!correction)
        return INFINITY;
    const double *at = correction->frequency_hz;
    double hz = frequency_hz / response->drift * (1 + 1e-9);
    if (hz >= at[correction->count - 1])
        return INFINITY;
    return response->drift *
           at[hz < at[0] ? 0 : gsl_interp_bsearch(at, hz, 0, correction->count - 1) + 1];
}
