#include "base/numeric.h"
#include "base/random.h"
#include "identify/rigid_body.h"
#include "support/support.h"

enum { ROWS = 8000 };
static const double PERIOD_S = 1e-3;

// The force for a known motion, in closed form, halfway through each row.
static Experiment experiment_of(double drift, double cogging, double noise) {
    double *position = NEW(test_arena(), double, ROWS), *output = NEW(test_arena(), double, ROWS);
    Random *random = random_new(test_arena(), 5);
    for (size_t i = 0; i < ROWS; i++) {
        double t = PERIOD_S * (double)i;
        position[i] = 40 * sin(2 * t) + 2 * sin(11 * t) + drift * t;
        t += PERIOD_S / 2;
        double x = 40 * sin(2 * t) + 2 * sin(11 * t) + drift * t;
        double v = 80 * cos(2 * t) + 22 * cos(11 * t) + drift,
               a = -160 * sin(2 * t) - 242 * sin(11 * t);
        output[i] = 1.5 * a + 0.8 * v + 25 * sign_of(v) - 7 + cogging * sin(TWO_PI * x / 12 + 1) +
                    random_normal(random, noise);
    }
    return (Experiment){ROWS, 1, PERIOD_S, 0, position, output, .moving = true};
}

Test(rigid_body, recovers_a_closed_form) {
    Experiment experiment = experiment_of(0, 0, 0);
    RigidBody body;
    CHECK(rigid_body_fit(&experiment, (BodyHints){.cutoff_hz = 40}, &body) &&
          body.cogging_count == 0);
    CHECK_RELATIVE(body.inertia.value, 1.5, 1e-3);
    CHECK_RELATIVE(body.viscous.value, 0.8, 2e-3);
    CHECK_RELATIVE(body.coulomb.value, 25, 2e-3);
    CHECK_RELATIVE(body.offset.value, -7, 2e-3);
}

Test(rigid_body, finds_cogging_of_an_unknown_period_under_noise) {
    Experiment experiment = experiment_of(0, 9, 10);
    RigidBody body;
    CHECK(rigid_body_fit(&experiment, (BodyHints){.cutoff_hz = 40}, &body) &&
          body.cogging_count == 1);
    CHECK_RELATIVE(body.cogging[0].period, 12, 2e-3);
    CHECK_NEAR(body.cogging[0].amplitude, 9, 4 * body.cogging_std[0]);
    CHECK_NEAR(body.cogging[0].phase_rad, 1, 0.1);
    CHECK_NEAR(body.coulomb.value, 25, 4 * body.coulomb.std);
    CHECK(body.coulomb.std < 0.5);
}

Test(rigid_body, one_way_gives_neither_friction_nor_offset) {
    Experiment experiment = experiment_of(200, 0, 1);
    RigidBody body;
    CHECK(rigid_body_fit(&experiment, (BodyHints){.cutoff_hz = 40}, &body) &&
          isnan(body.coulomb.value) && isnan(body.offset.value));
    CHECK_RELATIVE(body.inertia.value, 1.5, 2e-3);
}

Test(rigid_body, refuses_a_stage_at_rest) {
    Experiment experiment = experiment_of(0, 0, 1);
    experiment.position = NEW(test_arena(), double, ROWS);
    RigidBody body;
    CHECK(!rigid_body_fit(&experiment, (BodyHints){.cutoff_hz = 40}, &body) &&
          isnan(body.inertia.value));
}
