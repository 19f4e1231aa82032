#include "tune/measured_loop.h"

#include "base/numeric.h"
#include "base/portable_math.h"

#include <gsl/gsl_interp.h>

// Of a few thousand points, none strays this far by noise alone.
static const double NOISE_SIGMAS = 4;
static const double PEAK_ALLOWANCE = 1.1; // for what a standard error does not cover

const ModelCorrection *correction_of(Arena *arena, const KnownPlant *known) {
    static const double LARGEST_STD = 0.2; // relative; a phase is then good to half a radian
    const Frf *frf = &known->measured;
    double *hz = NEW(arena, double, frf->count), phase = 0;
    double complex *log_ratio = NEW(arena, double complex, frf->count), last = 1;
    size_t count = 0;
    for (size_t i = 0; i < frf->count; i++) {
        if (!(frf_relative_std(frf, i) <= LARGEST_STD))
            continue;
        double complex ratio =
            complex_divide(frf->response[i], plant_response(&known->plant, frf->frequency_hz[i]));
        phase += (float)carg(ratio *
                             conj(last)); // without the last bits, which differ between processors
        last = ratio;
        hz[count] = frf->frequency_hz[i];
        log_ratio[count++] = complex_of(portable_log(magnitude(ratio)), phase);
    }
    return count < 3 ? NULL
                     : arena_copy(arena, &(ModelCorrection){count, hz, log_ratio}, 1,
                                  sizeof(ModelCorrection));
}

// A parabola leaves its chord by an eighth of its second difference; four times that allows for
// sharper bends. A jump is a resonance between two points, whose peak may be well above both.
double correction_doubt(const ModelCorrection *correction, double frequency_hz) {
    static const double JUMP = 0.7;
    size_t last = correction->count - 1;
    size_t i = clamp((double)gsl_interp_bsearch(correction->frequency_hz, frequency_hz, 0, last), 1,
                     (double)last - 1);
    const double complex *at = &correction->log_ratio[i];
    double step = fmax(magnitude(at[1] - at[0]), magnitude(at[0] - at[-1]));
    return magnitude(at[1] - 2 * at[0] + at[-1]) / 2 + (step > JUMP ? step : 0);
}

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
        double complex model = known_response(known, hz) * gain,
                       ratio = complex_divide(1 + loop, 1 + model);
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
