// A drive repeats after the lag at which its normalised autocorrelation,
//
//   likeness(lag) = 2 sum x[i] x[i + lag] / sum (x[i]^2 + x[i + lag]^2),
//
// comes back to 1. Over whole periods its power then lies on the harmonics. A drive that does not
// repeat within the capture can still have lines: one period of few sines, or sines with no common
// period.
#include "identify/periodic.h"

#include "base/fourier.h"
#include "base/numeric.h"
#include "base/portable_math.h"

enum { FEWEST_LINES = 6, SHORTEST_PERIOD = 16, SINC_REACH = 16 };
static const double LEAST_LIKENESS = 0.9; // leaves room for a start-up and for a loop's noise

typedef struct {
    size_t rows;
    double *likeness; // at each whole lag
} Repeats;

static Repeats repeats_of(Arena *arena, const double *drive, size_t rows) {
    size_t padded = 1024;
    while (padded < 2 * rows)
        padded *= 2;
    padded = padded / 4 * 3 >= 2 * rows ? padded / 4 * 3 : padded;
    Fourier *fourier = fourier_new(arena, padded);
    double mean = array_mean(drive, rows);
    for (size_t i = 0; i < padded; i++)
        fourier->samples[i] = i < rows ? drive[i] - mean : 0;
    fourier_forward(fourier);
    for (size_t k = 0; k <= padded / 2; k++)
        fourier->bins[k] = norm_squared(fourier->bins[k]);
    fourier_inverse(fourier);
    double energy = 0;
    for (size_t lag = rows; lag-- > 0;) {
        energy += square(drive[lag] - mean) + square(drive[rows - 1 - lag] - mean);
        fourier->samples[lag] = energy > 0 ? 2 * fourier->samples[lag] / energy : 0;
    }
    return (Repeats){rows, fourier->samples};
}

// Between whole lags, by a sinc under Hann's window.
static double likeness_at(const Repeats *repeats, size_t whole, double fraction) {
    double sum = 0, sine = cimag(portable_phasor(PI * fraction));
    if (fabs(sine) < 1e-9)
        return repeats->likeness[(size_t)round((double)whole + fraction)];
    for (int j = -SINC_REACH; j <= SINC_REACH; j++) {
        double x = fraction - j, window = 1 + creal(portable_phasor(PI * x / (SINC_REACH + 1)));
        sum += repeats->likeness[whole - SINC_REACH + (size_t)(j + SINC_REACH)] *
               (j % 2 ? -sine : sine) / (PI * x) * window / 2;
    }
    return sum;
}

typedef struct {
    double lag, likeness;
} Peak;

static Peak peak_near(const Repeats *repeats, size_t whole) {
    Peak peak = {0, repeats->likeness[whole]};
    for (int halving = 1; halving <= 7; halving++) {
        double centre = peak.lag, step = 0.6 / (1 << halving);
        for (int side = -1; side <= 1; side += 2) {
            double likeness = likeness_at(repeats, whole, centre + side * step);
            if (likeness > peak.likeness)
                peak = (Peak){centre + side * step, likeness};
        }
    }
    return (Peak){(double)whole + peak.lag, peak.likeness};
}

// The shortest lag that repeats about as well as any; 0 when none does.
static double period_of(Arena *arena, const Repeats *repeats) {
    enum { MOST_PEAKS = 400 };
    static const double BETWEEN_ROWS = 0.55; // what half a row leaves of a peak, at worst
    const double *likeness = repeats->likeness;
    Peak *peaks = NEW(arena, Peak, MOST_PEAKS);
    size_t count = 0, lag = 1;
    double best = 0;
    while (lag < repeats->rows / 2 && likeness[lag] > 0)
        lag++;
    for (lag = max_size(lag, SHORTEST_PERIOD); lag <= repeats->rows / 2 + 1 && count < MOST_PEAKS;
         lag++)
        if (likeness[lag] > BETWEEN_ROWS && likeness[lag] > likeness[lag - 1] &&
            likeness[lag] >= likeness[lag + 1]) {
            peaks[count] = peak_near(repeats, lag);
            best = fmax(best, peaks[count++].likeness);
        }
    for (size_t i = 0; i < count && best > LEAST_LIKENESS; i++)
        if (1 - peaks[i].likeness <= 2 * fmax(1 - best, 0) + 0.01)
            return peaks[i].lag;
    return 0;
}

// A peak many periods on gives the period that many times better.
static double sharpened(const Repeats *repeats, double period) {
    for (double times = 2; (times + 0.5) * period + SINC_REACH < (double)repeats->rows;) {
        Peak peak = peak_near(repeats, (size_t)round(times * period));
        period = peak.likeness > LEAST_LIKENESS ? peak.lag / times : period;
        times *= 2;
    }
    return period;
}

// Keeps the candidates, every `stride` bins, that are strong beside the typical line or follow
// smoothly from one that is. Without an instrument a weak line may be the output's distortion.
static void pick_lines(Arena *arena, const double *power, size_t bins, bool instrumented,
                       ExcitedLines *lines) {
    double weakest = instrumented ? 1e-4 : 0.03, steepest = instrumented ? 0.02 : 0.15;
    double total = 0, squares = 0;
    for (size_t k = 1; k < bins; k++) {
        total += power[k];
        squares += square(power[k]);
    }
    double typical = squares / total;
    bool *kept = NEW(arena, bool, bins);
    for (size_t pass = 0; pass < 2; pass++) {
        double last = INFINITY;
        for (size_t i = 1; i < bins; i++) {
            size_t k = pass ? bins - i : i;
            kept[k] |= power[k] > weakest * typical ||
                       (power[k] > steepest * last && power[k] > 1e-4 * weakest * typical);
            last = kept[k] ? power[k] : last;
        }
    }
    lines->bins = NEW(arena, size_t, bins);
    lines->count = 0;
    for (size_t k = 1; k < bins; k++)
        if (kept[k])
            lines->bins[lines->count++] = k;
}

static const double complex *drive_of(const Spectra *spectra) {
    return spectra->instrument ? spectra->instrument : spectra->output;
}

// A harmonic must stand clear of the bins between it and the next.
static void pick_harmonics(Arena *arena, const Spectra *spectra, ExcitedLines *lines) {
    static const double CLEAR = 2.5;
    const double complex *drive = drive_of(spectra);
    double *power = NEW(arena, double, spectra->bins);
    size_t stride = lines->periods;
    for (size_t k = stride; k + stride / 2 < spectra->bins; k += stride) {
        double between =
            fmin(norm_squared(drive[k - stride / 2]), norm_squared(drive[k + stride / 2]));
        power[k] = norm_squared(drive[k]) > CLEAR * between ? norm_squared(drive[k]) : 0;
    }
    pick_lines(arena, power, spectra->bins, spectra->instrument != NULL, lines);
}

// Lines that fall on bins, or else peaks under Hann's window. Either way they must hold nearly all
// of the power, and leave room between them.
static void pick_peaks(Arena *arena, const Spectra *spectra, bool windowed, ExcitedLines *lines) {
    const double complex *drive = drive_of(spectra);
    size_t bins = spectra->bins - 1, reach = windowed ? 2 : 0;
    double *power = NEW(arena, double, bins + 2), *peaks = NEW(arena, double, bins);
    double total = 0, held = 0;
    for (size_t k = 1; k < bins; k++) {
        power[k] = norm_squared(windowed ? drive[k] - (drive[k - 1] + drive[k + 1]) / 2 : drive[k]);
        total += power[k];
    }
    for (size_t k = 1; k < bins; k++)
        peaks[k] =
            !windowed || (power[k] > power[k - 1] && power[k] >= power[k + 1]) ? power[k] : 0;
    pick_lines(arena, peaks, bins, spectra->instrument != NULL, lines);
    size_t covered = 0, next = 1, count = lines->count;
    for (size_t i = 0; i < count; i++)
        for (size_t k = max_size(next + reach, lines->bins[i]) - reach; k <= lines->bins[i] + reach;
             next = ++k) {
            held += power[k];
            covered++;
        }
    if (count == 0 || held < (windowed ? 0.995 : 0.9999) * total ||
        (double)covered > 0.6 * (double)(lines->bins[count - 1] - lines->bins[0]))
        lines->count = 0;
}

// The rows from the first to the last at which the drive is on.
static Signals while_driven(const Signals *signals) {
    const double *drive = signals->instrument ? signals->instrument : signals->output;
    double tolerance = 1e-4 * (array_max(drive, signals->rows) - array_min(drive, signals->rows));
    size_t first = 0, end = signals->rows;
    while (first + 2 < end && fabs(drive[first + 2] - drive[0]) <= tolerance)
        first++;
    while (end > first + 3 && fabs(drive[end - 3] - drive[signals->rows - 1]) <= tolerance)
        end--;
    return signals_between(signals, first ? first + 1 : 0, end < signals->rows ? end - 1 : end);
}

Spectra periodic_spectra(Arena *arena, const Signals *signals, const ExcitedLines *lines) {
    Signals periods = signals_between(signals, lines->first_row, lines->first_row + lines->rows);
    periods.whole_periods = true;
    periods.fade_out = false;
    return spectra_of(arena, &periods);
}

ExcitedLines periodic_lines(Arena *arena, const Signals *signals, const Spectra *whole) {
    Signals driven = while_driven(signals);
    if (driven.rows < 8 * (size_t)SHORTEST_PERIOD)
        return (ExcitedLines){0};
    Arena scratch = {0};
    Repeats repeats =
        repeats_of(&scratch, driven.instrument ? driven.instrument : driven.output, driven.rows);
    double period = period_of(&scratch, &repeats);
    period = period > 0 ? sharpened(&repeats, period) : INFINITY; // it need not be whole rows
    arena_free(&scratch);
    ExcitedLines lines = {.periods = (size_t)(((double)driven.rows + 0.45) / period)};
    if (lines.periods >= 2) {
        lines.rows = (size_t)round((double)lines.periods * period);
        lines.first_row = (size_t)(driven.output - signals->output) + driven.rows - lines.rows;
        Spectra own = periodic_spectra(arena, signals, &lines);
        pick_harmonics(arena, &own, &lines);
    } else {
        lines = (ExcitedLines){0};
        pick_peaks(arena, whole, false, &lines);
        if (lines.count == 0)
            pick_peaks(arena, whole, true, &lines);
    }
    return lines.count < FEWEST_LINES ? (ExcitedLines){0} : lines;
}
