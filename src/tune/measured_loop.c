#include "tune/measured_loop.h"

#include "base/numeric.h"
#include "base/portable_math.h"

// Of a few thousand points, none strays this far by noise alone.
static const double NOISE_SIGMAS = 4;
static const double PEAK_ALLOWANCE = 1.1; // for what a standard error does not cover

double measured_loop_peak(const KnownPlant *known, const Transfer *corrector) {
    Frf band = frf_within(&known->measured, known->band_hz[0], known->band_hz[1]);
    double peak = NAN;
    for (size_t i = 0; i < band.count; i++) {
        double complex loop = band.response[i] * transfer_response(corrector, band.frequency_hz[i]);
        peak = fmax(peak, fmax(1, magnitude(loop)) / magnitude(1 + loop));
    }
    return peak;
}

// The measured loop is as stable as the model's while the ratio of their 1 + L does not wind about
// 0 (Rouche). So a ratio that crosses the negative axis, between two points that are clear of -1,
// is a contradiction. Far above 0 dB the ratio is just that of the plants, and decides nothing.
double measured_loop_contradiction_hz(const KnownPlant *known, const Transfer *corrector,
                                      double peak) {
    static const double FAR_ABOVE = 10;
    const Frf *frf = &known->measured;
    double complex last = 1;
    for (size_t i = 0; i < frf->count; i++) {
        double hz = frf->frequency_hz[i];
        double complex gain = transfer_response(corrector, hz), loop = frf->response[i] * gain;
        double complex model = plant_response(&known->plant, hz) * gain,
                       ratio = (1 + loop) / (1 + model);
        double noise = NOISE_SIGMAS * frf->std[i] * magnitude(gain), distance = magnitude(1 + loop);
        if (fmax(1, magnitude(loop) - noise) > PEAK_ALLOWANCE * peak * (distance + noise))
            return hz;
        if (noise > distance || (magnitude(model) > FAR_ABOVE && hz < known->band_hz[0]))
            continue;
        if (creal(ratio) < 0 && creal(last) < 0 && cimag(ratio) * cimag(last) <= 0)
            return hz;
        last = ratio;
    }
    return NAN;
}
