// A frame that rocks on its feet does so at 10 to 50 Hz, over a hertz or two: one point of the
// response, but a dozen bins of the carriage's equation. A mode that H lacks leaves a residual of
// the equation's right side times
//
//   (a i x + b) / (1 - x^2 + 2 i damping x),   x = f / frequency,
//
// with the frequency and the damping of its zero. For each of those, least squares gives a and b,
// and so the pole.
#include "identify/frame_mode.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/regression.h"

static const double LOWEST_HZ = 10, HIGHEST_HZ = 50;

enum {
    VISCOUS,
    SPRING,
    COULOMB,
    WIDTH,
    SHIFT,
    TERMS
}; // the first three were fitted without the mode

// The negative log likelihood with the first `terms`. With all, it sets the pole of the mode.
static double cost_with(const Bearings *bearings, size_t terms, Mode *mode) {
    const Shake *shake = &bearings->shake;
    size_t end = min_size(shake_end(shake), (size_t)(LEFTOVER_BELOW_HZ / shake->bin_hz));
    Arena scratch = {0};
    Regression *regression = regression_new(&scratch, terms);
    for (size_t k = 1; k < end; k++) {
        const Leftover *bin = &bearings->left[k];
        double x = shake->bin_hz * (double)k / mode->zero_hz, re[TERMS], im[TERMS];
        double complex rocking =
            complex_divide(bin->force, complex_of(1 - x * x, 2 * mode->zero_damping * x));
        double complex row[TERMS] = {complex_of(0, x) * bin->position, bin->position, bin->dahl,
                                     complex_of(0, x) * rocking, rocking};
        for (size_t j = 0; j < TERMS; j++) {
            re[j] = creal(row[j]);
            im[j] = cimag(row[j]);
        }
        regression_add(regression, re, creal(bin->residual));
        regression_add(regression, im, cimag(bin->residual));
    }
    RegressionFit fit;
    double cost = regression_solve(regression, &fit) ? fit.residual_squares : NAN;
    if (terms == TERMS && isfinite(cost)) {
        double ratio = sqrt(fmax(1 + fit.value[SHIFT], 0));
        mode->frequency_hz = ratio * mode->zero_hz;
        mode->damping = (mode->zero_damping + fit.value[WIDTH] / 2) / ratio;
    }
    arena_free(&scratch);
    return cost;
}

static bool is_modelled(const Plant *guide, double hz) {
    static const double NEAR = 1.4;
    for (const Mode *mode = guide->modes; mode < guide->modes + guide->mode_count; mode++)
        if (mode->frequency_hz < NEAR * hz)
            return true;
    return false;
}

bool frame_mode_find(const Bearings *bearings, const Plant *guide, Mode *mode) {
    // In log likelihood. Chance, and the errors of the friction, give up to 10.
    static const double SIGNIFICANT = 15;
    static const double DAMPINGS[] = {0.02, 0.04, 0.07};
    static const double BESIDE = 0.1; // the pole, since a frame is much heavier than a carriage
    static const double LEAST_DAMPING = 0.01;
    if (!bearings->dahl_holds)
        return false;
    double without = cost_with(bearings, WIDTH, &(Mode){.zero_hz = LOWEST_HZ, .zero_damping = 1}),
           best = SIGNIFICANT;
    for (size_t i = 0; i < COUNT_OF(DAMPINGS); i++) {
        Mode trial = {.zero_hz = LOWEST_HZ, .zero_damping = DAMPINGS[i]};
        while (trial.zero_hz < HIGHEST_HZ && !is_modelled(guide, trial.zero_hz)) {
            double gain = without - cost_with(bearings, TERMS, &trial);
            if (gain > best && trial.damping > LEAST_DAMPING &&
                fabs(trial.frequency_hz / trial.zero_hz - 1) < BESIDE) {
                best = gain;
                *mode = trial;
            }
            trial.zero_hz *= 1 + trial.zero_damping / 2;
        }
    }
    return best > SIGNIFICANT;
}
