#include "base/numeric.h"
#include "engine/plant.h"
#include "support/rig.h"
#include "support/support.h"

#include <stdio.h>
#include <string.h>

Test(plant, a_held_double_integrator_has_its_closed_form) {
    Plant plant = {.period_s = 1e-4, .gain = 3};
    for (int i = 0; i < 8; i++) {
        double frequency_hz = pow(3, i);
        double complex z = cexp(I * TWO_PI * frequency_hz * 1e-4);
        double complex exact = 3e-8 / 2 * (z + 1) / ((z - 1) * (z - 1));
        CHECK_NEAR(cabs(plant_response(&plant, frequency_hz) / exact - 1), 0, 1e-4);
    }
}

Test(plant, response_matches_the_independent_simulator) {
    for (int stage = 0; stage < RIG_STAGES; stage++) {
        Plant plant = rig_plant(stage);
        const char *line = file_contents(rig_path(stage, "truth_frf.csv"), NULL);
        double frequency_hz, re, im;
        int rows = 0;
        while ((line = strchr(line + 1, '\n')) &&
               sscanf(line, "%lf,%lf,%lf", &frequency_hz, &re, &im) == 3) {
            CHECK_NEAR(cabs(plant_response(&plant, frequency_hz) / (re + I * im) - 1), 0, 1e-4);
            rows++;
        }
        CHECK(rows > 1000);
    }
}

// The transform of the sampled form's response to a pulse, which must have died away.
static double complex transform_of_pulse(const Plant *plant, double frequency_hz) {
    SampledPlant sampled = plant_sample(test_arena(), plant);
    double state[20] = {0}, next[20];
    double complex sum = 0;
    for (size_t k = 0; k < 20000; k++) {
        double complex turn = cexp(-I * TWO_PI * frequency_hz * plant->period_s * (double)k);
        for (size_t i = 0; i < sampled.order; i++) {
            sum += sampled.c[i] * state[i] * turn;
            next[i] = sampled.b[i] * (k == sampled.delay_cycles) +
                      sampled.b_late[i] * (k == sampled.delay_cycles + 1);
            for (size_t j = 0; j < sampled.order; j++)
                next[i] += sampled.a[i * sampled.order + j] * state[j];
        }
        memcpy(state, next, sampled.order * sizeof(double));
    }
    return sum;
}

Test(plant, sampled_form_agrees_with_the_response) {
    Plant sprung = {.period_s = 1e-4,
                    .gain = 2e5,
                    .drag_per_s = 90,
                    .stiffness_per_s2 = 4e4,
                    .lag_hz = 900,
                    .delay_s = 1.37e-4,
                    .mode_count = 2,
                    .modes = {{300, 0.03, 240, 0.02}, {800, 0.02, -1500, 0.1}}};
    Plant stiff = {.period_s = 1e-4,
                   .body = BODY_STIFF,
                   .gain = 0.9,
                   .delay_s = 2e-4,
                   .mode_count = 1,
                   .modes = {{700, 0.05, 0, 0}}};
    Plant collocated = stiff;
    collocated.lag_hz = 3000;
    collocated.delay_s = 0.6e-4;
    collocated.modes[0] = (Mode){700, 0.05, 600, 0.03};
    const Plant *plants[] = {&sprung, &stiff, &collocated};
    for (int i = 0; i < 15; i++) {
        const Plant *plant = plants[i / 5];
        double hz = 12 * pow(4, i % 5);
        CHECK_NEAR(cabs(transform_of_pulse(plant, hz) / plant_response(plant, hz) - 1), 0, 1e-4);
    }
}
