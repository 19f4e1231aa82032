// The samples are uneven in position. They are summed into even cells for a coarse spectrum, whose
// highest peak is then refined on the samples themselves.
#include "identify/cogging.h"

#include "base/fourier.h"
#include "base/numeric.h"
#include "base/portable_math.h"

enum { CELLS = 2048, PADDING = 4, FEWEST_PERIODS = 3 };

static double power_at(const double *position, const double *force, size_t count, double period) {
    double complex sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += force[i] * portable_phasor(TWO_PI * (position[i] - position[0]) / period);
    return norm_squared(sum);
}

// In periods over the travel; 0 when the peak is only the edge of a trend.
static double coarse_peak(const double *position, const double *force, size_t count, double most) {
    Arena scratch = {0};
    Fourier *fourier = fourier_new(&scratch, CELLS * PADDING);
    double low = array_min(position, count), travel = array_max(position, count) - low;
    for (size_t i = 0; i < fourier->count; i++)
        fourier->samples[i] = 0;
    for (size_t i = 0; i < count; i++)
        fourier->samples[(size_t)((position[i] - low) / travel * CELLS + 0.5)] += force[i];
    fourier_forward(fourier);
    size_t first = FEWEST_PERIODS * PADDING, best = first;
    for (size_t k = first; (double)k <= most * PADDING; k++)
        if (norm_squared(fourier->bins[k]) > norm_squared(fourier->bins[best]))
            best = k;
    arena_free(&scratch);
    return best > first ? (double)best / PADDING : 0;
}

double cogging_period(const double *position, const double *force, size_t count,
                      double fundamental) {
    double travel = array_max(position, count) - array_min(position, count), path = 0;
    for (size_t i = 1; i < count; i++)
        path += fabs(position[i] - position[i - 1]);
    if (!(travel > 0))
        return 0;
    double periods =
        coarse_peak(position, force, count, fmin(CELLS / 4.0, travel / (4 * path / (double)count)));
    if (periods == 0)
        return 0;
    for (int halving = 0; halving < 10; halving++) {
        double step = ldexp(0.5 / PADDING, -halving);
        bool up = power_at(position, force, count, travel / (periods + step)) >
                  power_at(position, force, count, travel / (periods - step));
        periods += up ? step : -step;
    }
    double harmonic = fundamental > 0 ? round(periods * fundamental / travel) : 0;
    if (harmonic >= 1 && fabs(harmonic * travel / fundamental - periods) < 0.25)
        return fundamental / harmonic;
    return travel / periods;
}
