#include "engine/motion/jog.h"

#include "base/numeric.h"
#include "engine/motion/setpoints.h"
#include "engine/motion/verify.h"
#include "support/motion.h"

static const double TICK_S = 400e-6;

static Trajectory *at_rest(size_t axes) {
    Trajectory *trajectory = trajectory_new(test_arena(), "test", "test");
    for (size_t axis = 0; axis < axes; axis++)
        trajectory_add_axis(trajectory, "axis");
    return trajectory;
}

Test(jog, the_manuals_axis_goes_reverses_and_stops) {
    Trajectory *jog = at_rest(1);
    trajectory_add_jog(jog, (JogStep[]){{1, {5}}, {1, {-5}}}, 2, (double[]){20}, TICK_S);
    CHECK_NEAR(jog->duration_s, 2.25, 1e-12);
    CHECK_NEAR(trajectory_at(jog, 0, 1).position, 4.375, 1e-12);
    CHECK_NEAR(trajectory_at(jog, 0, 1.25).velocity, 0, 1e-12);
    CHECK_NEAR(trajectory_end(jog, 0), 1.25, 1e-12);
}

Test(jog, the_manuals_xy_group_ramps_each_axis_at_its_own_rate) {
    Trajectory *jog = at_rest(2);
    trajectory_add_jog(jog, (JogStep[]){{1, {5, 10}}, {1, {5, 0}}}, 2, (double[]){20, 40}, TICK_S);
    CHECK_NEAR(trajectory_at(jog, 1, 0.1).velocity, 4, 1e-12);
    CHECK_NEAR(trajectory_end(jog, 0), 10, 1e-12);
    CHECK_NEAR(trajectory_end(jog, 1), 10, 1e-12);
}

Test(jog, a_command_cuts_a_ramp_short) {
    Trajectory *jog = at_rest(1);
    trajectory_add_jog(jog, (JogStep[]){{0.1, {50}}}, 1, (double[]){20}, TICK_S);
    CHECK_NEAR(trajectory_extent(jog, 0).velocity.value, 2, 1e-12);
    CHECK_NEAR(jog->duration_s, 0.2, 1e-12);
}

// A ramp of 1549 ticks of 0.5 ms to 387.43 mm/s. The rows are 1.25 ms apart, and the first that
// moves is one tick into it.
Test(jog, reproduces_a_recorded_ramp) {
    const char *path = shared_path("data/xps/gathering/axel_17-06-09_18-01-13.log");
    const Axis *axis = &table_from(path, 0)->axes.items[0];
    const double *velocity = axis->signal[ROLE_SETPOINT_VELOCITY];
    size_t first = 0;
    while (fabs(velocity[first]) < 1e-6)
        first++;
    Trajectory *jog = at_rest(1);
    trajectory_add_jog(jog, (JogStep[]){{1, {387.4346517997}}}, 1, (double[]){500.3}, 500e-6);
    Setpoints setpoints;
    Error error;
    CHECK_OK(
        setpoints_sample(test_arena(), jog, 0, (Sampling){.period_s = 125e-6}, &setpoints, &error),
        error);
    for (size_t row = 0; row <= 620; row++) {
        const double *position = axis->signal[ROLE_SETPOINT];
        CHECK_NEAR(position[first + row] - position[first - 1], setpoints.position[4 + 10 * row],
                   1e-9);
        CHECK_NEAR(velocity[first + row], setpoints.velocity[4 + 10 * row], 1e-9);
        CHECK_NEAR(axis->signal[ROLE_SETPOINT_ACCELERATION][first + row],
                   setpoints.acceleration[4 + 10 * row], 1e-9);
    }
}

Test(jog, tracking_has_an_offset_a_dead_band_and_an_order) {
    AnalogTracking position = {TRACK_POSITION, .offset_v = 1, .scale = 3};
    CHECK_NEAR(tracking_demand(&position, -1), -6, 1e-12);
    AnalogTracking velocity = {TRACK_VELOCITY, .offset_v = 1, .scale = 3, .dead_band_v = 0.5,
                               .order = 1};
    CHECK(tracking_demand(&velocity, 1.4) == 0 && tracking_demand(&velocity, 0.6) == 0);
    CHECK_NEAR(tracking_demand(&velocity, -4.5), -15, 1e-12);
    velocity.order = 2;
    CHECK_NEAR(tracking_demand(&velocity, -4.5), -7.5, 1e-12);
}

static Trajectory *tracked(AnalogTracking tracking, const double *volts, size_t count,
                           double period_s) {
    Trajectory *trajectory = at_rest(1);
    Error error;
    CHECK_OK(trajectory_add_tracking(trajectory, &tracking, volts, count, period_s, &error), error);
    return trajectory;
}

Test(jog, position_tracking_keeps_its_limits_and_arrives_without_overshoot) {
    AnalogTracking tracking = {TRACK_POSITION, 0, 2, 0, 1, 20, 200, 50, TICK_S};
    Trajectory *trajectory = tracked(tracking, (double[]){5, 5}, 2, 1);
    AxisExtent extent = trajectory_extent(trajectory, 0);
    CHECK_NEAR(trajectory_end(trajectory, 0), 10, 1e-9);
    CHECK_NEAR(extent.position.high.value, 10, 1e-6);
    CHECK_RELATIVE(extent.velocity.value, 20.0, 1e-9);
    CHECK_RELATIVE(extent.acceleration.value, 200.0, 1e-9);
}

Test(jog, tracking_passes_a_sine_at_its_cut_off_by_3_db) {
    double volts[2001];
    for (size_t i = 0; i < COUNT_OF(volts); i++)
        volts[i] = sin(TWO_PI * 5 * (double)i * TICK_S);
    AnalogTracking tracking = {TRACK_VELOCITY, 0, 1, 0, 1, 100, 1e4, 5, TICK_S};
    Trajectory *trajectory = tracked(tracking, volts, COUNT_OF(volts), TICK_S);
    double peak = 0;
    for (int tick = 1000; tick < 2000; tick++)
        peak = fmax(peak, trajectory_at(trajectory, 0, tick * TICK_S).velocity);
    CHECK_NEAR(peak, sqrt(0.5), 1e-4);
}

Test(jog, a_slave_follows_its_master_round_an_arc) {
    Trajectory *master = planned("a.trj", "Line = 3, 0\nArc = 2, 300\n",
                                 (TrajectoryOptions){.velocity = 10, .acceleration = 100});
    for (size_t axis = 0; axis < 2; axis++) {
        trajectory_shift(master, axis, 7);
        Trajectory *slave = trajectory_slave(master, axis, -0.5);
        for (int i = 0; i < 16; i++) {
            Kinematics lead = trajectory_at(master, axis, i * 0.1),
                       own = trajectory_at(slave, 0, i * 0.1);
            CHECK_NEAR(own.position, -0.5 * (lead.position - 7), 1e-12);
            CHECK_NEAR(own.acceleration, -0.5 * lead.acceleration, 1e-10);
        }
    }
}
