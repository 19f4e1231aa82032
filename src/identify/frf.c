#include "identify/frf.h"

#include "base/numeric.h"
#include "base/portable_math.h"

Frf frf_new(Arena *arena, size_t capacity) {
    return (Frf){.frequency_hz = NEW(arena, double, capacity),
                 .response = NEW(arena, double complex, capacity),
                 .std = NEW(arena, double, capacity)};
}

void frf_add(Frf *frf, double frequency_hz, double complex response, double std) {
    frf->frequency_hz[frf->count] = frequency_hz;
    frf->response[frf->count] = response;
    frf->std[frf->count] = std;
    frf->count++;
}

Frf frf_within(const Frf *frf, double low_hz, double high_hz) {
    size_t first = 0, end = frf->count;
    while (first < end && frf->frequency_hz[first] < low_hz)
        first++;
    while (end > first && frf->frequency_hz[end - 1] > high_hz)
        end--;
    if (first == end)
        return (Frf){0};
    return (Frf){end - first, frf->frequency_hz + first, frf->response + first, frf->std + first};
}

double frf_relative_std(const Frf *frf, size_t index) {
    return frf->std[index] / magnitude(frf->response[index]);
}

// A point's distance from the cubic through four neighbours, over the root of that distance's
// variance for unit noise. Two points apart, since an analyser's window ties next neighbours.
static double off_the_curve(const Frf *frf, size_t centre, size_t spacing) {
    const double *hz = frf->frequency_hz;
    double complex sum = frf->response[centre];
    double variance = 1;
    for (size_t j = centre - 2 * spacing; j <= centre + 2 * spacing; j += spacing) {
        // Dividing out 1/f^2 keeps the rigid body's fall from passing for noise.
        double weight = square(hz[j] / hz[centre]);
        for (size_t k = centre - 2 * spacing; k <= centre + 2 * spacing && j != centre;
             k += spacing)
            if (k != j && k != centre)
                weight *= (hz[centre] - hz[k]) / (hz[j] - hz[k]);
        if (j != centre) {
            sum -= weight * frf->response[j];
            variance += square(weight);
        }
    }
    return magnitude(sum) / sqrt(variance);
}

void frf_std_from_scatter(Frf *frf) {
    enum { REACH = 6 };
    static const double LEAST_RELATIVE = 0.003, MEDIAN_OF_RAYLEIGH = 0.8326;
    size_t spacing = frf->count > 400 ? 2 : 1, edge = 2 * spacing;
    for (size_t i = 0; i < frf->count; i++) {
        double relative[2 * REACH + 1], absolute[2 * REACH + 1];
        size_t count = 0;
        for (size_t j = max_size(i, edge + REACH) - REACH;
             j + edge < frf->count && j <= max_size(i, edge) + REACH; j++, count++) {
            absolute[count] = off_the_curve(frf, j, spacing);
            relative[count] = absolute[count] / magnitude(frf->response[j]);
        }
        // Noise that is small beside the response scales with it; large noise does not.
        double size = magnitude(frf->response[i]),
               share = count ? array_quantile(relative, count, 0.5) : 1;
        double scatter = share < 0.1 || count == 0
                             ? share * size
                             : fmax(array_quantile(absolute, count, 0.5), 0.1 * size);
        frf->std[i] = fmax(scatter / MEDIAN_OF_RAYLEIGH, LEAST_RELATIVE * size);
    }
}

void frf_thin(Frf *frf) {
    static const double WIDEST = 1.006;
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < frf->count; first = end, kept++) {
        double hz = 0, variance = 0;
        double complex sum = 0;
        for (; end < frf->count && frf->frequency_hz[end] <= WIDEST * frf->frequency_hz[first];
             end++) {
            hz += frf->frequency_hz[end];
            sum += frf->response[end];
            variance += square(frf->std[end]);
        }
        double count = (double)(end - first);
        frf->frequency_hz[kept] = hz / count;
        frf->response[kept] = sum / count;
        frf->std[kept] = sqrt(variance / count / fmax(count / 2, 1)); // a window ties them in pairs
    }
    frf->count = kept;
}
