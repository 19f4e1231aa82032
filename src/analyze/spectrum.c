#include "analyze/spectrum.h"

#include "analyze/line.h"
#include "analyze/trace.h"
#include "base/portable_math.h"

enum {
    LOBE = 2,              // bins on either side of a line under a Hann window
    LEAST_NEIGHBOURS = 14, // bins on either side that make the floor
    FLOOR_PROBES = 32,
    FIRST_BIN = LOBE + 2, // the lowest with a floor below it
};
static const double NEIGHBOURHOOD = 0.4; // of the frequency, where that is more
// A hump stands PROMINENCE + SCATTER / averages times above its floor, which noise does not.
static const double PROMINENCE = 8, SCATTER = 40;
static const double LOW_PROMINENCE = 6; // over the geometric mean of the two sides
static const double NARROW_BINS = 2.8;  // a pure tone is 1.5 to 2.1 bins wide

Spectrum spectrum_new(Arena *arena, size_t length, double spacing) {
    Spectrum spectrum = {.bins = length / 2 + 1,
                         .bin_width = 1 / ((double)length * spacing),
                         .density = NEW(arena, double, length / 2 + 1),
                         .fourier = fourier_new(arena, length),
                         .window = NEW(arena, double, length)};
    double complex turn = portable_phasor(TWO_PI / (double)length), phasor = 1;
    for (size_t i = 0; i < length; i++, phasor *= turn)
        spectrum.window[i] = (1 - creal(phasor)) / 2;
    return spectrum;
}

static void add_segment(Spectrum *spectrum, const double *x) {
    Fourier *fourier = spectrum->fourier;
    Line line = fit_line(x, fourier->count);
    for (size_t i = 0; i < fourier->count; i++)
        fourier->samples[i] =
            spectrum->window[i] * (x[i] - line.intercept - line.slope * (double)i);
    fourier_forward(fourier);
    // The mean square of the window is 3/8.
    double scale = 2 / (0.375 * square((double)fourier->count) * spectrum->bin_width);
    double weight = 1 / (double)++spectrum->averages;
    for (size_t k = 0; k < spectrum->bins; k++)
        spectrum->density[k] +=
            weight * (scale * norm_squared(fourier->bins[k]) - spectrum->density[k]);
}

void spectrum_add(Spectrum *spectrum, const double *x, size_t count) {
    size_t length = spectrum->fourier->count;
    if (count < length)
        return;
    size_t hops = (2 * (count - length) + length / 2) / length;
    for (size_t i = 0; i <= hops; i++)
        add_segment(spectrum, x + (hops ? i * (count - length) / hops : (count - length) / 2));
}

static Span around(const Spectrum *spectrum, size_t bin, size_t reach) {
    return (Span){bin > reach ? bin - reach : 1, min_size(bin + reach + 1, spectrum->bins)};
}

static size_t neighbours(size_t bin) {
    return max_size(LEAST_NEIGHBOURS, (size_t)(NEIGHBOURHOOD * (double)bin));
}

static double highest(const Spectrum *spectrum, Span bins) {
    double most = 0;
    for (size_t k = bins.first; k < bins.end; k++)
        most = spectrum->density[k] > most ? spectrum->density[k] : most;
    return most;
}

static double median(const Spectrum *spectrum, Span bins) {
    double probes[FLOOR_PROBES];
    size_t count = min_size(span_rows(bins), FLOOR_PROBES);
    for (size_t i = 0; i < count; i++)
        probes[i] = spectrum->density[bins.first + i * span_rows(bins) / count];
    return count ? array_quantile(probes, count, 0.5) : 0;
}

// The larger of `level` on the two sides of a bin, so that a slope is not taken for a peak.
static double beside(const Spectrum *spectrum, size_t bin,
                     double (*level)(const Spectrum *, Span)) {
    Span wide = around(spectrum, bin, neighbours(bin)), lobe = around(spectrum, bin, LOBE);
    return fmax(level(spectrum, (Span){wide.first, lobe.first}),
                level(spectrum, (Span){lobe.end, wide.end}));
}

double spectrum_prominence(const Spectrum *spectrum, size_t bin) {
    return highest(spectrum, around(spectrum, bin, 1)) / beside(spectrum, bin, median);
}

double spectrum_dominance(const Spectrum *spectrum, size_t bin) {
    return highest(spectrum, around(spectrum, bin, 1)) / beside(spectrum, bin, highest);
}

double spectrum_line_power(const Spectrum *spectrum, double frequency) {
    double bin = clamp(rint(frequency / spectrum->bin_width), 0, 2 * (double)spectrum->bins),
           sum = 0;
    Span lobe = around(spectrum, (size_t)bin, LOBE);
    for (size_t k = lobe.first; k < lobe.end; k++)
        sum += spectrum->density[k];
    return sum * spectrum->bin_width;
}

double spectrum_strongest_line(const Spectrum *spectrum, double low, double high) {
    double strongest = 0;
    for (size_t k = 1; k < spectrum->bins; k++) {
        double frequency = (double)k * spectrum->bin_width;
        if (frequency + spectrum->bin_width >= low && frequency - spectrum->bin_width <= high)
            strongest = fmax(strongest, spectrum_line_power(spectrum, frequency));
    }
    return strongest;
}

static bool is_summit(const Spectrum *spectrum, size_t bin) {
    Span near = around(spectrum, bin, max_size(LOBE + 1, bin / 16));
    for (size_t k = bin + 1; k < near.end; k++)
        if (spectrum->density[k] > spectrum->density[bin])
            return false;
    for (size_t k = bin; k > near.first; k--)
        if (spectrum->density[k - 1] >= spectrum->density[bin])
            return false;
    return true;
}

// A hump reaches down to twice the floor, or to a hundredth of its height.
static Hump hump_at(const Spectrum *spectrum, size_t bin, double floor) {
    const double *density = spectrum->density;
    double foot = fmax(2 * floor, 0.01 * density[bin]), power = 0, moment = 0;
    Span most = around(spectrum, bin, neighbours(bin) / 2), bins = around(spectrum, bin, LOBE);
    while (bins.first > most.first && density[bins.first - 1] > foot)
        bins.first--;
    while (bins.end < most.end && density[bins.end] > foot)
        bins.end++;
    for (size_t k = bins.first; k < bins.end; k++) {
        power += fmax(density[k] - floor, 0);
        moment += fmax(density[k] - floor, 0) * (double)k;
    }
    double width = power / density[bin];
    return (Hump){bin, moment / power * spectrum->bin_width, sqrt(power * spectrum->bin_width),
                  width * spectrum->bin_width, width <= NARROW_BINS};
}

// Keeps the strongest in order, and returns their new number.
static size_t insert(Hump hump, double least_rms, Hump humps[MOST_HUMPS], size_t count) {
    if (hump.rms <= least_rms || (count == MOST_HUMPS && hump.rms <= humps[count - 1].rms))
        return count;
    size_t place = count < MOST_HUMPS ? count++ : count - 1;
    for (; place > 0 && humps[place - 1].rms < hump.rms; place--)
        humps[place] = humps[place - 1];
    humps[place] = hump;
    return count;
}

size_t spectrum_humps(const Spectrum *spectrum, double least_rms, Hump humps[MOST_HUMPS]) {
    size_t count = 0;
    for (size_t bin = FIRST_BIN; spectrum->averages && bin + 1 < spectrum->bins; bin++) {
        if (!is_summit(spectrum, bin))
            continue;
        double floor = beside(spectrum, bin, median);
        if (spectrum->density[bin] > (PROMINENCE + SCATTER / (double)spectrum->averages) * floor)
            count = insert(hump_at(spectrum, bin, floor), least_rms, humps, count);
    }
    return count;
}

size_t spectrum_summits(const Spectrum *spectrum, size_t bins, double least_rms,
                        Hump humps[MOST_HUMPS]) {
    size_t count = 0;
    for (size_t bin = 2 * FIRST_BIN;
         spectrum->averages && bin < bins && bin + FIRST_BIN < spectrum->bins; bin++) {
        if (!is_summit(spectrum, bin))
            continue;
        Span wide = around(spectrum, bin, neighbours(bin)), lobe = around(spectrum, bin, LOBE);
        double floor = sqrt(median(spectrum, (Span){wide.first, lobe.first}) *
                            median(spectrum, (Span){lobe.end, wide.end}));
        const double *top = spectrum->density + bin;
        if (!(top[0] > LOW_PROMINENCE * (1 + 1 / (double)spectrum->averages) * floor))
            continue;
        // From its three highest bins, since its foot is lopsided.
        Hump hump = hump_at(spectrum, bin, floor);
        hump.frequency =
            ((double)bin + (top[1] - top[-1]) / (top[-1] + top[0] + top[1])) * spectrum->bin_width;
        count = insert(hump, least_rms, humps, count);
    }
    return count;
}
