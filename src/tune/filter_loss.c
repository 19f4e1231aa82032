#include "tune/filter_loss.h"

#include "base/numeric.h"
#include "base/portable_math.h"

// A dip of the model that barely reaches 0 dB may be none on the stage, so only one that gets down
// to SURELY_CROSSED counts. The search wants a little more, and puts the crossover a little late.
static const float SURELY_CROSSED = 0.88f, CROSSED = 0.98f;
static const double PROVED_CROSSED = 0.9;

double sure_crossover_hz(const Response *response, const Transfer *corrector,
                         const Margins *margins) {
    enum { STEPS = 24 };
    const Crossing *at = margins->crossovers, *end = at + margins->crossover_count;
    while (at < end && at->frequency_hz < margins->crossover_hz)
        at++;
    for (; at + 2 < end; at += 2)
        for (int i = 1; i < STEPS; i++) {
            double hz = at[0].frequency_hz + (at[1].frequency_hz - at[0].frequency_hz) * i / STEPS;
            if (magnitude(response_value(response, hz) * transfer_response(corrector, hz)) <
                PROVED_CROSSED)
                return at->frequency_hz;
        }
    return at < end ? at->frequency_hz : margins->crossover_hz;
}

// At w = i tangent; see Bilinear.
static double gain_squared(const Bilinear *corrector, double tangent) {
    double product = 1, tt = square(tangent);
    for (size_t k = 1; k < corrector->count; k++) {
        const float *n = corrector->top[k], *d = corrector->bottom[k];
        product *= (square(n[0] - tt * n[2]) + tt * square(n[1])) /
                   (square(d[0] - tt * d[2]) + tt * square(d[1]));
    }
    return product;
}

// The least lies at the top, at a notch's centre or between two of them, where `steps` are tried.
static double least_gain(const Bilinear *corrector, double top, int steps) {
    double least = gain_squared(corrector, top), low = top, high = 0;
    for (size_t k = 1; k < corrector->count; k++) {
        double centre = fmin(sqrt(fabs((double)corrector->top[k][0] / corrector->top[k][2])), top);
        low = fmin(low, centre);
        high = fmax(high, centre);
    }
    for (int i = 0; i <= steps && low < top; i++)
        least = fmin(least, gain_squared(corrector, low + (high - low) * i / steps));
    return sqrt(least);
}

double least_filter_gain(const Transfer *corrector, double top_hz) {
    enum { STEPS = 200 };
    Bilinear bilinear = bilinear_of(corrector, 1);
    return least_gain(&bilinear, portable_tan(PI * fmin(top_hz * corrector->period_s, 0.499)),
                      STEPS);
}

static float loop_gain_squared(const Sweep *sweep, size_t i) {
    return (sweep->re[i] - 1) * (sweep->re[i] - 1) + sweep->im[i] * sweep->im[i];
}

// Interpolated, so that it has a slope.
static double crossover_tangent(const Grid *grid, const Sweep *sweep, const Curve *curve) {
    size_t i = LANES * curve->first, last = LANES * curve->end - 1;
    while (i < last && loop_gain_squared(sweep, i) < CROSSED * CROSSED)
        i++;
    if (i == last)
        return 0;
    while (i + 1 < last && loop_gain_squared(sweep, i + 1) >= SURELY_CROSSED * SURELY_CROSSED)
        i++;
    while (loop_gain_squared(sweep, i) < CROSSED * CROSSED)
        i--;
    const Lanes *blocks = grid->blocks.items;
    double above = sqrt((double)loop_gain_squared(sweep, i)),
           below = sqrt((double)loop_gain_squared(sweep, i + 1));
    double share = above > below ? fmin((above - CROSSED) / (above - below), 1) : 1;
    return (1 - share) * blocks[i / LANES].tangent[i % LANES] +
           share * blocks[(i + 1) / LANES].tangent[(i + 1) % LANES];
}

double swept_filter_gain(const Grid *grid, const Sweep *sweep, const Bilinear *corrector) {
    if (corrector->count < 2)
        return 1;
    double top = 0;
    for (size_t i = 0; i < grid->curves.count && grid->curves.items[i].first < grid->nominal_blocks;
         i++)
        top = fmax(top, crossover_doubt(&grid->curves.items[i].loop) *
                            crossover_tangent(grid, sweep, &grid->curves.items[i]));
    return fmax(least_gain(corrector, top, 2), 1e-4);
}
