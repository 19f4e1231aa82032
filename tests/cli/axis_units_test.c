// Two axes that differ in unit or resolution, through every command that handles both at once.
#include "support/programs.h"

// X is in mm with counts of 0.5 um, and may go to 20 mm. Y may go to 400 of its unit.
static void write_table(const char *y_unit, double y_resolution) {
    static const char STAGE[] = "[%s]\nUnit = %s\nEncoderResolution = %g\nHomePreset = 0\n"
                                "MinimumTargetPosition = -%d\nMaximumTargetPosition = %d\n"
                                "MaximumVelocity = 500\nMaximumAcceleration = 50000\n";
    Text stages = {.arena = test_arena()};
    text_printf(&stages, STAGE, "A", "mm", 5e-4, 20, 20);
    text_printf(&stages, STAGE, "B", y_unit, y_resolution, 400, 400);
    scratch_write("table/stages.ini", stages.bytes);
    scratch_write("table/system.ini", "[GROUPS]\nXYInUse = T\n[T]\nPositionerInUse = X, Y\n"
                                      "[T.X]\nStageName = A\n[T.Y]\nStageName = B\n");
}

static Run plan(const char *arguments) {
    return RUN_STAGELAB("trajectory --config table --divisor 1000 --no-report --json -o out %s",
                        arguments);
}

static void check_last_frame(const char *expected) {
    CHECK_CONTAINS(run_shell("tail -1 out/stream.csv | tr -d '\\r'").out, expected);
}

// From 0 to 2000 and 10000 counts.
static void write_line(void) {
    scratch_write("line.cnc", agito_messages("[0x0701FFFF 0 0][0x05FFFFFF 100 100000 100000 0]"
                                             "[0x0101FFFF 2000 10000 5000 0]"));
}

Test(axis_units, a_stream_takes_each_axis_in_its_own_unit) {
    write_table("um", 0.1);
    Run run = plan("--move 0.4,300 --profile trapezoid --export mcs2");
    CHECK_EXIT(run, 0);
    check_last_frame("0,400000000,1,300000000\n");
    CHECK_NEAR(json_number_at(run.json, "length"), 0.5, 1e-9);
    CHECK_NEAR(json_number_at(run.json, "moves[0].distance"), 0.5, 1e-9);
    CHECK_CONTAINS(json_string_at(run.json, "path_unit"), "mm");
    CHECK_CONTAINS(json_string_at(run.json, "axes[1].unit"), "um");
    CHECK(json_is_null(json_at(run.json, "unit")) && json_finding(run.json, "mixed-units"));
    // A chord of 1 ms leaves a parabola by a/(8 rate²), with a = 50 and 66.7 mm/s² on the axes.
    CHECK_RELATIVE(json_number_at(run.json, "export.path_error"), 250 / 3.0 / 8e6, 0.01);

    run = plan("out/stream.bin");
    CHECK_NEAR(json_number_at(run.json, "axes[0].end"), 0.4, 1e-9);
    CHECK_NEAR(json_number_at(run.json, "axes[1].end"), 300, 1e-9);
    run = plan("--move 0.4,300 --unit mm --export mcs2");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "T.Y is in um, but --unit says mm");
}

Test(axis_units, a_length_and_an_angle_make_no_path) {
    write_table("deg", 0.001);
    Run run = RUN_STAGELAB("trajectory --config table --move 1,2 --export mcs2 --json -o out");
    CHECK_EXIT(run, 0);
    check_last_frame("0,1000000000,1,2000000000\n");
    CHECK(json_is_null(json_at(run.json, "length")) &&
          json_is_null(json_at(run.json, "export.path_error")));
    CHECK_CONTAINS(file_contents(scratch_path("out/report.html"), NULL), "Axes in deg against");
    CHECK_CONTAINS(plan("--move 1,2 --pulses 0,1,0.1").err, "share one unit");
    write_table("", 0.001);
    CHECK_CONTAINS(plan("--move 1,2 --export mcs2").err, "T.Y has no Unit");
}

Test(axis_units, counts_have_the_size_of_their_own_axis) {
    write_table("mm", 0.05);
    write_line();
    Run run = plan("line.cnc --unit mm");
    CHECK_EXIT(run, 1);
    CHECK_NEAR(json_number_at(run.json, "axes[0].end"), 1, 1e-9);
    CHECK_NEAR(json_number_at(run.json, "axes[1].end"), 500, 1e-9);
    CHECK_CONTAINS(json_finding(run.json, "travel-exceeded"), "T.Y");
    CHECK_CONTAINS(json_finding(plan("line.cnc").json, "travel-exceeded"), "of 8000.");

    write_table("um", 0.02);
    CHECK_EXIT(plan("line.cnc --export mcs2"), 0);
    check_last_frame("0,1000000000,1,200000000\n");
    run = plan("line.cnc --unit mm");
    CHECK_NEAR(json_number_at(run.json, "axes[1].end"), 200, 1e-9);
    CHECK(json_finding(run.json, "unit-of-stage"));
    write_table("um", 0);
    CHECK_CONTAINS(plan("line.cnc").err, "counts of T.Y to um");
}

Test(axis_units, a_circle_of_unequal_counts_is_an_ellipse) {
    write_table("mm", 0.002);
    const char *program = project_path("configs/programs/bracket.cnc");
    Run counts = RUN_STAGELAB("trajectory '%s' --no-report --json --divisor 100 -o a", program);
    RUN_STAGELAB("trajectory '%s' --config table --unit mm --no-report --divisor 100 -o b",
                 program);
    CHECK_EXIT(counts, 0);
    Run run =
        run_shell("paste a/setpoints.dat b/setpoints.dat | tr -d '\\r' | awk 'NR > 2 { n++; "
                  "e = ($1 * 0.0005 - $7) ^ 2 + ($4 * 0.002 - $10) ^ 2; if (e > 1e-10) bad++ }"
                  " END { exit bad || n < 50 }'");
    CHECK_EXIT(run, 0);
}

Test(axis_units, a_simulation_measures_its_contour_in_one_unit) {
    const char *simulate = text_format(
        test_arena(),
        "simulate --config table --plant '%s' --profile trapezoid --no-report --json -o out "
        "--set CorrectorType=PIDFFAcceleration --set KP=30000 --set KI=0 --set KD=250 "
        "--set KFeedForwardAcceleration=0 --set EncoderResolution=1e-9",
        project_path("configs/example/plant.json"));
    write_table("um", 0.1);
    Run run = RUN_STAGELAB("%s --move 0,0.5 --velocity 2 --acceleration 20", simulate);
    CHECK_CONTAINS(json_string_at(run.json, "positioners[1].unit"), "um");
    // On a line, what lies beyond its ends is all the contour error: in mm, far below 0.5 um.
    CHECK(json_number_at(run.json, "contour_error.peak") < 5e-5);
    CHECK(json_array_size(json_at(run.json, "paths")) == 0);
    write_line();
    CHECK_CONTAINS(RUN_STAGELAB("%s --trajectory line.cnc", simulate).err, "give --unit mm");
}

Test(axis_units, an_agito_map_is_in_the_counts_of_each_axis) {
    Text grid = {.arena = test_arena()};
    text_printf(&grid, "target_x_mm,target_y_mm,error_x_um,error_y_um\n");
    for (int x = -20; x <= 20; x += 10)
        for (int y = -400; y <= 400; y += 200)
            text_printf(&grid, "%d,%d,%g,%g\n", x, y, 0.5 * x, 0.1 * y);
    scratch_write("grid.csv", grid.bytes);
    static const char MAP[] = "map grid.csv --config table --export agito --noise 0 --no-report";
    write_table("mm", 0.004);
    CHECK_EXIT(RUN_STAGELAB("%s -o out", MAP), 0);
    const char *commands = file_contents(scratch_path("out/agito_map.txt"), NULL);
    CHECK_CONTAINS(commands, "AMapTable[1]=-20\n"); // 10 um in counts of 0.5
    CHECK_CONTAINS(commands, "BMapTable[1]=-10\n"); // 40 um in counts of 4
    CHECK_CONTAINS(commands, "BMapStartPos[1]=-1000");
    CHECK_CONTAINS(commands, "BMapStartPos[2]=-400");
    write_table("um", 4);
    Run run = RUN_STAGELAB("%s -o out", MAP);
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "B is in um and A in mm");
}
