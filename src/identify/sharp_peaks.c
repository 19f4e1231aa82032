#include "identify/sharp_peaks.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/cells.h"

static const double SHARP = 1; // a half width, in bands, that is worth closer points
static const double CELL_SHARE =
    0.5; // of the distance to the pole: the guide's error is even there
static const double WANTED_STD = 0.06; // so that the cells stay in the trusted band

typedef struct {
    size_t count;
    double complex at[PLANT_MAX_MODES + 1]; // frequency + i half width, in bins
} Poles;

static Poles poles_of(const Plant *guide, double bin_hz) {
    Poles poles = {0};
    if (guide->body == BODY_INERTIA && guide->stiffness_per_s2 > square(guide->drag_per_s))
        poles.at[poles.count++] =
            complex_of(sqrt(guide->stiffness_per_s2), guide->drag_per_s / 2) / (TWO_PI * bin_hz);
    for (const Mode *mode = guide->modes; mode < guide->modes + guide->mode_count; mode++)
        poles.at[poles.count++] = complex_of(1, mode->damping) * (mode->frequency_hz / bin_hz);
    return poles;
}

static double distance_to(const Poles *poles, double bin) {
    double least = INFINITY;
    for (size_t i = 0; i < poles->count; i++)
        least = fmin(least, magnitude(poles->at[i] - bin));
    return least;
}

// It or its neighbour holds a sharp pole.
static bool is_near_peak(const Poles *poles, BinBand band) {
    double width = (double)(band.end - band.first), centre = (double)band.first + width / 2;
    for (size_t i = 0; i < poles->count; i++)
        if (cimag(poles->at[i]) < SHARP * width && fabs(creal(poles->at[i]) - centre) < 1.5 * width)
            return true;
    return false;
}

// False, with nothing added, when the noise leaves no room for closer points or these are worse.
static bool add_cells(CellFit *fit, const Poles *poles, BinBand run, double band_bins,
                      const Frf *coarse, Frf *fine) {
    enum { LEAST_FREEDOM = 20 };
    double least_std = INFINITY;
    for (size_t i = 0; i < coarse->count; i++)
        least_std = fmin(least_std, frf_relative_std(coarse, i));
    double narrowest = ceil(band_bins * square(least_std / WANTED_STD));
    if (!(narrowest <= band_bins / 2))
        return false;
    BinCell *cells = NEW(fit->arena, BinCell, run.end - run.first);
    size_t count = 0;
    for (size_t first = run.first; first < run.end; first = cells[count++].end) {
        double width = CELL_SHARE * distance_to(poles, (double)first);
        width = CELL_SHARE * fmin(2 * width, distance_to(poles, (double)first + width / 2));
        size_t end = first + (size_t)clamp(round(width), fmax(narrowest, 1), band_bins);
        cells[count] =
            (BinCell){first, (double)end + width / 2 > (double)run.end ? run.end : end, .line = 0};
    }
    if (run.end - run.first < count + LEAST_FREEDOM)
        return false;
    cells_measure(fit, cells, count);
    size_t before = fine->count, good = 0;
    for (const BinCell *cell = cells; cell < cells + count; cell++) {
        if (!cell_is_measured(cell))
            continue;
        double complex shape = cells_guide(fit->guide, cell->hz);
        frf_add(fine, cell->hz, cell->ratio * shape, sqrt(cell->variance) * magnitude(shape));
        good += frf_relative_std(fine, fine->count - 1) < 2 * WANTED_STD;
    }
    fine->count = 2 * good > count ? fine->count : before;
    return fine->count > before;
}

Frf sharp_peaks_resolve(Arena *arena, const Spectra *spectra, const Plant *guide,
                        const Frf *coarse) {
    enum { LONGEST_RUN = 6 }; // in bands, so that the leakage and the noise stay simple
    Arena scratch = {0};
    CellFit fit = {spectra, guide, .arena = &scratch};
    Poles poles = poles_of(guide, spectra->bin_hz);
    Frf fine = frf_new(&scratch, spectra->bins);
    for (BinBand band = spectra_band_after(spectra, 1); band.end <= spectra->bins;) {
        BinBand run = band;
        size_t bands = 1;
        bool near = is_near_peak(&poles, band);
        for (band = spectra_band_after(spectra, band.end);
             near && band.end <= spectra->bins && is_near_peak(&poles, band) && bands < LONGEST_RUN;
             band = spectra_band_after(spectra, band.end), bands++)
            run.end = band.end;
        Frf own = frf_within(coarse, ((double)run.first - 0.5) * spectra->bin_hz,
                             ((double)run.end - 0.5) * spectra->bin_hz);
        if (near && add_cells(&fit, &poles, run, (double)(run.end - run.first) / (double)bands,
                              &own, &fine))
            continue;
        for (size_t i = 0; i < own.count; i++)
            frf_add(&fine, own.frequency_hz[i], own.response[i], own.std[i]);
    }
    Frf kept = frf_new(arena, fine.count);
    for (size_t i = 0; i < fine.count; i++)
        frf_add(&kept, fine.frequency_hz[i], fine.response[i], fine.std[i]);
    arena_free(&scratch);
    return kept;
}
