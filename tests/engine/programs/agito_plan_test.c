#include "base/numeric.h"
#include "base/random.h"
#include "engine/motion/extent.h"
#include "engine/programs/agito_speed.h"
#include "support/programs.h"

#include <string.h>

#define ORIGIN "[0x0701FFFF 0 0]"
#define DYNAMICS "[0x05FFFFFF 100 1000000 1000000 0]"
#define LINE(values) "[0x0101FFFF " values "]"
#define ARC(values) "[0x0201FFFF " values " 0 0]"
#define CORNER "[0x0E01FFFF 0 0 0 0 0 0 0 0 0 0]"
#define CORNER_RULES(values) "[0x06FFFFFF " values "]"
#define DELAY "[0x04FFFFFF 250]"
// East, then north.
#define ELBOW(between) LINE("10000 0 5000 4000") between LINE("10000 10000 5000 0")

static Trajectory *plan(const char *shorthand) {
    return planned("program", agito_messages(shorthand), (TrajectoryOptions){.type = "agito"});
}

static double peak_acceleration(const Trajectory *trajectory, size_t axis) {
    return trajectory_extent(trajectory, axis).acceleration.value;
}

// Lines of 8000 and quarter circles of radius 1000, counter-clockwise from (1000, 0).
static const char *rounded_rectangle(const char *before, const char *jerk) {
    return text_format(
        test_arena(),
        "%s[117571583 1000 0][100663295 100 1000000 1000000 %s]"
        "[16908287 9000 0 30000 2000][33685503 10000 1000 9000 1000 0 2000 2000 0 0 0]"
        "[16908287 10000 9000 30000 2000]"
        "[33685503 9000 10000 9000 9000 0 2000 2000 0 0 0]"
        "[16908287 1000 10000 30000 2000][33685503 0 9000 1000 9000 0 2000 2000 0 0 0]"
        "[16908287 0 1000 30000 2000][33685503 1000 0 1000 1000 0 2000 0 0 0 0]"
        "AMotorOn=1\nBMotorOn=1\nAMotionMode=11\nBMotionMode=11\nABegin\n",
        before, jerk);
}

Test(agito_plan, the_manuals_rounded_rectangle_closes_on_its_start) {
    Trajectory *rectangle =
        plan(rounded_rectangle("ACNCAPercents = 100\nACNCAClear\n", "100000000"));
    CHECK(rectangle->findings.count == 0);
    CHECK_NEAR(trajectory_length(rectangle), 38283.2, 0.05);
    CHECK_NEAR(trajectory_end(rectangle, 0), 1000, 1e-9);
    CHECK_NEAR(trajectory_end(rectangle, 1), 0, 1e-9);
    for (size_t axis = 0; axis < 2; axis++) {
        AxisExtent extent = trajectory_extent(rectangle, axis);
        CHECK_NEAR(extent.position.low.value, 0, 1e-9);
        CHECK_NEAR(extent.position.high.value, 10000, 1e-9);
        CHECK_RELATIVE(extent.velocity.value, 30000.0, 1e-12);
        CHECK_RELATIVE(extent.acceleration.value, 1e6, 1e-6);
    }
}

Test(agito_plan, the_cycle_time_is_that_of_its_ramps) {
    // A ramp between u and the top speed v costs (v - u)^2 / (2 a v) more than cruising.
    double cruising_s = 32000.0 / 30000 + 2000 * PI / 2000;
    double ramps_s = (square(30000) + 7 * square(28000)) / (2e6 * 30000) + 2000 / 2e6;
    CHECK_RELATIVE(plan(rounded_rectangle("", "0"))->duration_s, cruising_s + ramps_s, 1e-12);
}

Test(agito_plan, half_the_percents_take_twice_the_time) {
    double nominal_s = plan(rounded_rectangle("", "20000"))->duration_s;
    CHECK_RELATIVE(plan(rounded_rectangle("ACNCAPercents=50\n", "20000"))->duration_s,
                   2 * nominal_s, 1e-12);
    Trajectory *both = plan("ACNCAPercents=50\n" ORIGIN
                            "[0x05FFFFFF 40 1000000 1000000 0]" LINE("100000 0 10000 0"));
    CHECK_RELATIVE(fact_number(both, "agito.top_speed"), 2000.0, 1e-12);
    CHECK_RELATIVE(peak_acceleration(both, 0), 40000.0, 1e-12);
}

Test(agito_plan, jerk_is_a_thousand_times_its_parameter_and_off_below_ten) {
    const char *line = ORIGIN "[0x05FFFFFF 100 100000 50000 %d]" LINE("100000 0 20000 0");
    double plain_s = 5 + 0.1 + 0.2;
    CHECK_RELATIVE(plan(text_format(test_arena(), line, 9))->duration_s, plain_s, 1e-12);
    CHECK_RELATIVE(plan(text_format(test_arena(), line, 1000))->duration_s,
                   plain_s + (0.1 + 0.05) / 2, 1e-12);
}

Test(agito_plan, arcs_turn_either_way_and_add_whole_circles) {
    static const struct {
        const char *arc;
        double turns;
    } CASES[] = {{ARC("1000 1000 0 1000 0 5000 0 0"), 0.25},
                 {ARC("1000 1000 0 1000 1 5000 0 0"), 0.75},
                 {ARC("1000 1000 0 1000 0 5000 0 2"), 2.25},
                 {ARC("0 0 0 1000 1 5000 0 0"), 1},
                 {"[0x0210FFFF 1000 1000 1000 0 0 5000 0 0 0 0]", 0.75}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trajectory *arc = plan(text_format(test_arena(), ORIGIN DYNAMICS "%s", CASES[i].arc));
        CHECK_RELATIVE(trajectory_length(arc), CASES[i].turns * 2000 * PI, 1e-9);
    }
    Trajectory *rounded = plan(ORIGIN DYNAMICS ARC("707 293 0 1000 0 5000 0 0"));
    CHECK_NEAR(trajectory_end(rounded, 0), 707, 1e-9);
    CHECK_NEAR(trajectory_end(rounded, 1), 293, 1e-9);
}

Test(agito_plan, a_round_corner_has_its_radius_or_its_error) {
    Trajectory *by_default = plan(ORIGIN DYNAMICS ELBOW(CORNER));
    CHECK_RELATIVE(trajectory_length(by_default), 18000 + 500 * PI, 1e-12);
    CHECK_RELATIVE(fact_number(by_default, "agito.corner_deviation"), 1000 * (sqrt(2) - 1), 1e-12);
    Trajectory *by_error = plan(ORIGIN DYNAMICS CORNER_RULES("1 1 50 0 5 0") ELBOW(CORNER));
    CHECK_RELATIVE(fact_number(by_error, "agito.corner_deviation"), 50.0, 1e-12);
    CHECK(trajectory_extent(by_error, 1).velocity_step.value < 1e-6);
}

Test(agito_plan, a_smooth_corner_keeps_speed_and_acceleration_continuous) {
    Trajectory *path = plan(ORIGIN DYNAMICS CORNER_RULES("2 0 0 20000 5 0") ELBOW(CORNER));
    double before[2] = {0}, peak = 0, nearest = INFINITY;
    for (size_t i = 0; i < path->pieces.count; i++) {
        const Piece *piece = &path->pieces.items[i];
        if (piece->place.element != 5)
            continue;
        CHECK_RELATIVE(piece_speed(path, i, piece->duration_s / 3), 4000.0, 1e-6);
        Kinematics a = piece_at(path, i, 0, 0), b = piece_at(path, i, 1, 0);
        CHECK_NEAR(hypot(a.acceleration - before[0], b.acceleration - before[1]), 0, 1e-3);
        peak = fmax(peak, hypot(a.acceleration, b.acceleration));
        nearest = fmin(nearest, hypot(a.position - 10000, b.position));
        for (size_t axis = 0; axis < 2; axis++)
            before[axis] = piece_at(path, i, axis, piece->duration_s).acceleration;
    }
    CHECK_NEAR(hypot(before[0], before[1]), 0, 1e-3);
    CHECK_RELATIVE(peak, 20000.0, 1e-9);
    CHECK_RELATIVE(fact_number(path, "agito.corner_deviation"), nearest, 1e-9);
    CHECK(plan_largest_gap(path) < 1e-9);
}

Test(agito_plan, a_corner_stays_empty_where_the_manual_says) {
    static const char *const CASES[][3] = {
        {LINE("9000 0 5000 0") CORNER LINE("9000 9000 5000 0"), "corner-empty", "at rest"},
        {CORNER_RULES("1 0 100 0 90 0") ELBOW(CORNER), "corner-empty", "MinimalAngle"},
        {LINE("9000 0 5000 100") CORNER LINE("0 3000 5000 0"), "corner-skipped", "160"},
        {LINE("9000 0 5000 100") CORNER LINE("9000 900 5000 0"), "corner-skipped", "too short"},
        {LINE("9000 0 5000 100") CORNER ARC("9000 2000 9000 1000 0 100 0 0"), "corner-empty",
         "no line"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trajectory *path = plan(text_format(test_arena(), ORIGIN DYNAMICS "%s", CASES[i][0]));
        CHECK_CONTAINS(remark(path, CASES[i][1]), CASES[i][2]);
        CHECK(isnan(fact_number(path, "agito.corner_deviation")));
    }
}

Test(agito_plan, a_corner_is_slowed_to_the_axis_acceleration_and_counted) {
    const char *program = "ACNCAPercents=%d\n" ORIGIN "[0x05FFFFFF 200 1000 1000 0]" CORNER_RULES(
        "1 0 1000 0 5 %d") "[0x101FFFFF 9000]" ELBOW(CORNER);
    Trajectory *limited = plan(text_format(test_arena(), program, 100, 1));
    CHECK(fact_number(limited, "agito.acceleration_counter") == 1);
    CHECK_RELATIVE(peak_acceleration(limited, 1), 9000.0, 1e-9);
    // The controller decides at the push, where it takes CNCAPercents for 100.
    CHECK_RELATIVE(peak_acceleration(plan(text_format(test_arena(), program, 200, 1)), 1), 36000.0,
                   1e-9);
    CHECK(fact_number(plan(text_format(test_arena(), program, 100, 0)),
                      "agito.acceleration_counter") == 0);
}

Test(agito_plan, a_junction_is_slowed_to_the_velocity_jump_and_counted) {
    Trajectory *limited = plan(
        ORIGIN "[0x05FFFFFF 50 1000000 1000000 0][0x0F01FFFF 900 600 1]" ELBOW("[0x08FFFFFF 0 5]"));
    CHECK(fact_number(limited, "agito.velocity_jump_counter") == 1);
    CHECK_RELATIVE(trajectory_extent(limited, 1).velocity_step.value, 600.0, 1e-9);

    Trajectory *off = plan(ORIGIN DYNAMICS "[0x0F01FFFF 900 600 0]" ELBOW(""));
    CHECK(fact_number(off, "agito.velocity_jump_counter") == 0);
    CHECK_CONTAINS(remark(off, "velocity-jump"), "jumps by 4000 counts/s");

    Trajectory *unknown_start = plan(DYNAMICS "[0x0F01FFFF 900 600 1]" ELBOW(""));
    CHECK(fact_number(unknown_start, "agito.velocity_jump_counter") == 0);
    CHECK_CONTAINS(remark(unknown_start, "start-assumed"), "A, B");
}

Test(agito_plan, each_rule_rejects_its_own_push) {
    static const struct {
        const char *program, *reason;
        double line;
    } CASES[] = {
        {ORIGIN LINE("10 0 50 50") DELAY, "must stop before a delay", 10},
        {ORIGIN LINE("10 0 50 50") "[0x0110FFFF 0 0 50 0]", "or their order", 13},
        {ORIGIN LINE("10 0 50 50") "[0x0D0FFFFF 0]", "before a set positions", 10},
        {ORIGIN LINE("10 0 50 50") CORNER "[0x0CFFFFFF 0 0 1 0 0]", "before a wait", 25},
        {DYNAMICS ORIGIN, "only as the first", 6},
        {ARC("0 0 5 5 0 50 0 0"), "must be a line", 1},
        {LINE("10 0 50 50") CORNER, "cannot be a corner", 6},
        {ORIGIN CORNER, "must follow a line", 14},
        {ORIGIN ARC("1010 1000 0 1000 0 50 0 0"), "but ends 1010.0", 14},
        {ORIGIN ARC("1000 1000 0 1000 2 50 0 0"), "Dir, is 2", 14},
        {ORIGIN ARC("0 0 0 0 0 50 0 0"), "no radius", 14},
        {ORIGIN LINE("10 0 0 0"), "Speed, is 0", 8},
        {ORIGIN LINE("10 0 50") DELAY, "only 3 of its 4", 8},
        {ORIGIN LINE("10 0 50 0 0"), "no segment is open", 9},
        {ORIGIN CORNER_RULES("2 0 100 5000 5 0"), "CornerRadiusOrError 0", 10},
        {ORIGIN "[0x0F0FFFFF 10 1]", "member axes, A, B", 4},
        {"[0x03012FFF]", "type 3", 1},
        {"[0x13FFFFFF]", "type 19", 1},
        {"[0x01010000]", "axis A twice", 1},
        {"[0x020FFFFF]", "exactly 2 axes", 1},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trajectory *path = plan(CASES[i].program);
        CHECK_CONTAINS(remark(path, "push-rejected"), CASES[i].reason);
        CHECK_NEAR(fact_number(path, "agito.rejected_line"), CASES[i].line, 0);
    }
}

Test(agito_plan, mode_one_forces_the_stop_and_counts_it) {
    Trajectory *path = plan("ACNCAEndSegMod=1\n" ORIGIN DYNAMICS LINE("10000 0 5000 5000")
                                DELAY LINE("20000 0 5000 5000") "[0x011FFFFF 10000 5000 0]");
    CHECK(findings_count(&path->findings, SEVERITY_ERROR) == 0);
    CHECK(fact_number(path, "agito.end_error_counter") == 2);
    CHECK_RELATIVE(path->duration_s, 3 * 2.005 + 0.25, 1e-12);
}

Test(agito_plan, segments_without_motion_take_their_own_time) {
    Trajectory *path = plan(ORIGIN DYNAMICS LINE(
        "5000 0 5000 5000") "[0x09FFFFFF 0 0 3 7]"
                            "[0x11FFFFFF 1 1 3 1 2 3 4]" LINE(
                                "10000 0 5000 0") "[0x0CFFFFFF 0 0 1 2 5][0x12FFFFFF 0 0 3 1 2 3 4 "
                                                  "9 1 0]"
                                                  "[0x0D0FFFFF 0]" LINE("10000 0 5000 0"));
    CHECK_RELATIVE(path->duration_s, 2 * 2.005 + 2.0 / 16384, 1e-12);
    CHECK_NEAR(trajectory_length(path), 20000, 1e-6);
    CHECK_NEAR(trajectory_end(path, 0), 10000, 1e-9);
    CHECK_CONTAINS(remark(path, "origin-changed"), "A by -10000");
}

Test(agito_plan, what_the_controller_does_not_check_is_named) {
    static const char *const CASES[][3] = {
        {LINE("9000 0 5000 100"), "ends-moving", "100 counts/s"},
        {LINE("9000 0 5000 5000") LINE("9002 0 5000 0"), "too-short-to-brake", "jump to 2000"},
        {LINE("2 0 5000 5000") LINE("9000 0 5000 0"), "end-speed-not-reached", "the 2000"},
        {LINE("9000 0 5000"), "segment-incomplete", "3 of its 4"},
        {"[0x012FFFFF 10 50 0]", "axis-not-member", "move C"},
        {LINE("1 1 50 0") "AMotionMode=11\nABegin\n", "begin-rejected", "11 are A."},
        {LINE("1 1 50 0") "ABegin\nACNCAClear\n" ORIGIN, "second-motion", "first"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trajectory *path = plan(text_format(test_arena(), ORIGIN DYNAMICS "%s", CASES[i][0]));
        CHECK_CONTAINS(remark(path, CASES[i][1]), CASES[i][2]);
    }
}

static void check_profile(const AgitoSpeed *plan, double length, double fastest,
                          const AgitoDynamics *dynamics) {
    Kinematics end = {.velocity = plan->start_speed};
    for (const AgitoPhase *phase = plan->phases; phase < plan->phases + plan->count; phase++) {
        Kinematics start = quintic_kinematics(&phase->distance, 0);
        if (isfinite(dynamics->jerk))
            CHECK_NEAR(start.acceleration, end.acceleration, 1e-6);
        end = quintic_kinematics(&phase->distance, phase->duration_s);
        CHECK(end.velocity >= -1e-9 * fastest && end.velocity <= fastest * (1 + 1e-9));
        CHECK(start.acceleration <= dynamics->acceleration);
        CHECK(fabs(start.jerk) <= dynamics->jerk * (1 + 1e-12));
        CHECK(start.acceleration >= -dynamics->deceleration);
    }
    CHECK_RELATIVE(end.position, length, 1e-9);
    CHECK_NEAR(end.velocity, plan->end_speed, 1e-9 * fastest);
}

Test(agito_plan, random_speed_profiles_keep_their_limits_and_their_length) {
    Random *random = random_new(test_arena(), 11);
    for (int trial = 0; trial < 3000; trial++) {
        double speed[3];
        for (int i = 0; i < 3; i++)
            speed[i] =
                i != 1 && random_index(random, 4) == 0 ? 0 : random_log_uniform(random, 10, 1e6);
        AgitoDynamics dynamics = {random_log_uniform(random, 1e3, 1e8),
                                  random_log_uniform(random, 1e3, 1e8),
                                  trial % 2 ? INFINITY : random_log_uniform(random, 1e4, 1e11)};
        double length = random_log_uniform(random, 1, 1e7);
        AgitoSpeed plan = agito_speed_plan(length, speed[0], speed[1], speed[2], &dynamics);
        CHECK(plan.start_speed == speed[0] || plan.end_speed == speed[2]);
        check_profile(&plan, length, array_max(speed, 3), &dynamics);
    }
}

// Lines to random places, with corners of either kind or none, under both kinds of limit.
static const char *random_program(Random *random, int *target, bool *all_sharp) {
    Text text = {.arena = test_arena()};
    size_t kind = random_index(random, 3);
    text_printf(&text, ORIGIN "[0x05FFFFFF %zu 4000000 4000000 %d][0x0F01FFFF 700 700 1]",
                50 + random_index(random, 51), random_index(random, 2) ? 0 : 10000000);
    text_printf(&text, "[0x1001FFFF 30000 50000]%s",
                kind == 1 ? CORNER_RULES("1 1 40 0 0 1") : CORNER_RULES("2 0 0 90000 0 1"));
    for (int left = 12; left >= 0; left--) {
        for (int axis = 0; axis < 2; axis++)
            target[axis] = (int)random_uniform(random, -1e5, 1e5);
        text_printf(&text, "[0x0101FFFF %d %d 20000 %zu]%s", target[0], target[1],
                    left ? 500 + random_index(random, 8000) : 0, left && kind ? CORNER : "");
    }
    *all_sharp = kind == 0;
    return text.bytes;
}

Test(agito_plan, random_programs_are_continuous_keep_their_limits_and_end_on_target) {
    Random *random = random_new(test_arena(), 5);
    for (int trial = 0; trial < 60; trial++) {
        int target[2];
        bool all_sharp;
        Trajectory *path = plan(random_program(random, target, &all_sharp));
        CHECK(plan_largest_gap(path) < 1e-6);
        for (size_t axis = 0; axis < 2; axis++) {
            AxisExtent extent = trajectory_extent(path, axis);
            CHECK_NEAR(trajectory_end(path, axis), target[axis], 1e-6);
            CHECK(extent.velocity.value <= 20000 * (1 + 1e-9));
            if (!remark(path, "corner-skipped"))
                CHECK(extent.velocity_step.value <= (all_sharp ? 700 : 0) + 1e-4);
            for (size_t i = 0; i < path->pieces.count; i++) {
                bool corner = !all_sharp && path->pieces.items[i].place.element % 2 == 1;
                double limit = corner ? (axis ? 50000 : 30000) : 4000000;
                CHECK(range_peak(piece_range(path, i, axis, OF_ACCELERATION)).value <=
                      limit * (1 + 1e-4));
            }
        }
    }
}
