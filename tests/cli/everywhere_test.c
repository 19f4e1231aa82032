// What holds in every command: lengths take a unit, names stay text, sizes are refused in time.
#include "support/support.h"

#include <string.h>
#include <sys/resource.h>

static Run run_example(const char *words) {
    return run_shell("cd %s && stagelab %s --json --no-report -o %s", project_path("."), words,
                     scratch_path("out"));
}

#define TABLE " --config configs/trajectories/table --divisor 1000"
#define SIMULATE "simulate --plant configs/example/plant.json --config configs/example "
#define MOVE "trajectory --positioner Table.X" TABLE

static void check_same(const char *bare, const char *with_units, const char *key) {
    Run expected = run_example(bare), run = run_example(with_units);
    CHECK_EXIT(run, expected.exit_code);
    CHECK(json_at(expected.json, key) &&
          json_equal(json_at(run.json, key), json_at(expected.json, key)));
    CHECK(json_equal(json_at(run.json, "findings"), json_at(expected.json, "findings")));
}

Test(everywhere, the_lengths_of_a_motion_take_a_unit) {
    check_same(MOVE " --move 2 --start 1 --velocity 5 --acceleration 100",
               MOVE " --move 2000um --start 0.1cm --velocity 5000um/s --acceleration 0.1m/s^2",
               "axes");
    check_same(MOVE " --jog 1,5", MOVE " --jog '1,5000 µm/s'", "axes");
    check_same(MOVE " --move 9 --position-compare 1,5,0.02",
               MOVE " --move 9 --position-compare 1mm,5,20um", "pulses");
    check_same(MOVE " --move 9 --time-flasher 1,5,0.01",
               MOVE " --move 9 --time-flasher 1000um,5mm,0.01", "pulses");
    check_same(
        "trajectory configs/trajectories/slot.trj --velocity 10 --start 1,2 --pulses 1,5,0.5" TABLE,
        "trajectory configs/trajectories/slot.trj --velocity 1cm/s --start 1mm,2000um --pulses "
        "1,5mm,500um" TABLE,
        "pulses");
}

Test(everywhere, each_axis_gets_its_own_unit) {
    scratch_write("c/stages.ini", "[A]\nUnit=mm\nMaximumVelocity=9\nMaximumAcceleration=99\n[B]"
                                  "\nUnit=um\nMaximumVelocity=9e3\nMaximumAcceleration=9e4\n");
    scratch_write(
        "c/system.ini",
        "[GROUPS]\nXYInUse=G\n[G]\nPositionerInUse=X,Y\n[G.X]\nStageName=A\n[G.Y]\nStageName=B\n");
    Run run =
        RUN_STAGELAB("trajectory --config c --move 500um,0.5mm --json --no-report --divisor 100");
    CHECK_NEAR(json_number_at(run.json, "axes[0].end"), 0.5, 1e-12);
    CHECK_NEAR(json_number_at(run.json, "axes[1].end"), 500, 1e-9);
    run = RUN_STAGELAB("trajectory --config c --move 1,1 --velocity 1mm/s");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "different units");
}

Test(everywhere, a_window_and_a_noise_take_a_unit) {
    Run run = run_example(SIMULATE "--move 100um --settle 0.1 --window 50nm");
    CHECK_RELATIVE(json_number_at(run.json, "settings.window"), 5e-5, 1e-12);
    CHECK_RELATIVE(json_number_at(run.json, "settings.move"), 0.1, 1e-12);
    for (int i = 0; i < 2; i++) {
        run = RUN_STAGELAB("%s out/Gathering.dat --window 2um --set Unit=mm --json --no-report",
                           i ? "benchmark" : "analyze");
        CHECK_RELATIVE(json_number_at(run.json, "settings.window"), 0.002, 1e-12);
        CHECK(!json_finding(run.json, "unit-assumed"));
    }
    run = RUN_STAGELAB("analyze out/Gathering.dat --window 2um --json --no-report");
    CHECK_CONTAINS(json_finding(run.json, "unit-assumed"), "--window was converted to mm");
    run = run_example("map datasets/accuracy/linear_runs.csv --noise 50nm");
    CHECK_RELATIVE(json_number_at(run.json, "error.noise"), 5e-5, 1e-9);
}

Test(everywhere, the_test_move_of_tune_takes_a_unit) {
    Run run = run_example("tune configs/example/plant.json --config configs/example --effort 0.05 "
                          "--move 100um --window 30nm");
    CHECK_RELATIVE(json_number_at(run.json, "settings.move"), 0.1, 1e-12);
    CHECK_RELATIVE(json_number_at(run.json, "settings.window"), 3e-5, 1e-12);
}

Test(everywhere, a_unit_that_does_not_fit_is_refused) {
    const char *const cases[][2] = {{"--move 5deg", "cannot be converted to mm"},
                                    {"--move 5mm/s", "takes a distance"},
                                    {"--move 5 --velocity 5mm", "takes a velocity"},
                                    {"--move 5 --velocity 5furlongs", "takes a number"},
                                    {"--jog 1mm,5", "--jog takes"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = run_example(text_format(test_arena(), MOVE " %s", cases[i][0]));
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, cases[i][1]);
    }
}

Test(everywhere, a_name_is_no_formula_in_replay_dat) {
    Text text = {.arena = test_arena()};
    text_printf(
        &text,
        "0.0001\t0\t0\n=A1.P.SetpointPosition\t=A1.P.CurrentPosition\t=A1.P.FollowingError\n");
    for (int i = 0; i < 20; i++)
        text_printf(&text, "%d\t%d\t1\n", i + 1, i);
    CHECK_EXIT(RUN_STAGELAB("replay %s --no-report -o out", scratch_write("g.dat", text.bytes)), 0);
    CHECK_CONTAINS(file_contents(scratch_path("out/replay.dat"), NULL),
                   "\n_=A1.P.FollowingError\t_=A1.P.ReplayedFollowingError\t\n");
}

// The run itself would take over a gigabyte.
Test(everywhere, a_gathering_too_large_is_refused_before_the_run) {
    Run run = run_example(SIMULATE "--move 1 --settle 1900");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "--divisor");
    struct rusage usage;
    CHECK(getrusage(RUSAGE_CHILDREN, &usage) == 0 && usage.ru_maxrss < 300000); // kB
}
