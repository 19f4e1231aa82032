#include "engine/motion/verify.h"

#include "base/numeric.h"
#include "base/random.h"
#include "support/motion.h"

// Rest to rest, so an element peaks at 1.5 d/t and 6 d/t^2.
static Trajectory *three_steps(AxisLimits limits) {
    Trajectory *trajectory =
        planned("a.pvt", "; steps\n1,2,0\n1,8,0\n1,-4,0\n", (TrajectoryOptions){0});
    trajectory->axes[0].limits = limits;
    return trajectory;
}

Test(verify, names_each_element_that_breaks_a_limit) {
    Trajectory *trajectory = three_steps((AxisLimits){-20, 20, 5, 100});
    Verification verification = trajectory_verify(trajectory);
    CHECK(verification.violations.count == 2);
    const Violation *first = verification.violations.items;
    CHECK(first->kind == LIMIT_VELOCITY && first->place.element == 2 && first->place.line == 3);
    CHECK_NEAR(first->value, 12, 1e-12);
    CHECK_NEAR(first->time_s, 1.5, 1e-12);
    CHECK_NEAR(verification.speed_factor, 5.0 / 12, 1e-12);
    CHECK_CONTAINS(remark(trajectory, "velocity-exceeded"), "2 elements break it");
}

Test(verify, a_motion_right_at_its_limits_passes) {
    Trajectory *trajectory = three_steps((AxisLimits){0, 10, 12, 48});
    CHECK(trajectory_verify(trajectory).violations.count == 0 && trajectory->findings.count == 0);
    CHECK_NEAR(trajectory_verify(three_steps((AxisLimits){0, 10, 100, 12})).speed_factor, 0.5,
               1e-12);
}

Test(verify, says_from_where_the_travel_would_fit) {
    Trajectory *trajectory = three_steps((AxisLimits){-7, 7, INFINITY, INFINITY});
    trajectory_verify(trajectory);
    CHECK_CONTAINS(remark(trajectory, "travel-exceeded"), "MaximumTargetPosition");
    CHECK_CONTAINS(remark(trajectory, "start-assumed"), "between -7 and -3");
}

static Quintic random_quintic(Random *random, double size) {
    Quintic quintic;
    for (int i = 0; i < QUINTIC_TERMS; i++)
        quintic.c[i] = random_normal(random, size);
    return quintic;
}

Test(verify, no_sample_passes_an_exact_extreme_and_some_come_near) {
    enum { SAMPLES = 1000 };
    Random *random = random_new(test_arena(), 5);
    for (int i = 0; i < 60; i++) {
        Trajectory *trajectory = trajectory_new(test_arena(), "", "");
        trajectory_add_axis(trajectory, "X");
        Quintic curve = random_quintic(random, 1);
        Arc arc = {0, 1, {2, 2}, random_quintic(random, 2)};
        trajectory_add(trajectory, (Place){0}, 1, &curve, i % 2 ? &arc : NULL);
        double values[3][SAMPLES + 1];
        for (int k = 0; k <= SAMPLES; k++) {
            Kinematics state = piece_at(trajectory, 0, 0, (double)k / SAMPLES);
            values[OF_POSITION][k] = state.position;
            values[OF_VELOCITY][k] = state.velocity;
            values[OF_ACCELERATION][k] = state.acceleration;
        }
        for (Derivative signal = 0; signal <= OF_ACCELERATION; signal++) {
            double exact = range_peak(piece_range(trajectory, 0, 0, signal)).value;
            double sampled = array_peak(values[signal], SAMPLES + 1);
            CHECK(sampled <= exact * (1 + 1e-12) && sampled >= exact * (1 - 1e-3));
        }
    }
}
