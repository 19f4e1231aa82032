#include "identify/trust.h"

#include "base/numeric.h"
#include "base/portable_math.h"

static const double TRUSTED_STD = 0.1;
static const double WIDEST_GAP = 1.45; // as a ratio of frequencies
enum { FEWEST_POINTS = 6, LONGEST_SPARSE_GAP = 2 };

// A lone good point among bad ones is luck.
static bool is_trusted(const Frf *frf, size_t index) {
    size_t first = index > 2 ? index - 2 : 0, end = min_size(index + 3, frf->count), good = 0;
    for (size_t i = first; i < end; i++)
        good += frf_relative_std(frf, i) <= TRUSTED_STD;
    return frf_relative_std(frf, index) <= TRUSTED_STD && 2 * good > end - first;
}

bool trusted_band(const Frf *frf, double band_hz[2]) {
    const double *hz = frf->frequency_hz;
    size_t first = 0, last = 0, count = 0, most = 0;
    for (size_t i = 0; i < frf->count; i++) {
        if (!is_trusted(frf, i))
            continue;
        // At the low end, and between stepped sines, neighbours lie far apart in ratio.
        bool neighbours = i - last <= LONGEST_SPARSE_GAP && hz[i] < (last == 0 ? 10 : 4) * hz[last];
        if (count == 0 || (hz[i] > WIDEST_GAP * hz[last] && !neighbours)) {
            first = i;
            count = 0;
        }
        last = i;
        if (++count > most && hz[last] >= NARROWEST_BAND * hz[first]) {
            most = count;
            band_hz[0] = hz[first];
            band_hz[1] = hz[last];
        }
    }
    return most >= FEWEST_POINTS;
}

bool measurement_take(Arena *arena, const Frf *whole, const double fit_hz[2],
                      Measurement *measurement) {
    Frf fitted = frf_within(whole, fit_hz[0], fit_hz[1] > 0 ? fit_hz[1] : INFINITY);
    measurement->whole = *whole;
    measurement->frf = arena_copy(arena, &fitted, 1, sizeof fitted);
    return trusted_band(&fitted, measurement->band_hz);
}

double validation_residual(const Measurement *measurement, const Choice *choice) {
    const Frf *frf = measurement->frf;
    if (frf->count < 2 * model_free_count(&choice->fit.model))
        return NAN;
    Arena scratch = {0};
    Frf half = frf_new(&scratch, frf->count);
    for (size_t i = 0; i < frf->count; i += 2)
        frf_add(&half, frf->frequency_hz[i], frf->response[i], frf->std[i]);
    Fit fit = likelihood_fit(&(Observed){&half, choice->misfit, false}, &choice->fit.model, 0.05);
    Plant plant = model_plant(&fit.model);
    double squares = 0, count = 0;
    for (size_t i = 1; i < frf->count; i += 2) {
        double hz = frf->frequency_hz[i];
        if (hz >= measurement->band_hz[0] && hz <= measurement->band_hz[1]) {
            squares +=
                norm_squared(frf->response[i] - plant_response(&plant, hz)) / square(frf->std[i]);
            count++;
        }
    }
    arena_free(&scratch);
    return sqrt(squares / count);
}

Departure model_departure(const Measurement *measurement, const Plant *plant) {
    static const double BEYOND_NOISE = 3, NOTICEABLE = 0.05, GLARING = 8;
    // A loop with a peak of 2 passes 0.5 from -1: an error of 0.3 takes most of that.
    static const double FAR = 0.3, FAR_SHARE = 0.03;
    Frf frf = frf_within(measurement->frf, measurement->band_hz[0], measurement->band_hz[1]);
    Arena scratch = {0};
    double *relative = NEW(&scratch, double, frf.count),
           *sigmas = NEW(&scratch, double, frf.count + 1);
    for (size_t i = 0; i < frf.count; i++) {
        double complex model = plant_response(plant, frf.frequency_hz[i]);
        relative[i] = magnitude(frf.response[i] - model) / magnitude(model);
        sigmas[i] = relative[i] > NOTICEABLE ? magnitude(frf.response[i] - model) / frf.std[i] : 0;
    }
    size_t far = 0;
    Departure departure = {.typical = array_quantile(relative, frf.count, 0.5)};
    for (size_t i = 0; i < frf.count; i++) {
        bool in_company = sigmas[i + 1] > BEYOND_NOISE || (i > 0 && sigmas[i - 1] > BEYOND_NOISE);
        if (sigmas[i] <= (in_company ? BEYOND_NOISE : GLARING))
            continue;
        far += relative[i] > FAR;
        if (departure.count++ == 0)
            departure.low_hz = frf.frequency_hz[i];
        departure.high_hz = frf.frequency_hz[i];
        if (relative[i] > departure.worst) {
            departure.worst = relative[i];
            departure.worst_hz = frf.frequency_hz[i];
        }
    }
    departure.gross = far >= 3 && (double)far >= FAR_SHARE * (double)frf.count;
    arena_free(&scratch);
    return departure;
}
