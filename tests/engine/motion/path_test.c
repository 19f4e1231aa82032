#include "base/numeric.h"
#include "base/random.h"
#include "engine/motion/verify.h"
#include "support/motion.h"

#define HEADER "FirstTangent = 0; Degrees\nDiscontinuityAngle = 0.01; Degrees\n\n"

static const TrajectoryOptions RUN = {.velocity = 10, .acceleration = 100};
static const char RECTANGLE[] = HEADER "Line = 10, 0\nArc = 2, 90\nLine = 12, 6\nArc = 2, 90\n"
                                       "Line = 0, 8\nArc = 2, 90\nLine = -2, 2\nArc = 2, 90\n";

static bool give_limits(void *context, Trajectory *trajectory, const char *kind, Error *error) {
    (void)context, (void)kind, (void)error;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        stage_set(trajectory->axes[axis].stage, "MaximumVelocity", axis == 0 ? "30" : "40");
        stage_set(trajectory->axes[axis].stage, "MaximumAcceleration", axis == 0 ? "300" : "200");
    }
    return true;
}

Test(path, a_rounded_rectangle_closes_and_runs_twice_without_stopping) {
    TrajectoryOptions twice = RUN;
    twice.executions = 2;
    Trajectory *trajectory = planned("Linear1.trj", RECTANGLE, twice);
    Verification verification = trajectory_verify(trajectory);
    double length = 2 * (28 + 4 * PI);
    CHECK(trajectory->findings.count == 0);
    CHECK_NEAR(verification.length, length, 1e-10);
    CHECK_NEAR(trajectory->duration_s, length / 10 + 0.1, 1e-12);
    CHECK_NEAR(hypot(trajectory_end(trajectory, 0), trajectory_end(trajectory, 1)), 0, 1e-12);
    CHECK_NEAR(verification.extents[0].position.low.value, -2, 1e-12);
    CHECK_NEAR(verification.extents[1].position.high.value, 8, 1e-12);
    CHECK_NEAR(trajectory_at(trajectory, 0, trajectory->duration_s / 2).velocity, 10, 1e-9);
}

Test(path, a_first_arc_leaves_along_the_first_tangent) {
    Trajectory *trajectory =
        planned("a.trj", "FirstTangent = 90\nDiscontinuityAngle = 1\nArc = 5, -540\n", RUN);
    CHECK_NEAR(trajectory_end(trajectory, 0), 10, 1e-12);
    CHECK_NEAR(trajectory_extent(trajectory, 1).position.high.value, 5, 1e-12);
    CHECK_NEAR(trajectory_extent(trajectory, 1).position.low.value, -5, 1e-12);
    CHECK(trajectory_at(trajectory, 1, 0.1).position > 0);
}

Test(path, a_short_path_never_reaches_its_velocity) {
    Trajectory *trajectory = planned("a.trj", HEADER "Line = 0.25, 0\n", RUN);
    CHECK_NEAR(trajectory->duration_s, 0.1, 1e-12);
    CHECK_NEAR(trajectory_extent(trajectory, 0).velocity.value, 5, 1e-12);
}

Test(path, a_corner_must_keep_to_the_discontinuity_angle) {
    Trajectory *sharp = planned("a.trj", HEADER "Line = 10, 0\nLine = 20, 10\n", RUN);
    CHECK_CONTAINS(remark(sharp, "discontinuity-angle"), "a.trj:5: element 2");
    CHECK_CONTAINS(remark(sharp, "discontinuity-angle"), "45 degrees");
    Trajectory *allowed =
        planned("a.trj", "FirstTangent=0\nDiscontinuityAngle=90\nLine=10,0\nLine=10,10\n", RUN);
    CHECK(findings_count(&allowed->findings, SEVERITY_ERROR) == 0);
    CHECK_CONTAINS(remark(allowed, "velocity-step"), "steps by 10");
}

Test(path, the_fastest_speed_follows_the_direction_and_the_curves) {
    TrajectoryOptions limited = {.find_stages = give_limits};
    Trajectory *line = planned("a.trj", HEADER "Line = 30, 40\n", limited);
    CHECK(fact_number(line, "path.velocity") == 30 &&
          fact_number(line, "path.acceleration") == 200);
    CHECK_NEAR(fact_number(line, "path.max_velocity"), 50, 1e-9);
    CHECK_NEAR(fact_number(line, "path.max_acceleration"), 250, 1e-9);
    Trajectory *rectangle = planned("a.trj", RECTANGLE, limited);
    CHECK_NEAR(fact_number(rectangle, "path.max_velocity"), 30, 1e-9);
    CHECK_NEAR(fact_number(rectangle, "path.fastest_velocity"), sqrt(200 * 2), 1e-9);
}

Test(path, conversion_to_pt_slows_for_the_tightest_arc) {
    TrajectoryOptions options = {.velocity = 50, .acceleration = 200, .export_type = "pt"};
    CHECK_NEAR(fact_number(planned("a.trj", RECTANGLE, options), "path.velocity"), 20, 1e-12);
}

// The manual's spiral: 16 points a turn, one unit higher each.
static void spiral_point(int index, double *point) {
    static const double heights[] = {20, 19.365, 17.321, 13.229, 0};
    int place = (index + 15) % 16, across = place <= 8 ? place : 16 - place;
    int quarter = across <= 4 ? across : 8 - across;
    point[0] = (place <= 8 ? 5 : -5) * quarter;
    point[1] = (across <= 4 ? 1 : -1) * heights[quarter];
    point[2] = index - 1;
}

// The manual's matrix, for one axis.
static double catmull_rom(double (*p)[3], int axis, double u) {
    double a = p[0][axis], b = p[1][axis], c = p[2][axis], d = p[3][axis];
    return (u * u * u * (-a + 3 * b - 3 * c + d) + u * u * (2 * a - 5 * b + 4 * c - d) +
            u * (c - a) + 2 * b) /
           2;
}

Test(path, the_manuals_spiral_follows_its_matrix_at_constant_speed) {
    enum { POINTS = 27, STEPS = 2000 };
    double points[POINTS][3];
    Text text = {.arena = test_arena()};
    for (int i = 0; i < POINTS; i++) {
        spiral_point(i, points[i]);
        text_printf(&text, "%g,\t%g,\t%g\n", points[i][0], points[i][1], points[i][2]);
    }
    Trajectory *trajectory = planned("Spline1.trj", text.bytes, RUN);
    CHECK_NEAR(trajectory_end(trajectory, 1), -40, 1e-9);
    CHECK_NEAR(trajectory_end(trajectory, 2), 24, 1e-9);

    double length = 0;
    for (int segment = 0; segment < POINTS - 3; segment++)
        for (int step = 1; step <= STEPS; step++) {
            double here[3], squares = 0;
            for (int axis = 0; axis < 3; axis++) {
                here[axis] = catmull_rom(points + segment, axis, (double)step / STEPS);
                squares +=
                    square(here[axis] - catmull_rom(points + segment, axis, (step - 1.0) / STEPS));
            }
            length += sqrt(squares);
            for (int axis = 0; axis < 3 && step % 250 == 0 && length > 1 && segment < POINTS - 4;
                 axis++)
                CHECK_NEAR(trajectory_at(trajectory, (size_t)axis, 0.05 + length / 10).position,
                           here[axis] - points[1][axis], 3e-6);
        }
    CHECK_NEAR(trajectory_length(trajectory), length, 3e-6);
    CHECK_NEAR(trajectory->duration_s, length / 10 + 0.1, 1e-6);
}

// Catmull-Rom keeps a parabola with evenly spaced points; y = x^2 has a curvature of 2 at its tip.
Test(path, a_spline_has_the_acceleration_of_its_curvature) {
    Trajectory *trajectory =
        planned("a.spline",
                "-3.3,10.89,0\n-2.3,5.29,0\n-1.3,1.69,0\n-0.3,0.09,0\n0.7,0.49,0\n"
                "1.7,2.89,0\n2.7,7.29,0\n",
                RUN);
    CHECK_RELATIVE(trajectory_extent(trajectory, 1).acceleration.value, 200.0, 3e-5);
    CHECK_NEAR(trajectory_extent(trajectory, 1).position.low.value, -5.29, 1e-7);
}

Test(path, a_spline_that_doubles_back_is_reported) {
    TrajectoryOptions options = RUN;
    options.find_stages = give_limits;
    Trajectory *trajectory =
        planned("a.spline", "-10,0,0\n0,0,0\n10,0,0\n11,0,0\n12,0,0\n", options);
    CHECK_CONTAINS(remark(trajectory, "velocity-step"), "doubles back");
    CHECK(findings_count(&trajectory->findings, SEVERITY_ERROR) == 1);
    CHECK_NEAR(trajectory_end(trajectory, 0), 11, 1e-9);
    CHECK_RELATIVE(trajectory_extent(trajectory, 0).acceleration.value, 100.0, 1e-3);
}

Test(path, random_splines_keep_their_speed_and_end_on_their_last_point) {
    Random *random = random_new(test_arena(), 8);
    for (int i = 0; i < 20; i++) {
        Text text = {.arena = test_arena()};
        double x[7], scale = random_log_uniform(random, 1e-3, 1e3);
        for (size_t k = 0; k < COUNT_OF(x); k++) {
            x[k] = random_normal(random, scale);
            double y = random_normal(random, scale), z = random_normal(random, scale);
            text_printf(&text, "%.17g,%.17g,%.17g\n", x[k], y, z);
        }
        Trajectory *trajectory = planned("a.spline", text.bytes, RUN);
        CHECK_NEAR(trajectory_end(trajectory, 0), x[5] - x[1], 1e-11 * scale);
        for (size_t piece = 0; piece < trajectory->pieces.count; piece++)
            CHECK(piece_speed(trajectory, piece, trajectory->pieces.items[piece].duration_s / 3) <
                  10 * (1 + LIMIT_SLACK));
    }
}
