#include "analyze/harmonics.h"

#include "base/numeric.h"

// Among more bins, noise would have summits at the multiples of anything.
enum { SEARCHED_BINS = 160, HIGHEST_UNKNOWN_HARMONIC = 4 };
static const double MATCH = 0.02; // of the frequency, or one bin

// The summits at multiples of `cycles`. Their period is that which fits them best.
static Harmonics family_of(const Hump *summits, size_t count, double cycles, double bin_width,
                           int highest, size_t *lines) {
    Harmonics family = {0};
    double products = 0, squares = 0;
    *lines = 0;
    for (size_t i = 0; i < count; i++) {
        double order = rint(summits[i].frequency / cycles);
        double off = fabs(summits[i].frequency - order * cycles);
        if (order < 1 || order > highest || family.rms[(int)order] > 0 ||
            off > fmin(fmax(MATCH * order * cycles, bin_width), cycles / 8))
            continue;
        family.rms[(int)order] = summits[i].rms;
        products += order * summits[i].frequency;
        squares += order * order;
        ++*lines;
    }
    family.period = squares / products;
    return family;
}

Harmonics find_harmonics(const Spectrum *over_position, double least_rms, double known_period) {
    Hump summits[MOST_HUMPS];
    size_t count = spectrum_summits(over_position, SEARCHED_BINS, least_rms, summits), lines;
    double width = over_position->bin_width;
    if (known_period > 0) {
        Harmonics known =
            family_of(summits, count, 1 / known_period, width, HIGHEST_HARMONIC, &lines);
        if (lines >= 2)
            return known;
    }
    // A high harmonic fixes the period better than the first does.
    for (size_t i = 0; i < count; i++)
        for (int order = 2; order <= HIGHEST_UNKNOWN_HARMONIC; order++) {
            Harmonics family = family_of(summits, count, summits[i].frequency / order, width,
                                         HIGHEST_UNKNOWN_HARMONIC, &lines);
            if (lines >= 3)
                return family;
        }
    return (Harmonics){.period = NAN};
}
