// Each line is measured by itself. The bins between the harmonics hold the transient and the noise.
// The harmonics that are not excited hold the distortion, which repeats with the motion; as much of
// it is taken to lie on the lines beside them.
#include "identify/line_response.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/cells.h"

enum { CELL_REACH = 24, FREE_BINS = 32, POOLED_HARMONICS = 12 };
static const double WIDEST_POINT = 1.006; // as a ratio of frequencies: a fit needs no more

// A cell reaches halfway to the next line.
static BinCell *cells_of(Arena *arena, const Spectra *spectra, const ExcitedLines *lines) {
    BinCell *cells = NEW(arena, BinCell, lines->count);
    const size_t *at = lines->bins;
    for (size_t i = 0; i < lines->count; i++) {
        size_t first = i ? (at[i - 1] + at[i]) / 2 + 1 : (at[i] + 1) / 2;
        size_t end = i + 1 < lines->count ? (at[i] + at[i + 1]) / 2 + 1 : spectra->bins;
        cells[i] = (BinCell){max_size(first + CELL_REACH, at[i]) - CELL_REACH,
                             min_size(end, at[i] + CELL_REACH + 1), .line = at[i]};
    }
    return cells;
}

static size_t free_bins(const BinCell *cell, size_t stride) {
    size_t taken = stride ? (cell->end - 1) / stride - (cell->first - 1) / stride : 1;
    return cell->end - cell->first - taken;
}

static void measure_in_blocks(CellFit *fit, BinCell *cells, size_t count) {
    size_t left = 0;
    for (size_t i = 0; i < count; i++)
        left += free_bins(&cells[i], fit->stride);
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (size_t taken = 0; end < count && (taken < FREE_BINS || left < FREE_BINS / 2); end++) {
            taken += free_bins(&cells[end], fit->stride);
            left -= free_bins(&cells[end], fit->stride);
        }
        cells_measure(fit, cells + first, end - first);
    }
}

// The power of the distortion at a line, from the harmonics around it: it is even in the position,
// as a sensor's, or in the force, as friction's. 0 where they hold only noise.
static double distortion_among(const Leftover *pool, size_t count, double guide_size) {
    double even = 0, forced = 0, log_sizes = 0, over_noise = 0, n = (double)count;
    for (const Leftover *it = pool; it < pool + count; it++) {
        even += it->power / n;
        forced += it->power / it->guide_size / n;
        log_sizes += portable_log(it->guide_size) / n;
        over_noise += it->power / it->noise / n;
    }
    if (!(over_noise > 1.2 + 4 / sqrt(n)))
        return 0;
    return forced * portable_exp(log_sizes) < even ? forced * guide_size : even;
}

// Even distortion cannot fall on the lines of a drive that has only odd harmonics.
static size_t keep_telling(Leftover *leftovers, size_t count, const Spectra *spectra,
                           const ExcitedLines *lines) {
    bool odd = true;
    for (size_t i = 0; i < lines->count; i++)
        odd &= lines->bins[i] / lines->periods % 2 == 1;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        size_t bin = (size_t)round(leftovers[i].hz / spectra->bin_hz);
        if ((!odd || bin / lines->periods % 2 == 1) && bin > lines->bins[0] &&
            bin < lines->bins[lines->count - 1])
            leftovers[kept++] = leftovers[i];
    }
    return kept;
}

// Returns the median share of the distortion, or NaN.
static double add_distortion(CellFit *fit, const ExcitedLines *lines, BinCell *cells) {
    Leftover *leftovers = fit->leftovers.items;
    size_t count =
        lines->periods ? keep_telling(leftovers, fit->leftovers.count, fit->spectra, lines) : 0;
    size_t pooled = min_size(count, POOLED_HARMONICS), first = 0, known = 0;
    if (pooled < POOLED_HARMONICS / 2)
        return NAN;
    double *shares = NEW(fit->arena, double, lines->count);
    for (BinCell *cell = cells; cell < cells + lines->count; cell++) {
        if (!(cell->variance >= 0))
            continue;
        while (first + pooled < count &&
               leftovers[first + pooled].hz - cell->hz < cell->hz - leftovers[first].hz)
            first++;
        double power = distortion_among(leftovers + first, pooled,
                                        norm_squared(cells_guide(fit->guide, cell->hz)));
        double variance = fmax(power - cell->noise, 0) / cell->drive;
        cell->variance += variance;
        shares[known++] = sqrt(variance / norm_squared(cell->ratio));
    }
    return array_quantile(shares, known, 0.5);
}

// With too little noise to dither it, an encoder's rounding repeats, and all falls on harmonics.
static void add_rounding(const Spectra *spectra, const ExcitedLines *lines, double encoder_step,
                         BinCell *cells) {
    double rounding = square(encoder_step) / 12 * (double)spectra->rows;
    for (BinCell *cell = cells; cell < cells + lines->count; cell++)
        if (cell->noise < rounding / 2 && cell->variance >= 0)
            cell->variance =
                fmax(cell->variance,
                     (rounding - cell->noise) * (double)max_size(lines->periods, 1) / cell->drive);
}

static Frf points_of(Arena *arena, const Plant *guide, const BinCell *cells, size_t count) {
    Frf frf = frf_new(arena, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        double weights = 0, hz = 0;
        double complex ratio = 0;
        for (; end < count && (double)cells[end].line <= WIDEST_POINT * (double)cells[first].line;
             end++) {
            const BinCell *cell = &cells[end];
            if (!cell_is_measured(cell))
                continue;
            double weight = 1 / cell->variance;
            weights += weight;
            hz += weight * cell->hz;
            ratio += weight * cell->ratio;
        }
        if (weights == 0)
            continue;
        double complex shape = cells_guide(guide, hz / weights);
        frf_add(&frf, hz / weights, ratio / weights * shape, magnitude(shape) / sqrt(weights));
    }
    return frf;
}

Frf line_response(Arena *arena, const Spectra *spectra, const ExcitedLines *lines,
                  const Plant *guide, double encoder_step, LineSummary *summary) {
    Arena scratch = {0};
    CellFit fit = {spectra, guide, lines->periods, .arena = &scratch};
    BinCell *cells = cells_of(&scratch, spectra, lines);
    measure_in_blocks(&fit, cells, lines->count);
    double *noises = NEW(&scratch, double, lines->count);
    size_t known = 0;
    for (size_t i = 0; i < lines->count; i++)
        if (cell_is_measured(&cells[i]))
            noises[known++] = sqrt(cells[i].variance / norm_squared(cells[i].ratio));
    *summary =
        (LineSummary){lines->count, lines->periods,
                      lines->periods ? 1 / (spectra->bin_hz * (double)lines->periods) : NAN,
                      array_quantile(noises, known, 0.5), add_distortion(&fit, lines, cells)};
    add_rounding(spectra, lines, encoder_step, cells);
    Frf frf = points_of(arena, guide, cells, lines->count);
    arena_free(&scratch);
    return frf;
}

double line_scatter(const Frf *frf, double noise) {
    Arena scratch = {0};
    double *shares = NEW(&scratch, double, frf->count);
    for (size_t i = 0; i < frf->count; i++)
        shares[i] = frf_relative_std(frf, i);
    double typical = array_quantile(shares, frf->count, 0.5);
    arena_free(&scratch);
    return sqrt(fmax(square(typical) - square(noise), 0));
}
