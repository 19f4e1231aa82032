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

static double complex shape_at(const Plant *guide, double hz) {
    return guide ? plant_continuous_response(guide, hz) : 1;
}

Frf frf_thinned(Arena *arena, const Frf *frf, const Plant *guide) {
    static const double WIDEST = 1.006;
    Frf thinned = frf_new(arena, frf->count);
    for (size_t first = 0, end = 0; first < frf->count; first = end) {
        double hz = 0, variance = 0;
        double complex sum = 0;
        for (; end < frf->count && frf->frequency_hz[end] <= WIDEST * frf->frequency_hz[first];
             end++) {
            hz += frf->frequency_hz[end];
            double complex shape = shape_at(guide, frf->frequency_hz[end]);
            sum += complex_divide(frf->response[end], shape);
            variance += square(frf->std[end]) / norm_squared(shape);
        }
        // An analyser's window ties the points together in pairs.
        double count = (double)(end - first), independent = fmax(count / 2, 1);
        double complex shape = shape_at(guide, hz / count);
        frf_add(&thinned, hz / count, sum / count * shape,
                magnitude(shape) * sqrt(variance / count / independent));
    }
    return thinned;
}
