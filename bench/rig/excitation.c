#include "rig/excitation.h"

#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdlib.h>

static RigExcitation silence(const RigStage *stage, double seconds, bool gathered,
                             double disturbance_share) {
    size_t rows = (size_t)lround(seconds / stage->plant.period_s);
    double *values = calloc(rows, sizeof *values);
    if (!values)
        abort();
    return (RigExcitation){rows, values, gathered, disturbance_share * stage->limit};
}

static void add_noise(RigExcitation *excitation, double period_s, double idle_s, double hz,
                      double amplitude, gsl_rng *random) {
    RigFilter lowpass = rig_butterworth(hz, period_s);
    size_t idle = (size_t)lround(idle_s / period_s);
    for (size_t k = idle; k < excitation->rows - idle; k++)
        excitation->values[k] =
            rig_filter_step(&lowpass, gsl_ran_flat(random, -amplitude, amplitude));
}

// Equal lines of random phase, 1 to 5 Hz apart. It starts on a stage at rest and ends mid-period.
static void add_multisine(RigExcitation *excitation, double period_s, double rms, gsl_rng *random) {
    size_t length = (size_t)lround(1 / (gsl_ran_flat(random, 1, 5) * period_s));
    int lines = (int)(gsl_ran_flat(random, 1000, 2000) * (double)length * period_s);
    for (int line = 1; line <= lines; line++) {
        double complex turn = cexp(2 * M_PI * I * line / (double)length);
        double complex phasor =
            rms * sqrt(2.0 / lines) * cexp(I * gsl_ran_flat(random, 0, 2 * M_PI));
        for (size_t k = 0; k < length; k++, phasor *= turn)
            excitation->values[k] += creal(phasor);
    }
    for (size_t k = length; k < excitation->rows; k++)
        excitation->values[k] = excitation->values[k - length];
}

// One sweep upwards, linear or logarithmic.
static void add_sweep(RigExcitation *excitation, double period_s, double amplitude,
                      gsl_rng *random) {
    double low_hz = gsl_ran_flat(random, 2, 10), high_hz = gsl_ran_flat(random, 1000, 2500);
    bool logarithmic = gsl_ran_bernoulli(random, 0.5);
    double phase = 0;
    for (size_t k = 0; k < excitation->rows; k++) {
        double share = (double)k / (double)excitation->rows;
        excitation->values[k] = amplitude * sin(phase);
        phase += 2 * M_PI * period_s *
                 (logarithmic ? low_hz * pow(high_hz / low_hz, share)
                              : low_hz + share * (high_hz - low_hz));
    }
}

RigExcitation rig_draw_excitation(RigFamily family, const RigStage *stage, gsl_rng *random) {
    double period_s = stage->plant.period_s, limit = stage->limit;
    if (family == RIG_BEARING) {
        RigExcitation excitation = silence(stage, 7, false, 0.003);
        add_noise(&excitation, period_s, 0.5, 2000, 0.1 * limit, random);
        return excitation;
    }
    bool tonal = family == RIG_MULTISINE || family == RIG_SWEEP;
    double seconds = tonal ? gsl_ran_flat(random, 3, 10) : 6;
    bool gathered = family == RIG_LINEAR || gsl_ran_bernoulli(random, 0.5);
    RigExcitation excitation = silence(stage, seconds, gathered, 0.012);
    if (family == RIG_MULTISINE)
        add_multisine(&excitation, period_s, 0.08 * limit, random);
    else if (family == RIG_SWEEP)
        add_sweep(&excitation, period_s, 0.05 * limit, random);
    else
        add_noise(&excitation, period_s, 0, 1500, 0.25 * limit, random);
    return excitation;
}
