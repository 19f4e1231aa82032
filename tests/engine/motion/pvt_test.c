#include "engine/motion/verify.h"
#include "support/motion.h"

#include <math.h>

static const TrajectoryOptions PLAIN = {0};

// The manual's two-axis example: each axis rises to 10 units/s in four steps, holds, and falls.
static const char *manual_example(bool with_velocities) {
    static const double moved[16] = {0.4167, 2.9167, 7.0833, 9.5833, 10,      10,
                                     10,     10,     9.5833, 7.0833, 2.91667, 0.41667};
    static const double velocity[16] = {1.25, 5, 8.75, 10, 10, 10, 10, 10, 8.75, 5, 1.25};
    Text text = {.arena = test_arena()};
    text_printf(&text, "; example\n%s", with_velocities ? "" : "GPIO3.DO,\tGPIO4.DAC1,\n");
    for (int i = 0; i < 16; i++) {
        int late = (i + 12) % 16;
        if (with_velocities)
            text_printf(&text, "1.0,\t%g,\t%g,\t%g,\t%g\n", moved[i], velocity[i], moved[late],
                        velocity[late]);
        else
            text_printf(&text, "1.0,\t%g,\t%g,\t65535,\t%d,\t%g\n", moved[i], moved[late],
                        1 << (i < 8 ? i : 15 - i), moved[i] / 10);
    }
    return text.bytes;
}

Test(pvt, the_manuals_example_travels_80_at_10) {
    Trajectory *trajectory = planned("PVT1.trj", manual_example(true), PLAIN);
    Verification verification = trajectory_verify(trajectory);
    CHECK(trajectory->axis_count == 2 && trajectory->findings.count == 0);
    CHECK_NEAR(trajectory->duration_s, 16, 1e-12);
    for (size_t axis = 0; axis < 2; axis++) {
        CHECK_NEAR(verification.extents[axis].position.high.value, 79.99994, 1e-9);
        CHECK_NEAR(verification.extents[axis].velocity.value, 10, 1e-3);
        CHECK_NEAR(verification.extents[axis].acceleration.value, 5, 1e-3);
    }
}

// 5 mm in 100 ms from 10 mm/s. To 500 mm/s the manual's formulas give G = -7400 and J = 246000.
Test(pvt, an_element_turns_back_when_its_end_velocity_is_too_high) {
    Trajectory *gentle = planned("a.pvt", "1,5,10\n0.1,5,50\n1,25,0\n", PLAIN);
    CHECK_NEAR(piece_range(gentle, 1, 0, OF_POSITION).low.value, 5, 1e-12);
    CHECK(!remark(gentle, "element-turns-back"));

    Trajectory *fast = planned("a.pvt", "1,5,10\n0.1,5,500\n1,250,0\n", PLAIN);
    double start = -7400, jerk = 246000;
    double t = (-start + sqrt(start * start - 20 * jerk)) / jerk;
    Extreme lowest = piece_range(fast, 1, 0, OF_POSITION).low;
    CHECK_NEAR(lowest.value, 5 + 10 * t + start * t * t / 2 + jerk * t * t * t / 6, 1e-10);
    CHECK_NEAR(lowest.time_s, 1 + t, 1e-12);
    CHECK_NEAR(piece_range(fast, 1, 0, OF_VELOCITY).low.value, 10 - start * start / (2 * jerk),
               1e-9);
    CHECK_NEAR(trajectory_extent(fast, 0).acceleration.value, start + jerk * 0.1, 1e-8);
    CHECK_CONTAINS(remark(fast, "element-turns-back"), "a.pvt:2: element 2");
}

Test(pvt, a_peak_between_servo_cycles_is_found) {
    Trajectory *trajectory = planned("a.pvt", "0.00003,1,0\n", PLAIN);
    CHECK_RELATIVE(trajectory_extent(trajectory, 0).velocity.value, 1.5 / 0.00003, 1e-12);
}

Test(pvt, length_counts_the_way_back) {
    Trajectory *trajectory = planned("a.pvt", "1,2,4\n1,0,-4\n1,-2,0\n", PLAIN);
    CHECK_NEAR(trajectory_length(trajectory), 6, 1e-12);
}

Test(pvt, must_end_at_rest) {
    Trajectory *trajectory = planned("a.pvt", "1,1,2\n1,2,2\n", PLAIN);
    CHECK_CONTAINS(remark(trajectory, "end-velocity"), "element 2");
    CHECK(findings_count(&trajectory->findings, SEVERITY_ERROR) == 1);
}

Test(pvt, executions_follow_one_another) {
    Trajectory *trajectory =
        planned("a.pvt", "1,1,2\n1,1,0\n", (TrajectoryOptions){.executions = 5});
    CHECK_NEAR(trajectory->duration_s, 10, 1e-12);
    CHECK_NEAR(trajectory_end(trajectory, 0), 10, 1e-12);
}

Test(pvt, the_manuals_pt_example_drives_its_outputs) {
    Trajectory *trajectory = planned("PTExample.trj", manual_example(false), PLAIN);
    CHECK(text_same(trajectory->type, "pt") && trajectory->axis_count == 2);
    CHECK_NEAR(trajectory_at(trajectory, 0, 2).velocity, 5, 1e-12);
    CHECK_NEAR(trajectory_at(trajectory, 0, 6.5).velocity, 10, 1e-12);
    const TrajectoryOutput *outputs = trajectory->outputs.items;
    CHECK(trajectory_output_at(&outputs[0], 2.99).position == 2);
    CHECK(trajectory_output_at(&outputs[0], 3).position == 4);
    CHECK_NEAR(trajectory_output_at(&outputs[1], 5.3).position,
               trajectory_at(trajectory, 0, 5.3).position / 10, 1e-12);
    CHECK(remark(trajectory, "end-not-still"));
}

// The points lie on x = t^2, at uneven times.
Test(pvt, pt_crosses_each_point_as_a_parabola_would) {
    Trajectory *trajectory = planned("a.pt", "1,1\n2,8\n0.5,3.25\n1,0\n1,0\n", PLAIN);
    CHECK_NEAR(trajectory_at(trajectory, 0, 1).velocity, 2, 1e-12);
    CHECK_NEAR(trajectory_at(trajectory, 0, 2.2).position, 2.2 * 2.2, 1e-12);
    CHECK(trajectory->findings.count == 0);
}

Test(pvt, a_mask_leaves_other_bits_alone) {
    Trajectory *trajectory =
        planned("a.pvt", "GPIO1.DO,GPIO2.DAC1\n1,1,0,15,5,2,1\n1,1,0,3,10,1,0\n", PLAIN);
    CHECK(trajectory_output_at(&trajectory->outputs.items[0], 2).position == 6);
    CHECK_NEAR(trajectory_output_at(&trajectory->outputs.items[1], 1).velocity, 1, 1e-12);
    CHECK_CONTAINS(rejection("a.pvt", "GPIO1.DO\n1,1,0,1.5,1\n", PLAIN), "whole numbers");
}
