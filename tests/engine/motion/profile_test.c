#include "engine/motion/profile.h"

#include "base/numeric.h"
#include "base/random.h"
#include "support/motion.h"

static Profile sgamma(double velocity, double acceleration, double shortest_s, double longest_s) {
    return (Profile){PROFILE_SGAMMA, velocity, acceleration, shortest_s, longest_s, 400e-6};
}

static Setpoints sampled(const Profile *profile, double distance, Sampling sampling) {
    Setpoints setpoints;
    Error error;
    CHECK_OK(setpoints_of_move(test_arena(), profile, distance, sampling, &setpoints, &error),
             error);
    return setpoints;
}

// The recorded moves go to and fro between 10 and 11 mm. Row i is at i ms - 0.2 ms, and each move
// starts on a tick of the profiler, when the script that sent it happened to.
Test(profile, reproduces_all_ten_recorded_sgamma_moves) {
    static const size_t START_TICKS[] = {0, 290, 580, 873, 1173, 1463, 1765, 2066, 2356, 2666};
    const char *path = shared_path("data/xps/gathering/alicpt_sgamma.txt");
    const Axis *axis = &table_from(path, 1e-3)->axes.items[0];
    Profile profile = sgamma(200, 600, 0.005, 0.05);
    Setpoints move = sampled(&profile, 1, (Sampling){100e-6, 200e-6, 0.01});
    size_t index = 0;
    for (size_t row = 0; row < axis->rows; row++) {
        if (index + 1 < COUNT_OF(START_TICKS) && 10 * row >= 4 * START_TICKS[index + 1])
            index++;
        size_t cycle = 10 * row - 4 * START_TICKS[index];
        double sign = index % 2 ? -1 : 1;
        CHECK_NEAR(axis->signal[ROLE_SETPOINT][row], 10.5 + sign * (move.position[cycle] - 0.5),
                   1e-11);
        CHECK_NEAR(axis->signal[ROLE_SETPOINT_VELOCITY][row], sign * move.velocity[cycle], 1e-10);
        CHECK_NEAR(axis->signal[ROLE_SETPOINT_ACCELERATION][row], sign * move.acceleration[cycle],
                   1e-9);
    }
}

Test(profile, the_recorded_move_shortens_its_jerk_time_until_it_reaches_the_acceleration) {
    Profile profile = sgamma(200, 600, 0.005, 0.05);
    MovePlan plan = profile_plan(&profile, 1);
    CHECK_NEAR(plan.jerk_s, 0.0288, 1e-12);
    CHECK_NEAR(plan.duration_s, 4 * 0.0288, 1e-12);
    CHECK_NEAR(plan.acceleration, 602.8, 0.05);
    const char *stage =
        "--set MaximumVelocity=200 --set MaximumAcceleration=600 --no-report -o out";
    CHECK_EXIT(RUN_STAGELAB("trajectory --move 1 %s", stage), 0);
    CHECK_EXIT(RUN_STAGELAB("trajectory --move 1 --acceleration 630 %s", stage), 1);
    CHECK_EXIT(RUN_STAGELAB("trajectory --move 50 --acceleration 605 %s", stage), 1);
}

Test(profile, sgamma_ticks_are_the_running_sums) {
    Profile profile = sgamma(10, 80, 0.02, 0.02);
    Setpoints ticks = sampled(&profile, -3.21, (Sampling){.period_s = profile.tick_s});
    double position = 0, velocity = 0;
    for (size_t k = 1; k < ticks.cycles; k++) {
        velocity += profile.tick_s * (ticks.acceleration[k] + ticks.acceleration[k - 1]) / 2;
        position += profile.tick_s * velocity;
        CHECK_NEAR(ticks.velocity[k], velocity, 1e-11);
        CHECK_NEAR(ticks.position[k], position, 1e-11);
    }
}

Test(profile, exact_velocity_needs_the_manuals_displacement) {
    Profile profile = sgamma(10, 80, 0.02, 0.02);
    CHECK_NEAR(sgamma_exact_distance(&profile, 50.55), 50.552, 1e-12);
    CHECK_NEAR(profile_plan(&profile, 50.552).velocity, 10, 1e-12);
    CHECK(profile_plan(&profile, 50.55).velocity < 9.9999);
}

Test(profile, the_smallest_move_lasts_four_minimum_jerk_times) {
    Profile profile = sgamma(0.8, 12, 0.004, 0.04);
    CHECK_NEAR(profile_plan(&profile, 1e-9).duration_s, 4 * 0.004, 1e-12);
    MovePlan pictured = profile_plan(&profile, 150e-3);
    CHECK_NEAR(pictured.jerk_s, 0.04, 1e-12);
    CHECK_RELATIVE(pictured.velocity, 0.8, 0.005);
    CHECK_RELATIVE(pictured.acceleration, 12.0, 0.005);
}

Test(profile, trapezoid_of_10_mm_takes_its_three_phases) {
    Profile profile = {.kind = PROFILE_TRAPEZOID, .velocity = 2, .acceleration = 5};
    MovePlan plan = profile_plan(&profile, 10);
    CHECK_NEAR(plan.accelerating_s, 0.4, 1e-12);
    CHECK_NEAR(plan.cruising_s, 4.6, 1e-12);
    CHECK_NEAR(plan.duration_s, 5.4, 1e-12);
    CHECK_NEAR(profile_plan(&profile, 0.2).velocity, 1, 1e-12);
}

Test(profile, rests_before_and_after) {
    Profile profile = {.kind = PROFILE_TRAPEZOID, .velocity = 2, .acceleration = 5};
    Setpoints move = sampled(&profile, 10, (Sampling){0.01, 0.1, 0.2});
    CHECK(move.cycles == 10 + 540 + 1 + 20);
    CHECK(move.target[9] == 0 && move.acceleration[9] == 0 && move.position[10] == 0);
    CHECK_NEAR(move.target[10], 10, 1e-12);
    CHECK_NEAR(move.position[50], 0.4, 1e-12);
    CHECK(move.position[550] == move.target[570] && move.velocity[550] == 0);
}

Test(profile, random_moves_keep_their_limits_and_end_on_target) {
    Random *random = random_new(test_arena(), 3);
    for (int i = 0; i < 300; i++) {
        double shortest_s = random_log_uniform(random, 1e-4, 0.02);
        Profile profile =
            sgamma(random_log_uniform(random, 1, 500), random_log_uniform(random, 10, 1e4),
                   shortest_s, shortest_s * random_uniform(random, 1, 10));
        profile.kind = i % 3 ? PROFILE_SGAMMA : PROFILE_TRAPEZOID;
        double distance = profile.velocity * random_log_uniform(random, 1e-7, 0.3);
        distance = i % 2 ? distance : -distance;
        Setpoints move = sampled(&profile, distance, (Sampling){.period_s = 200e-6});
        CHECK_RELATIVE(move.position[move.cycles - 1], distance, 1e-12);
        CHECK(array_peak(move.position, move.cycles) <= fabs(distance) * (1 + 1e-12));
        CHECK(array_peak(move.velocity, move.cycles) <= profile.velocity * (1 + 1e-9));
        MovePlan plan = profile_plan(&profile, distance);
        bool shortened = plan.jerk_s > 0 && plan.accelerating_s == 0;
        double rounding = shortened ? square(1 + profile.tick_s / plan.jerk_s) : 1;
        CHECK(array_peak(move.acceleration, move.cycles) <=
              profile.acceleration * rounding * (1 + 1e-9));
        double least_s = profile.kind == PROFILE_SGAMMA ? 4 * shortest_s : 0;
        CHECK(plan.duration_s >= least_s);
    }
}

Test(profile, says_what_the_stage_lacks) {
    Stage stage = {.arena = test_arena()};
    Profile profile = {.velocity = 5};
    Error error;
    CHECK(!profile_from_stage(&stage, &profile, &error));
    CHECK_CONTAINS(error.message, "MaximumAcceleration");
    stage_set(&stage, "MaximumAcceleration", "80");
    CHECK_OK(profile_from_stage(&stage, &profile, &error), error);
    CHECK(profile.velocity == 5 && profile.acceleration == 80 && profile.tick_s == 400e-6);
    stage_set(&stage, "MinimumJerkTime", "0.1");
    stage_set(&stage, "MaximumJerkTime", "0.05");
    CHECK(!profile_from_stage(&stage, &profile, &error));
    CHECK_CONTAINS(error.message, "MinimumJerkTime");
}

Test(profile, refuses_a_move_too_long_to_sample) {
    Profile profile = sgamma(1e-6, 1, 0.01, 0.01);
    Setpoints move;
    Error error;
    CHECK(
        !setpoints_of_move(test_arena(), &profile, 1, (Sampling){.period_s = 1e-4}, &move, &error));
    CHECK_CONTAINS(error.message, "the limit is");
}
