// Hysteresis distorts the motion, and in a narrow band distortion looks like noise. With the right
// carriage, the left side of the equation is again a smooth multiple of the output, whatever H is.
// So the carriage is the one that makes that side most coherent with the output:
//
//   cost = the sum over the bands of (their free bins) log(incoherent power / all power).
#include "identify/hysteresis.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "engine/mechanics.h"

#include <gsl/gsl_linalg.h>

enum { BAND_BINS = 16, LEAKAGE_TERMS = 2, SMOOTH_TERMS = LEAKAGE_TERMS + 3 };
enum { ACCELERATION, VELOCITY, POSITION, DAHL, COLUMNS };

static const double JUDGED_BELOW_HZ = 220; // bearings resonate below 100 Hz; above, mass rules
static const double SIGNIFICANT = 60;      // in log likelihood; chance gives under 10
static const double ROUNDING = 1e-9;       // the least share of the power that is incoherent

static const double complex *transform(Fourier *fourier, const double *signal, bool level_ends) {
    size_t count = fourier->count;
    double slope = level_ends ? (signal[count - 1] - signal[0]) / (double)(count - 1) : 0;
    for (size_t i = 0; i < count; i++)
        fourier->samples[i] = signal[i] - signal[0] - slope * (double)i;
    fourier_forward(fourier);
    return arena_copy(fourier->arena, fourier->bins, count / 2 + 1, sizeof(double complex));
}

static double power_in(const double complex *bins, BinRange band) {
    double sum = 0;
    for (size_t k = band.first; k < band.first + band.count; k++)
        sum += norm_squared(bins[k]);
    return sum;
}

static double rms_step(const double *samples, size_t count) {
    double squares = 0;
    for (size_t i = 1; i < count; i++)
        squares += square(samples[i] - samples[i - 1]);
    return sqrt(squares / (double)count);
}

Shake shake_of(Arena *arena, const Experiment *experiment) {
    // Where the corrector alone drives the stage, any carriage is coherent with the output.
    static const double LEAST_EXCITED = 0.05;
    size_t rows = fourier_fast_count(experiment->rows);
    Shake shake = {fourier_new(arena, rows), experiment->position,
                   .bin_hz = 1 / ((double)rows * experiment->row_period_s)};
    shake.motion = array_deviation(shake.samples, rows);
    shake.step = rms_step(shake.samples, rows);
    shake.position = transform(shake.fourier, experiment->position, true);
    shake.output = transform(shake.fourier, experiment->output, false);
    const double *instrument = experiment->candidates[0].signal;
    const double complex *drive = shake.excitation =
        instrument ? transform(shake.fourier, instrument, false) : shake.output;
    size_t end = min_size(rows / 10, (size_t)(JUDGED_BELOW_HZ / shake.bin_hz));
    double mean_power = power_in(drive, (BinRange){1, end}) / (double)end;
    for (BinRange band = {1, BAND_BINS}; band.first + band.count <= end;) {
        double power = power_in(drive, band);
        if (power > LEAST_EXCITED * power_in(shake.output, band) &&
            power > square(LEAST_EXCITED) * mean_power * (double)band.count)
            LIST_PUSH(arena, &shake.bands, band);
        band.first += band.count;
        band.count = max_size(BAND_BINS, band.first / 60);
    }
    return shake;
}

const double complex *shake_dahl_bins(const Shake *shake, double presliding) {
    double *force = shake->fourier->samples;
    force[0] = 0;
    for (size_t i = 1; i < shake->fourier->count; i++)
        force[i] =
            dahl_friction(1, presliding, force[i - 1], shake->samples[i] - shake->samples[i - 1]);
    fourier_forward(shake->fourier);
    return shake->fourier->bins;
}

// For the columns' weights w, the power in a band is w' of w.
typedef struct {
    double of[COLUMNS][COLUMNS];
} Power;

typedef struct {
    BinRange bins;
    double complex *smooth[SMOOTH_TERMS]; // orthonormal: the leakage, then the output's multiples
    double complex *all[COLUMNS], *incoherent[COLUMNS]; // both without the leakage
    Power all_power, incoherent_power;
} Band;

typedef struct {
    const Shake *shake;
    Band *bands;
} Search;

static double complex inner(const double complex *a, const double complex *b, size_t count) {
    double complex sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += conj(a[i]) * b[i];
    return sum;
}

static void project_out(const Band *band, size_t first, size_t end, double complex *column) {
    for (size_t j = first; j < end; j++) {
        double complex share = inner(band->smooth[j], column, band->bins.count);
        for (size_t i = 0; i < band->bins.count; i++)
            column[i] -= share * band->smooth[j][i];
    }
}

// A term that the others already span, as with few lines in the band, becomes 0.
static void set_smooth_terms(Arena *arena, const Shake *shake, Band *band) {
    size_t count = band->bins.count;
    for (size_t j = 0; j < SMOOTH_TERMS; j++) {
        double complex *term = band->smooth[j] = NEW(arena, double complex, count);
        for (size_t i = 0; i < count; i++)
            term[i] = j == 0               ? 1
                      : j == LEAKAGE_TERMS ? shake->output[band->bins.first + i]
                                           : band->smooth[j - 1][i] * (double)i;
        double before = creal(inner(term, term, count));
        project_out(band, 0, j, term);
        double after = creal(inner(term, term, count));
        for (size_t i = 0; i < count; i++)
            term[i] *= after > ROUNDING * before ? 1 / sqrt(after) : 0;
    }
}

// `all[column]` is filled, and so are the columns before it.
static void settle_column(Band *band, size_t column) {
    size_t count = band->bins.count;
    project_out(band, 0, LEAKAGE_TERMS, band->all[column]);
    for (size_t i = 0; i < count; i++)
        band->incoherent[column][i] = band->all[column][i];
    project_out(band, LEAKAGE_TERMS, SMOOTH_TERMS, band->incoherent[column]);
    for (size_t j = 0; j <= column; j++) {
        double all = creal(inner(band->all[j], band->all[column], count));
        band->all_power.of[j][column] = band->all_power.of[column][j] = all;
        band->incoherent_power.of[j][column] = band->incoherent_power.of[column][j] =
            creal(inner(band->incoherent[j], band->incoherent[column], count)) + ROUNDING * all;
    }
}

static Band band_of(Arena *arena, const Shake *shake, BinRange bins) {
    Band band = {.bins = bins};
    set_smooth_terms(arena, shake, &band);
    for (size_t j = 0; j < COLUMNS; j++) {
        band.all[j] = NEW(arena, double complex, bins.count);
        band.incoherent[j] = NEW(arena, double complex, bins.count);
    }
    for (size_t i = 0; i < bins.count; i++) {
        double complex s = shake_s(shake, bins.first + i);
        band.all[POSITION][i] = shake->position[bins.first + i];
        band.all[VELOCITY][i] = s * band.all[POSITION][i];
        band.all[ACCELERATION][i] = s * band.all[VELOCITY][i];
    }
    for (size_t j = 0; j < DAHL; j++)
        settle_column(&band, j);
    return band;
}

static double power_of(const Power *power, const double *weights) {
    double sum = 0;
    for (size_t j = 0; j < COLUMNS; j++)
        for (size_t k = 0; k < COLUMNS; k++)
            sum += weights[j] * power->of[j][k] * weights[k];
    return sum;
}

static double incoherence(const Band *band, const double *weights) {
    return power_of(&band->incoherent_power, weights) / power_of(&band->all_power, weights);
}

typedef struct {
    double weights[COLUMNS]; // that of the acceleration is 1
    double presliding, cost;
} Attempt;

// At the least cost, (the sum of incoherent / its power) w = (the sum of all / its power) w. The
// step solves for the w on the left, in the first `columns` weights.
static bool improve(const Search *search, size_t columns, double *weights) {
    double left[COLUMNS][COLUMNS] = {0}, right[COLUMNS] = {0};
    for (const Band *band = search->bands; band < search->bands + search->shake->bands.count;
         band++) {
        double freedom = (double)(band->bins.count - SMOOTH_TERMS);
        double by_incoherent = freedom / power_of(&band->incoherent_power, weights),
               by_all = freedom / power_of(&band->all_power, weights);
        for (size_t j = 0; j < columns; j++)
            for (size_t k = 0; k < columns; k++) {
                left[j][k] += by_incoherent * band->incoherent_power.of[j][k];
                right[j] += by_all * band->all_power.of[j][k] * weights[k];
            }
    }
    gsl_matrix_view matrix = gsl_matrix_view_array_with_tda(left[0], columns, columns, COLUMNS);
    gsl_vector_view vector = gsl_vector_view_array(right, columns);
    if (gsl_linalg_cholesky_decomp1(&matrix.matrix) != 0 ||
        gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector) != 0 || !isnormal(right[0]))
        return false;
    for (size_t j = 0; j < columns; j++)
        weights[j] = right[j] / right[0];
    return true;
}

// A presliding of 0 stands for no friction. Friction that would push the carriage counts as none.
static Attempt try_presliding(const Search *search, double presliding) {
    enum { STEPS = 25 };
    const Shake *shake = search->shake;
    const double complex *dahl = presliding > 0 ? shake_dahl_bins(shake, presliding) : NULL;
    for (Band *band = search->bands; dahl && band < search->bands + shake->bands.count; band++) {
        for (size_t i = 0; i < band->bins.count; i++)
            band->all[DAHL][i] = dahl[band->bins.first + i];
        settle_column(band, DAHL);
    }
    Attempt attempt = {{1}, presliding, 0};
    for (int step = 0; step < STEPS && improve(search, dahl ? COLUMNS : DAHL, attempt.weights);)
        step++;
    for (const Band *band = search->bands; band < search->bands + shake->bands.count; band++)
        attempt.cost += (double)(band->bins.count - SMOOTH_TERMS) *
                        portable_log(incoherence(band, attempt.weights));
    if (isnan(attempt.cost) || attempt.weights[DAHL] < 0)
        attempt.cost = INFINITY;
    return attempt;
}

static bool keep_better(const Search *search, double presliding, Attempt *best) {
    Attempt attempt = try_presliding(search, presliding);
    bool better = attempt.cost < best->cost;
    *best = better ? attempt : *best;
    return better;
}

// Walks by factors of 4 while the cost falls, then by ever smaller ones.
static void close_in(const Search *search, double least, double most, Attempt *best) {
    enum { HALVINGS = 4 };
    while (best->presliding > least && keep_better(search, best->presliding / 4, best))
        continue;
    while (best->presliding < most && keep_better(search, best->presliding * 4, best))
        continue;
    double factor = 2;
    for (int i = 0; i < HALVINGS; i++) {
        if (!keep_better(search, best->presliding * factor, best))
            keep_better(search, best->presliding / factor, best);
        factor = sqrt(factor);
    }
}

// A sharp resonance makes a band or two incoherent, and hysteresis many.
static bool helps_widely(const Search *search, const Attempt *without, const Attempt *with) {
    static const double CLEARLY = 1.5, LEAST_DISTORTION = 1e-5; // in power: 0.3 % in amplitude
    enum { FEWEST_HELPED = 4 };
    size_t helped = 0;
    for (size_t i = 0; i < search->shake->bands.count; i++)
        helped += incoherence(&search->bands[i], without->weights) >
                  CLEARLY * incoherence(&search->bands[i], with->weights) + LEAST_DISTORTION;
    return helped >= FEWEST_HELPED && without->cost - with->cost > SIGNIFICANT;
}

bool hysteresis_find(const Shake *shake, Carriage *carriage) {
    if (shake->bands.count < SHAKE_FEWEST_BANDS)
        return false;
    Arena scratch = {0};
    Search search = {shake, NEW(&scratch, Band, shake->bands.count)};
    for (size_t i = 0; i < shake->bands.count; i++)
        search.bands[i] = band_of(&scratch, shake, shake->bands.items[i]);
    // A presliding that one row's motion crosses is as good as none.
    double least = shake->step, motion = shake->motion;
    Attempt without = try_presliding(&search, 0), best = {.cost = INFINITY};
    keep_better(&search, fmax(motion / 16, least), &best);
    keep_better(&search, motion, &best);
    bool found = without.cost - best.cost > SIGNIFICANT / 4;
    if (found) {
        close_in(&search, least, 16 * motion, &best);
        best = try_presliding(&search, best.presliding);
        found = best.presliding > least && helps_widely(&search, &without, &best);
    }
    *carriage = (Carriage){best.weights[VELOCITY], best.weights[POSITION], best.weights[DAHL],
                           best.presliding};
    arena_free(&scratch);
    return found;
}
