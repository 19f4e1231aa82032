#include "support/motion.h"

#define TRAJECTORY(...) RUN_STAGELAB("trajectory --json --no-report -o out " __VA_ARGS__)

static const char *example(const char *name) {
    return project_path(text_format(test_arena(), "configs/trajectories/%s", name));
}

Test(trajectory_command, writes_the_recorded_sgamma_move) {
    const Axis *recorded =
        table_from(shared_path("data/xps/gathering/alicpt_sgamma.txt"), 1e-3)->axes.items;
    Run run = TRAJECTORY("--move 1 --set MinimumJerkTime=0.0288 --set MaximumJerkTime=0.0288 --set "
                         "CorrectorISRPeriod=100e-6 --velocity 300 --acceleration 2500");
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "duration_s"), 0.1152, 1e-12);
    const Axis *written = table_from(scratch_path("out/setpoints.dat"), 0)->axes.items;
    CHECK(written->period_s == 100e-6 && written->rows == 1153);
    for (size_t row = 1; row <= 115; row++)
        CHECK_NEAR(written->signal[ROLE_SETPOINT][10 * row - 2],
                   recorded->signal[ROLE_SETPOINT][row] - 10, 1e-11);
}

Test(trajectory_command, two_moves_of_10_4_end_on_10_and_21) {
    Run run = TRAJECTORY(
        "--move 10.4 --move 10.4 --set EncoderResolution=1 --velocity 100 --acceleration 1000");
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "moves[0].distance"), 10, 1e-12);
    CHECK_NEAR(json_number_at(run.json, "axes[0].end"), 21, 1e-11);
    CHECK_CONTAINS(json_finding(run.json, "target-rounded"), "10.4");
}

Test(trajectory_command, a_trapezoid_of_10_mm_gives_its_phases_and_says_what_it_assumed) {
    Run run =
        TRAJECTORY("--move -10 --profile trapezoid --velocity 2 --acceleration 5 --divisor 100");
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "moves[0].acceleration_s"), 0.4, 1e-12);
    CHECK_NEAR(json_number_at(run.json, "moves[0].constant_velocity_s"), 4.6, 1e-12);
    CHECK_NEAR(json_number_at(run.json, "duration_s"), 5.4, 1e-12);
    CHECK_NEAR(json_number_at(run.json, "length"), 10, 1e-12);
    CHECK_NEAR(json_number_at(run.json, "axes[0].min"), -10, 1e-12);
    CHECK_CONTAINS(json_finding(run.json, "period-assumed"), "100 us");
    CHECK_CONTAINS(json_string_at(run.json, "verdict.message"), "No limits");
    CHECK(table_from(scratch_path("out/setpoints.dat"), 0)->rows == 541);
}

Test(trajectory_command, a_group_moves_in_a_line_at_the_pace_of_its_weakest_axis) {
    Run run =
        TRAJECTORY("--move 30,20 --profile trapezoid --group Table --config %s", example("table"));
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "axes[0].max_velocity"), 75, 1e-9);
    CHECK_NEAR(json_number_at(run.json, "axes[1].max_acceleration"), 400, 1e-9);
    run = TRAJECTORY("--move 30,20 --config %s", example("table"));
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "Table (XY, 2)");
}

Test(trajectory_command, each_example_finds_its_group_and_keeps_its_limits) {
    static const char *const files[][2] = {
        {"raster.pvt", "Scan.Fast"},
        {"swing.pt", "Scan.Fast"},
        {"slot.trj --velocity 20", "Table.X"},
        {"helix.trj --velocity 20 --acceleration 200", "Probe.X"}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        Run run = TRAJECTORY("%s --config %s --divisor 80", example(files[i][0]), example("table"));
        CHECK_EXIT(run, 0);
        CHECK_CONTAINS(json_string_at(run.json, "verdict.level"), "good");
        CHECK_CONTAINS(json_string_at(run.json, "axes[0].name"), files[i][1]);
    }
}

Test(trajectory_command, a_broken_limit_exits_1_with_its_element_and_a_report) {
    Run run =
        RUN_STAGELAB("trajectory %s --config %s --velocity 45 --pulses 0,100,5 --divisor 80 -o out",
                     example("slot.trj"), example("table"));
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(run.out, "element 2");
    json_t *result = json_file(scratch_path("out/result.json"));
    CHECK_NEAR(json_number_at(result, "violations[0].value"), 45 * 45 / 4.0, 1e-9);
    CHECK_NEAR(json_number_at(result, "path.fastest_velocity"), 40, 1e-9);
    CHECK_CONTAINS(file_contents(scratch_path("out/report.html"), NULL), "Axes against time");
}

Test(trajectory_command, travel_is_judged_from_the_start) {
    CHECK_EXIT(TRAJECTORY("%s --set MaximumTargetPosition=20 --divisor 80", example("raster.pvt")),
               1);
    Run run = TRAJECTORY("%s --set MaximumTargetPosition=20 --start -5,1 --divisor 80",
                         example("raster.pvt"));
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "axes[0].max"), 19, 1e-12);
    CHECK(capture_column(table_from(scratch_path("out/setpoints.dat"), 0), "GPIO3.DO"));
}

// All three end at rest. One has blanks for commas, which the controller does not expect.
Test(trajectory_command, judges_the_real_pvt_files) {
    const char *folder = shared_path("data/xps/trajectory");
    Run run = TRAJECTORY("%s/rld_cb29867_sine_wave.pvt --divisor 1000", folder);
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "controller-syntax") &&
          json_finding(run.json, "element-turns-back"));
    CHECK_NEAR(json_number_at(run.json, "axes[0].min"), -40.0 / 27, 1e-12);
    run = TRAJECTORY("%s/rld_3afcac8_sine_wave.pvt --divisor 1000", folder);
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "duration_s"), 5.4, 1e-12);
    run = TRAJECTORY("%s/rld_6f2fff9_sample.pvt --divisor 1000 --set MaximumVelocity=200", folder);
    CHECK_EXIT(run, 1);
    CHECK(json_number_at(run.json, "violations[0].element") == 1);
}

Test(trajectory_command, converts_line_arc_to_pt_that_reads_back) {
    Run run = TRAJECTORY("%s --velocity 20 --acceleration 200 --export pt --rate 50 --divisor 80",
                         example("slot.trj"));
    CHECK_EXIT(run, 0);
    Run back = RUN_STAGELAB("trajectory out/trajectory.pt --json --no-report --divisor 80 -o back");
    CHECK_EXIT(back, 0);
    CHECK_NEAR(json_number_at(back.json, "length"), json_number_at(run.json, "length"), 0.02);
    CHECK_NEAR(json_number_at(back.json, "axes[0].end"), 0, 1e-9);
}

Test(trajectory_command, lists_pulses_and_flags_a_rate_above_the_hardwares) {
    const char *move = "--move 30 --velocity 200 --acceleration 8000 --profile trapezoid";
    Run run = TRAJECTORY("%s --position-compare 5,25,10", move);
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(file_contents(scratch_path("out/pulses.csv"), NULL),
                   "1,0.0375,5\n2,0.0875,15\n3,0.1375,25\n");
    run = TRAJECTORY("%s --position-compare 5,6,0.0001", move);
    CHECK_EXIT(run, 1);
    CHECK_RELATIVE(json_number_at(run.json, "pulses.max_rate_hz"), 2e6, 1e-6);
}

Test(trajectory_command, jogs_tracks_and_gears_a_slave) {
    Run run = TRAJECTORY("--jog 1,5 --jog 1,-5 --acceleration 20 --divisor 80");
    CHECK_NEAR(json_number_at(run.json, "axes[0].end"), 1.25, 1e-9);
    run = TRAJECTORY("%s --track-velocity 0,4,0.2 --velocity 50 --acceleration 100 --divisor 80",
                     example("joystick.csv"));
    CHECK_NEAR(json_number_at(run.json, "axes[0].max_velocity"), 4 * 4.8, 1e-3);
    run = TRAJECTORY(
        "--move 20 --positioner Table.X --slave -1 --slave-positioner Lift.Z --config %s",
        example("table"));
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "velocity-exceeded"), "Lift.Z");
}

Test(trajectory_command, an_xy_group_runs_no_pvt_or_pt_and_is_no_slave) {
    scratch_write("a.pvt", "1,1,0,1,0\n");
    scratch_write("a.pt", "1,0,0\n1,0,0\n1,1,1\n1,0,0\n1,0,0\n");
    scratch_write("one.pvt", "1,1,0\n");
    const struct {
        const char *words, *message;
        int exit_code;
    } cases[] = {{"a.pvt --group Table", "MultipleAxes; Table is XY", 1},
                 {"a.pt --group Table", "MultipleAxes; Table is XY", 1},
                 {"one.pvt --positioner Table.X", "MultipleAxes; Table is XY", 1},
                 {"--move 1,1 --group Table --export pvt", "exported file only", 0},
                 {"--move 1 --positioner Probe.Z --slave 1 --slave-positioner Table.X",
                  "Table.X cannot be a slave", 1},
                 {"--move 1 --positioner Table.X --slave 0.1 --slave-positioner Lift.Z", NULL, 0},
                 {"a.pvt --group Scan", NULL, 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = TRAJECTORY("%s --divisor 100 --config %s", cases[i].words, example("table"));
        CHECK_EXIT(run, cases[i].exit_code);
        if (cases[i].message)
            CHECK_CONTAINS(json_finding(run.json, "group-kind"), cases[i].message);
        else
            CHECK(!json_finding(run.json, "group-kind"));
    }
}

Test(trajectory_command, says_that_a_base_velocity_is_ignored) {
    const char *move = "--move 1 --velocity 10 --acceleration 100 --divisor 100";
    CHECK_CONTAINS(
        json_finding(TRAJECTORY("%s --set BaseVelocity=4", move).json, "base-velocity-ignored"),
        "BaseVelocity = 4");
    CHECK(!json_finding(TRAJECTORY("%s --set BaseVelocity=0", move).json, "base-velocity-ignored"));
}

Test(trajectory_command, a_motion_too_long_to_write_is_still_verified) {
    Run run = TRAJECTORY("--move 100 --velocity 1e-4 --acceleration 1");
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "setpoints-left-out") &&
          !file_exists(scratch_path("out/setpoints.dat")));
}

Test(trajectory_command, wrong_calls_say_what_to_give) {
    static const char *const cases[][2] = {
        {"", "--move"},
        {"--move 1", "--velocity"},
        {"a.pvt --move 1", "only one"},
        {"--move 1,x", "numbers"},
        {"--move 1 --start 1,2 --velocity 1 --acceleration 1", "--start"},
        {"--jog 0,1 --acceleration 1", "above 0"},
        {"--move 1 --velocity 1 --acceleration 1 --position-compare 2,1,0.1", "window"},
        {"--move 1 --velocity 1 --acceleration 1 --set CorrectorISRPeriod=0", "above 0"},
        {"--move 1e300 --velocity 1 --acceleration 1", "too long"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = TRAJECTORY("%s", cases[i][0]);
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, cases[i][1]);
    }
}
