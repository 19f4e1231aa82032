// In each of many narrow bands that do not overlap, the transforms obey
//
//   Y = guide(f) p(f) U + t(f) / poles(f) + noise
//
// with p and t polynomials. t is the leakage: the transient of a record that is not periodic
// (Pintelon and Schoukens, System Identification, chapter 7). In closed loop U carries the noise,
// so the equations are solved with the excitation as the instrument, which gives excitation to
// position over excitation to output.
#include "identify/local_polynomial.h"

#include "base/fourier.h"
#include "base/numeric.h"
#include "base/portable_math.h"

enum {
    FEWEST_BINS = 16,
    FEWEST_BINS_AT_REST = 8,
    LEAKAGE_TERMS = 3,
    DRIFT_TERMS = 2,
    DRIFT_BINS = 64, // above, the polynomial follows a drift well enough
    MOST_TERMS = LEAKAGE_TERMS + 3 + DRIFT_TERMS
};
static const double BAND_WIDTH = 0.012;    // of the frequency
static const double EARLY_TURNS = 2.5;     // of the drive's phase over a band
static const double LEAST_COHERENCE = 0.8; // where there is no instrument

// Without the line through its ends, a ramp leaks no more than a standstill.
static const double complex *transform(Fourier *fourier, const double *signal, bool level_ends,
                                       bool fade_out) {
    size_t count = fourier->count, fading = fade_out ? count / 8 : 0;
    double slope =
        level_ends && !fade_out ? (signal[count - 1] - signal[0]) / (double)(count - 1) : 0;
    double datum = level_ends ? signal[0] : array_mean(signal, count);
    for (size_t i = 0; i < count; i++)
        fourier->samples[i] = signal[i] - datum - slope * (double)i;
    for (size_t i = 0; i < fading; i++)
        fourier->samples[count - 1 - i] *=
            square(cimag(portable_phasor(PI / 2 * (double)i / (double)fading)));
    fourier_forward(fourier);
    return arena_copy(fourier->arena, fourier->bins, count / 2 + 1, sizeof(double complex));
}

Signals signals_between(const Signals *signals, size_t first, size_t end) {
    Signals part = *signals;
    part.rows = end - first;
    part.position += first;
    part.output += first;
    part.instrument = signals->instrument ? signals->instrument + first : NULL;
    return part;
}

Spectra spectra_of(Arena *arena, const Signals *signals) {
    // A length that transforms quickly drops a few rows at the end.
    size_t rows = signals->whole_periods ? signals->rows : fourier_fast_count(signals->rows);
    Fourier *fourier = fourier_new(arena, rows);
    double travel = signals->position[rows - 1] - signals->position[0];
    Spectra spectra = {.rows = rows,
                       .faded = signals->fade_out,
                       .bins = (rows + 1) / 2,
                       .bin_hz = 1 / ((double)rows * signals->period_s),
                       .mean_velocity = travel / ((double)(rows - 1) * signals->period_s)};
    spectra.position = transform(fourier, signals->position, true, signals->fade_out);
    spectra.output =
        transform(fourier, signals->output, signals->output_is_position, signals->fade_out);
    spectra.instrument = signals->instrument
                             ? transform(fourier, signals->instrument, false, signals->fade_out)
                             : NULL;
    return spectra;
}

typedef struct {
    size_t first, count; // bins
    double centre_hz;    // of the excitation's power, so that a single line is met exactly
    double power;        // the drive's, a bin
    bool early;          // the drive turns too slowly from bin to bin to be told from leakage
    double lines;        // how many bins share that power
    double complex response;
    double variance;   // of the response; NaN when the band gives none
    double noise;      // the mean squared residual of Y
    double guide_size; // the mean of |guide|^2
} Band;

// The weighted equations y = x . coefficients with their instruments z. Term 0 is the answer.
typedef struct {
    size_t rows, terms, response_terms;
    double complex *y, *x[MOST_TERMS], *z[MOST_TERMS];
} Equations;

static double complex inner(const double complex *a, const double complex *b, size_t count) {
    double complex sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += conj(a[i]) * b[i];
    return sum;
}

static void subtract(double complex *from, double complex factor, const double complex *column,
                     size_t count) {
    for (size_t i = 0; i < count; i++)
        from[i] -= factor * column[i];
}

static void locate_excitation(const Spectra *spectra, Band *band) {
    const double complex *drive = spectra->instrument ? spectra->instrument : spectra->output;
    double power = 0, moment = 0, squares = 0;
    double complex turning = 0;
    for (size_t k = band->first; k < band->first + band->count; k++) {
        power += norm_squared(drive[k]);
        moment += norm_squared(drive[k]) * (double)k;
        squares += square(norm_squared(drive[k]));
        turning += drive[k] * conj(drive[k - 1]);
    }
    band->centre_hz = moment / power * spectra->bin_hz;
    band->lines = square(power) / squares;
    band->early = magnitude(turning) > 0.8 * power && creal(turning) > 0 && cimag(turning) <= 0 &&
                  -cimag(turning) * (double)band->count < EARLY_TURNS * TWO_PI * creal(turning);
    band->power = power / (double)band->count;
}

// A guide leaves only a slope to fit, which costs no variance. Few lines bear few terms.
static size_t response_terms(const Band *band, bool guided) {
    return band->lines < 1.5 ? 1 : guided || band->lines < 4 ? 2 : 3;
}

// The noise is taken as white at the sensor plus `disturbance` times |guide|^2 from the input.
typedef struct {
    const Spectra *spectra;
    const Plant *guide;
    double white, disturbance;
} Weighting;

static double fill_equations(const Weighting *weighting, Band *band, Equations *equations) {
    const Spectra *spectra = weighting->spectra;
    const double complex *drive = spectra->instrument ? spectra->instrument : spectra->output;
    double scale = 1 / ((double)band->count * spectra->bin_hz), variances = 0;
    double complex poles_at_centre = plant_fraction(weighting->guide, band->centre_hz).denominator;
    // The guide's delay and hold, from the centre on.
    double late_rad_per_hz = -TWO_PI * (weighting->guide->delay_s + weighting->guide->period_s / 2);
    double complex turn = portable_phasor(late_rad_per_hz * spectra->bin_hz),
                   late = portable_phasor(
                       late_rad_per_hz * ((double)band->first * spectra->bin_hz - band->centre_hz));
    band->guide_size = 0;
    for (size_t i = 0; i < band->count; i++) {
        size_t k = band->first + i;
        double hz = (double)k * spectra->bin_hz, offset = (hz - band->centre_hz) * scale;
        Fraction fraction = plant_fraction(weighting->guide, hz);
        double complex over_poles = complex_divide(1, fraction.denominator),
                       guide = fraction.numerator * over_poles * late;
        late *= turn;
        double variance = weighting->white + weighting->disturbance * norm_squared(guide);
        double weight = 1 / sqrt(variance), power = weight;
        variances += variance;
        band->guide_size += norm_squared(guide) / (double)band->count;
        equations->y[i] = weight * spectra->position[k];
        for (size_t j = 0; j < LEAKAGE_TERMS; j++) {
            if (j < equations->response_terms) {
                equations->x[j][i] = power * guide * spectra->output[k];
                equations->z[j][i] = power * guide * drive[k];
            }
            equations->x[equations->response_terms + j][i] = power * over_poles * poles_at_centre;
            power *= offset;
        }
        double complex *const *drift = equations->x + equations->response_terms + LEAKAGE_TERMS;
        drift[0][i] = weight * (double)band->first / (double)k;
        drift[1][i] = drift[0][i] * ((double)band->first / (double)k);
    }
    return variances / (double)band->count;
}

// Takes the last term out of the equations by an oblique projection. Leakage is its own instrument.
static void eliminate_last(Equations *equations) {
    size_t last = --equations->terms, rows = equations->rows;
    const double complex *x = equations->x[last];
    const double complex *z = last < equations->response_terms ? equations->z[last] : x;
    double complex over_pivot = complex_divide(1, inner(z, x, rows));
    subtract(equations->y, inner(z, equations->y, rows) * over_pivot, x, rows);
    for (size_t j = 0; j < last; j++) {
        subtract(equations->x[j], inner(z, equations->x[j], rows) * over_pivot, x, rows);
        if (j < equations->response_terms)
            subtract(equations->z[j], conj(inner(equations->z[j], x, rows) * over_pivot), z, rows);
    }
}

static void solve_band(const Weighting *weighting, Band *band, Equations *equations) {
    size_t rows = equations->rows = band->count;
    const Spectra *spectra = weighting->spectra;
    equations->terms = equations->response_terms + (spectra->faded && band->early ? 0
                                                    : spectra->at_rest            ? 1
                                                                                  : LEAKAGE_TERMS);
    // A plant that does not integrate has no pole at 0 to carry a drift, or the line through the
    // ends.
    const Plant *guide_plant = weighting->guide;
    if ((guide_plant->body == BODY_STIFF || guide_plant->stiffness_per_s2 > 0) &&
        band->first < DRIFT_BINS && equations->terms == equations->response_terms + LEAKAGE_TERMS)
        equations->terms += DRIFT_TERMS;
    double freedom = (double)(rows - equations->terms);
    double mean_variance = fill_equations(weighting, band, equations);
    while (equations->terms > 1)
        eliminate_last(equations);
    const double complex *x = equations->x[0], *z = equations->z[0];
    double complex zx = inner(z, x, rows), ratio = complex_divide(inner(z, equations->y, rows), zx);
    double xx = creal(inner(x, x, rows)), reached = norm_squared(zx) / creal(inner(z, z, rows));
    subtract(equations->y, ratio, x, rows);
    double residual = creal(inner(equations->y, equations->y, rows));
    double variance = residual / freedom / reached + square(ROUNDING_FLOOR) * norm_squared(ratio);
    bool usable = reached * freedom >= LEAST_STRENGTH * (xx - reached);
    if (!weighting->spectra->instrument) {
        // Noise on the output, or feedback, biases a direct estimate by up to its incoherent share.
        double incoherent = residual / (residual + norm_squared(ratio) * xx);
        variance += square(incoherent / 2) * norm_squared(ratio);
        usable = incoherent < 1 - LEAST_COHERENCE;
    }
    Fraction centre = plant_fraction(weighting->guide, band->centre_hz);
    double complex guide = complex_divide(centre.numerator, centre.denominator);
    band->response = ratio * guide;
    band->variance = usable ? variance * norm_squared(guide) : NAN;
    band->noise = residual / freedom * mean_variance;
}

static bool guide_varies(const Spectra *spectra, const Plant *guide, const Band *band) {
    for (size_t end = 0; end < 2; end++) {
        double hz = (double)(band->first + end * (band->count - 1)) * spectra->bin_hz;
        double size = norm_squared(plant_continuous_response(guide, hz));
        if (size < 0.7 * band->guide_size || size > 1.4 * band->guide_size)
            return true;
    }
    return false;
}

static void estimate_band(const Spectra *spectra, const Plant *guide, double white, Band *band,
                          Equations *equations) {
    static const Plant MASS = {.gain = 1};
    locate_excitation(spectra, band);
    band->variance = band->noise = NAN;
    if (!(band->lines > 0))
        return;
    equations->response_terms = response_terms(band, guide != NULL);
    Weighting weighting = {spectra, guide ? guide : &MASS, .white = guide != NULL,
                           .disturbance = !guide};
    solve_band(&weighting, band, equations);
    if (guide && band->noise > 2 * white && guide_varies(spectra, guide, band)) {
        weighting.white = white;
        weighting.disturbance = (band->noise - white) / band->guide_size;
        solve_band(&weighting, band, equations);
    }
}

BinBand spectra_band_after(const Spectra *spectra, size_t first) {
    size_t count = max_size(spectra->at_rest ? FEWEST_BINS_AT_REST : FEWEST_BINS,
                            (size_t)(BAND_WIDTH * (double)first));
    return (BinBand){first, first + count * (spectra->wide ? 4 : 1)};
}

static size_t lay_out_bands(Arena *arena, const Spectra *spectra, Band **bands) {
    LIST(Band) list = {0};
    for (BinBand band = spectra_band_after(spectra, 1); band.end <= spectra->bins;
         band = spectra_band_after(spectra, band.end))
        LIST_PUSH(arena, &list, (Band){.first = band.first, .count = band.end - band.first});
    *bands = list.items;
    return list.count;
}

bool spectra_excited_early(const Spectra *spectra) {
    static const double LEAST_SHARE = 0.02; // of the drive's power
    Arena scratch = {0};
    Band *bands = NULL;
    double early = 0, total = 0;
    for (size_t i = 0, count = lay_out_bands(&scratch, spectra, &bands); i < count; i++) {
        locate_excitation(spectra, &bands[i]);
        total += bands[i].power * (double)bands[i].count;
        early += bands[i].early ? bands[i].power * (double)bands[i].count : 0;
    }
    arena_free(&scratch);
    return early > LEAST_SHARE * total;
}

static Equations equations_new(Arena *arena, size_t rows) {
    Equations equations = {.y = NEW(arena, double complex, rows)};
    for (size_t j = 0; j < MOST_TERMS; j++) {
        equations.x[j] = NEW(arena, double complex, rows);
        equations.z[j] = NEW(arena, double complex, rows);
    }
    return equations;
}

// The quietest bands hold the sensor's noise alone.
static double white_noise_of(Arena *arena, const Band *bands, size_t count) {
    double *noises = NEW(arena, double, count);
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(bands[i].noise))
            noises[known++] = bands[i].noise;
    return known ? array_quantile(noises, known, 0.15) : 0;
}

// With no instrument, the weak lines of a periodic output may be its distortion and no excitation.
static void drop_weak_lines(Band *bands, size_t count) {
    static const double WEAKEST = 0.03; // of the power that is typical where the drive is
    double total = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        total += bands[i].power;
        squares += square(bands[i].power);
    }
    for (size_t i = 0; i < count; i++)
        if (bands[i].lines < 0.25 * (double)bands[i].count &&
            bands[i].power < WEAKEST * squares / total)
            bands[i].variance = NAN;
}

static size_t estimate_bands(Arena *arena, const Spectra *spectra, const Plant *guide, double white,
                             Band **bands) {
    size_t count = lay_out_bands(arena, spectra, bands);
    if (count == 0)
        return 0;
#pragma omp parallel
    {
        Arena scratch = {0};
        Equations equations = equations_new(&scratch, (*bands)[count - 1].count);
#pragma omp for schedule(static, 8)
        for (size_t i = 0; i < count; i++)
            estimate_band(spectra, guide, white, &(*bands)[i], &equations);
        arena_free(&scratch);
    }
    return count;
}

double local_polynomial_cost(const Spectra *spectra, const Plant *guide) {
    Arena scratch = {0};
    Band *bands = NULL;
    // Without an instrument the residual is the least possible, which is what a likelihood needs.
    Spectra direct = *spectra;
    direct.instrument = NULL;
    double cost = 0;
    for (size_t i = 0, count = estimate_bands(&scratch, &direct, guide, INFINITY, &bands);
         i < count; i++)
        if (bands[i].noise > 0)
            cost += (double)(bands[i].count - (MOST_TERMS - DRIFT_TERMS)) *
                    portable_log(bands[i].noise);
    arena_free(&scratch);
    return cost;
}

LocalEstimate local_polynomial(Arena *arena, const Spectra *spectra, const Plant *guide,
                               double sensor_noise) {
    Band *bands = NULL;
    double rows = (double)spectra->rows;
    size_t count = estimate_bands(arena, spectra, guide, square(sensor_noise) * rows, &bands);
    if (!spectra->instrument)
        drop_weak_lines(bands, count);
    LocalEstimate estimate = {frf_new(arena, count),
                              sqrt(white_noise_of(arena, bands, count) / rows)};
    for (size_t i = 0; i < count; i++)
        if (bands[i].variance > 0 && isfinite(bands[i].variance) && bands[i].response != 0 &&
            bands[i].noise >= square(spectra->least_noise) * rows)
            frf_add(&estimate.frf, bands[i].centre_hz, bands[i].response, sqrt(bands[i].variance));
    return estimate;
}
