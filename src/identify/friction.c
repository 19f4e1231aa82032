// sign(v) is in part a linear function of the motion, which no fit can tell from damping. The rest
// of it shows as noise, and that noise is least when the right friction is taken from the output.
#include "identify/friction.h"

#include "base/fourier.h"
#include "base/numeric.h"
#include "base/portable_math.h"

static const double SIGNIFICANT = 40;       // in log likelihood
static const double SMALLEST_SHARE = 0.004; // of the output's RMS
static const double JUDGED_BELOW_HZ = 600;  // higher up, sign(v) is too sensitive to its timing

// The transform of sign(v) as a force at the output: v is that of the rigid body, before the lag
// and the modes, and the output is early by the delay and half the hold.
static const double complex *direction_bins(Arena *arena, const Spectra *spectra,
                                            const Plant *guide, double top_hz) {
    Fourier *fourier = fourier_new(arena, spectra->rows);
    Plant flexing = *guide;
    flexing.body = BODY_STIFF;
    flexing.gain = 1;
    for (size_t k = 0; k <= spectra->rows / 2; k++) {
        double hz = (double)k * spectra->bin_hz;
        fourier->bins[k] = k ? 0 : spectra->mean_velocity * (double)spectra->rows;
        if (k == 0 || hz > top_hz || k >= spectra->bins)
            continue;
        Fraction fraction = plant_fraction(&flexing, hz);
        double complex early =
            portable_phasor(TWO_PI * hz * (guide->delay_s + guide->period_s / 2));
        fourier->bins[k] = complex_divide(spectra->position[k] * complex_of(0, TWO_PI * hz) *
                                              early * fraction.denominator,
                                          fraction.numerator);
    }
    fourier_inverse(fourier);
    for (size_t i = 0; i < spectra->rows; i++)
        fourier->samples[i] = sign_of(fourier->samples[i]);
    fourier_forward(fourier);
    return fourier->bins;
}

typedef struct {
    Spectra spectra; // cut to the part that is judged, with an output of its own
    const double complex *output, *direction;
    double complex *less_friction;
    const Plant *guide;
} Probe;

static double cost_at(const Probe *probe, double coulomb) {
    for (size_t k = 0; k < probe->spectra.bins; k++)
        probe->less_friction[k] = probe->output[k] - coulomb * probe->direction[k];
    return local_polynomial_cost(&probe->spectra, probe->guide);
}

// Doubles the friction while the cost falls, then closes in. Returns the fall in cost.
static double minimise(const Probe *probe, double smallest, Estimate *coulomb) {
    double none = cost_at(probe, 0), best = smallest, least = cost_at(probe, best);
    if (!(least < none))
        return 0;
    for (double cost;
         best < smallest / SMALLEST_SHARE * 4 && (cost = cost_at(probe, 2 * best)) < least;) {
        best *= 2;
        least = cost;
    }
    double step = best / 3, curvature = 0;
    for (int round = 0; round < 3 && none - least > SIGNIFICANT / 2; round++) {
        double below = cost_at(probe, best - step), above = cost_at(probe, best + step);
        curvature = (below + above - 2 * least) / square(step);
        best += curvature > 0 ? clamp((below - above) / (2 * step * curvature), -step, step)
                              : copysign(step, below - above);
        least = cost_at(probe, best);
        step /= 2.5;
    }
    // The error in sign(v) outweighs the noise, by about a tenth of the friction.
    *coulomb = (Estimate){best, sqrt(square(best / 10) + (curvature > 0 ? 1 / curvature : 0))};
    return none - least;
}

bool friction_remove(Arena *arena, Spectra *spectra, const Plant *guide, double top_hz,
                     Estimate *coulomb) {
    Arena scratch = {0};
    Probe probe = {*spectra, spectra->output, direction_bins(&scratch, spectra, guide, top_hz),
                   NEW(arena, double complex, spectra->bins), guide};
    probe.spectra.bins =
        min_size(spectra->bins, (size_t)(fmin(top_hz, JUDGED_BELOW_HZ) / spectra->bin_hz));
    probe.spectra.output = probe.less_friction;
    double power = 0;
    for (size_t k = 1; k < spectra->bins; k++)
        power += 2 * norm_squared(spectra->output[k]);
    Estimate found = NO_ESTIMATE;
    bool significant =
        guide->gain > 0 && minimise(&probe, SMALLEST_SHARE * sqrt(power) / (double)spectra->rows,
                                    &found) > SIGNIFICANT;
    if (significant) {
        for (size_t k = 0; k < spectra->bins; k++)
            probe.less_friction[k] = probe.output[k] - found.value * probe.direction[k];
        spectra->output = probe.less_friction;
        *coulomb = found;
    }
    arena_free(&scratch);
    return significant;
}
