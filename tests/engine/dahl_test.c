#include "base/numeric.h"
#include "engine/mechanics.h"
#include "support/support.h"

static const Plant ON_BEARINGS = {
    .period_s = 1e-4, .gain = 0.8, .coulomb = 50, .presliding = 0.004};

Test(dahl, the_friction_rises_as_one_less_an_exponential_and_turns_with_the_motion) {
    Plant plant = ON_BEARINGS;
    plant.drag_per_s = 300;
    Mechanics mechanics = mechanics_start(test_arena(), &plant, 0, 0, 0);
    for (int k = 0; k < 300; k++) {
        mechanics_advance(&mechanics, 200);
        CHECK_NEAR(mechanics.bearing_force, 50 * (1 - exp(-mechanics_measure(&mechanics) / 0.004)),
                   1e-9);
    }
    CHECK(mechanics_measure(&mechanics) > 2 * 0.004);
    CHECK_NEAR(dahl_friction(50, 0.004, 50, -0.004 * log(2)), 0, 1e-12);
}

Test(dahl, sliding_loses_the_coulomb_friction) {
    Plant plant = ON_BEARINGS;
    plant.drag_per_s = 100;
    Mechanics mechanics = mechanics_start(test_arena(), &plant, 0, 0, 0);
    for (int k = 0; k < 3000; k++)
        mechanics_advance(&mechanics, 200);
    double before = mechanics_measure(&mechanics);
    mechanics_advance(&mechanics, 200);
    CHECK_RELATIVE((mechanics_measure(&mechanics) - before) / 1e-4, 0.8 * (200 - 50) / 100, 1e-6);
}

// w^2 = gain coulomb / presliding = 100^2, so a small push gives push / stiffness (1 - cos w t).
Test(dahl, a_small_push_rings_on_the_spring_of_the_stuck_plant) {
    CHECK_RELATIVE(plant_stuck(&ON_BEARINGS).stiffness_per_s2, 1e4, 1e-12);
    CHECK(plant_stuck(&ON_BEARINGS).coulomb == 0);
    Mechanics mechanics = mechanics_start(test_arena(), &ON_BEARINGS, 0, 0, 0);
    double rest = 1e-4 * 0.004 / 50;
    for (int k = 1; k <= 3000; k++) {
        mechanics_advance(&mechanics, 1e-4);
        CHECK_NEAR(mechanics_measure(&mechanics), rest * (1 - cos(100 * 1e-4 * k)), 2e-3 * rest);
    }
}

Test(dahl, the_body_last_gives_the_same_linear_response) {
    Plant plant = {1e-4,
                   BODY_INERTIA,
                   0.9,
                   3,
                   200,
                   1200,
                   1.4e-4,
                   .mode_count = 2,
                   .modes = {{180, 0.02, 150, 0.03}, {520, 0.015, 0, 0}}};
    Mechanics first = mechanics_start(test_arena(), &plant, 0, 0, 0),
              last = mechanics_start_at_carriage(test_arena(), &plant, 0, 0, 0);
    for (int k = 0; k < 2000; k++) {
        double output = 100 * sin(1e-4 * k * k);
        mechanics_advance(&first, output);
        mechanics_advance(&last, output);
        CHECK_NEAR(mechanics_measure(&last), mechanics_measure(&first), 1e-11);
    }
    CHECK(fabs(mechanics_measure(&first)) > 1e-3);
}

Test(dahl, a_push_on_the_carriage_passes_no_lag_and_no_mode) {
    Plant plant = {1e-4,
                   BODY_INERTIA,
                   2,
                   .lag_hz = 50,
                   .delay_s = 5e-4,
                   .mode_count = 1,
                   .modes = {{80, 0.02, 0, 0}}};
    Mechanics mechanics = mechanics_start_at_carriage(test_arena(), &plant, 0, 0, 0);
    mechanics.push = 30;
    for (int k = 0; k < 100; k++)
        mechanics_advance(&mechanics, 0);
    CHECK_RELATIVE(mechanics_measure(&mechanics), 30 * square(0.01), 1e-9);
}
