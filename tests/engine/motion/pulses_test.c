#include "engine/motion/pulses.h"

#include "engine/motion/profile.h"
#include "support/motion.h"

#include <math.h>

static const PulseOutput BASIC = {.width_s = 2e-6};
static const char SCAN[] = "1,5,10\n1,10,10\n0.5,5,10\n0.25,2.5,10\n0.25,2.5,10\n1,5,0\n";

// A trapezoid move that is at its velocity after 1 % of a second's travel.
static Trajectory *move(double start, double distance, double velocity) {
    Trajectory *trajectory = trajectory_new(test_arena(), "move", "move");
    trajectory_add_axis(trajectory, "X")->start = start;
    Profile profile = {
        .kind = PROFILE_TRAPEZOID, .velocity = velocity, .acceleration = 50 * velocity};
    trajectory_add_move(trajectory, (Place){0}, &profile, &distance);
    return trajectory;
}

static Pulses compared(Trajectory *trajectory, double from, double to, double step) {
    Pulses pulses;
    Error error;
    CHECK_OK(pulses_by_position(trajectory, BASIC, (PulseSetting){from, to, step}, &pulses, &error),
             error);
    return pulses;
}

static Pulses flashed(Trajectory *trajectory, double from, double to, double step_s) {
    Pulses pulses;
    Error error;
    CHECK_OK(
        pulses_by_flasher(trajectory, BASIC, (PulseSetting){from, to, step_s}, &pulses, &error),
        error);
    return pulses;
}

static double place_of(const Trajectory *trajectory, const Pulses *pulses, size_t index) {
    return trajectory_at(trajectory, 0, pulses->times_s.items[index]).position;
}

Test(pulses, the_manuals_position_compare_fires_from_5_to_25_every_100_us) {
    Trajectory *trajectory = move(0, 30, 20);
    Pulses pulses = compared(trajectory, 5, 25, 0.002);
    CHECK(pulses.count == 10001 && trajectory->findings.count == 0);
    CHECK_NEAR(place_of(trajectory, &pulses, 0), 5, 1e-12);
    CHECK_NEAR(place_of(trajectory, &pulses, 10000), 25, 1e-12);
    CHECK_NEAR(pulses.shortest_s, 100e-6, 1e-12);
}

Test(pulses, steps_count_from_the_edge_that_is_entered) {
    Trajectory *trajectory = planned("a.pvt", "1,12,0\n1,-12,0\n", (TrajectoryOptions){0});
    Pulses pulses = compared(trajectory, 1, 11, 4);
    static const double places[] = {1, 5, 9, 11, 7, 3};
    CHECK(pulses.count == 6 && remark(trajectory, "pulse-window"));
    for (size_t i = 0; i < COUNT_OF(places); i++)
        CHECK_NEAR(place_of(trajectory, &pulses, i), places[i], 1e-12);
}

Test(pulses, a_motion_that_starts_and_ends_on_the_edges_fires_both_once) {
    CHECK(compared(move(0, 1, 5), 0, 1, 0.1).count == 11);
    CHECK(compared(move(1, -1, 5), 0, 1, 0.1).count == 11);
    Trajectory *short_of_it = move(0, 1, 5);
    CHECK(compared(short_of_it, 2, 3, 0.1).count == 0 && remark(short_of_it, "no-pulses"));
}

Test(pulses, the_rate_limit_is_5_mhz_for_few_and_1_6_mhz_for_many) {
    Trajectory *few = move(0, 30, 200), *many = move(0, 30, 200), *too_fine = move(0, 30, 200);
    CHECK(compared(few, 10, 10.4, 1e-4).count == 4001 && !remark(few, "pulse-rate"));
    CHECK(remark(few, "pulses-merge"));
    compared(many, 10, 10.5, 1e-4);
    CHECK_CONTAINS(remark(many, "pulse-rate"), "1.25 times");
    compared(too_fine, 10, 10.01, 2e-5);
    CHECK_CONTAINS(remark(too_fine, "pulse-rate"), "5e+06 Hz");
}

Test(pulses, those_beyond_the_list_are_counted_and_judged) {
    Trajectory *trajectory = planned("a.pvt", "100,2,0\n1,18,0\n", (TrajectoryOptions){0});
    Pulses pulses = compared(trajectory, 0, 20, 1e-6);
    CHECK(pulses.count == 20000001 && pulses.times_s.count == PULSES_MAX_LISTED);
    CHECK_RELATIVE(pulses.shortest_s, 1e-6 / 27, 1e-4);
}

Test(pulses, an_analog_encoder_of_4_um_gives_steps_of_15_625_nm) {
    Trajectory *trajectory = move(0, 1, 1);
    stage_set(trajectory->axes[0].stage, "EncoderType", "AnalogInterpolated");
    stage_set(trajectory->axes[0].stage, "EncoderScalePitch", "0.004");
    CHECK_NEAR(compared(trajectory, 0.5, 0.6, 272.5e-6).step, 265.625e-6, 1e-15);
    CHECK(remark(trajectory, "pulse-setting-rounded"));
}

Test(pulses, the_manuals_time_flasher_runs_at_100_khz_inside_its_window) {
    Trajectory *trajectory = move(0, 30, 20);
    Pulses pulses = flashed(trajectory, 5, 25, 1e-5);
    CHECK(pulses.count == 100001 && trajectory->findings.count == 0);
    CHECK_NEAR(place_of(trajectory, &pulses, 0), 5, 1e-12);
    CHECK_NEAR(place_of(trajectory, &pulses, 100000), 25, 1e-9);
}

Test(pulses, the_manuals_time_flasher_gives_272_5_nm_at_a_corrected_velocity) {
    Trajectory *trajectory = move(-35, 70, 199.6337);
    Pulses pulses = flashed(trajectory, -30, 30, 1.3625e-6);
    CHECK_NEAR(pulses.step, 1.365e-6, 1e-18);
    CHECK_NEAR(place_of(trajectory, &pulses, 1) + 30, 272.5e-6, 1e-11);
    Trajectory *too_fast = move(0, 1, 100);
    flashed(too_fast, 0.5, 0.51, 40e-9);
    CHECK(remark(too_fast, "pulse-rate"));
}

Test(pulses, the_manuals_line_arc_fires_every_10_um_from_10_to_30) {
    TrajectoryOptions run = {.velocity = 10, .acceleration = 100};
    Trajectory *trajectory = planned("a.trj", "Line = 15, 0\nArc = 10, 180\n", run);
    Pulses pulses;
    Error error;
    CHECK_OK(pulses_by_length(trajectory, 100e-6, (PulseSetting){10, 30, 0.01}, &pulses, &error),
             error);
    CHECK(pulses.count == 2001 && !remark(trajectory, "pulse-rate") &&
          !remark(trajectory, "pulse-jitter"));
    CHECK_NEAR(place_of(trajectory, &pulses, 0), 10, 1e-9);
    CHECK_NEAR(place_of(trajectory, &pulses, 2000), 15 + 10 * sin(1.5), 1e-9);

    CHECK_OK(pulses_by_length(trajectory, 100e-6, (PulseSetting){10, 11, 0.0007}, &pulses, &error),
             error);
    CHECK(remark(trajectory, "pulse-rate") && remark(trajectory, "pulse-jitter"));
}

Test(pulses, the_manuals_pvt_fires_every_10_ms_over_elements_3_to_5) {
    Trajectory *trajectory = planned("a.pvt", SCAN, (TrajectoryOptions){0});
    Pulses pulses;
    Error error;
    CHECK_OK(pulses_by_elements(trajectory, 100e-6, (PulseSetting){3, 5, 0.01}, &pulses, &error),
             error);
    CHECK(pulses.count == 101 && trajectory->findings.count == 0);
    CHECK_NEAR(pulses.times_s.items[0], 2, 1e-12);
    CHECK_NEAR(place_of(trajectory, &pulses, 100), 25, 1e-9);
    CHECK(!pulses_by_elements(trajectory, 100e-6, (PulseSetting){3, 7, 0.01}, &pulses, &error));
    CHECK_OK(pulses_by_elements(trajectory, 100e-6, (PulseSetting){3, 3, 5e-5}, &pulses, &error),
             error);
    CHECK(remark(trajectory, "pulse-rate"));
}
