#include "support/support.h"

#include <math.h>
#include <string.h>

#define IDEAL_PLANT "{\"format\": 1, \"period_s\": 0.000125, \"gain\": 1}"
#define GAINS "--set CorrectorType=PIDFFAcceleration --set KP=20000 --set KI=500000 --set KD=220 "

static Run simulate_example(const char *options) {
    return RUN_STAGELAB("simulate --plant %s --config %s --no-report --json -o out %s",
                        project_path("configs/example/plant.json"), project_path("configs/example"),
                        options);
}

static Run simulate_ideal(const char *options) {
    scratch_write("plant.json", IDEAL_PLANT);
    return RUN_STAGELAB("simulate --plant plant.json " GAINS "--no-report --json -o out %s",
                        options);
}

static const char *gathering(void) {
    return file_contents(scratch_path("out/Gathering.dat"), NULL);
}

Test(simulate, writes_the_controllers_form_and_reports_as_analyze_does) {
    Run run = simulate_example("--move 2 --divisor 10 --settle 0.2");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(
        gathering(),
        "0.001\t0\t0\t0\t0\t0\t0\t0\t\nGroup1.Pos.SetpointPosition\tGroup1.Pos.CurrentPosition\t");
    Run again = RUN_STAGELAB("analyze out/Gathering.dat --no-report --json");
    CHECK(json_number_at(run.json, "samples") == json_number_at(again.json, "samples"));
    const char *key = "positioners[0].following_error.peak";
    CHECK_RELATIVE(json_number_at(run.json, key), json_number_at(again.json, key), 1e-9);
    run =
        simulate_example("--move 2 --divisor 10 --settle 0.2 --set KFeedForwardAcceleration=1.087");
    CHECK(json_number_at(run.json, key) < 0.5 * json_number_at(again.json, key));
}

Test(simulate, the_seed_alone_decides_the_noise) {
    CHECK_EXIT(simulate_example("--excite noise,500,100,0.05 --seed 7"), 0);
    const char *first = gathering();
    CHECK_CONTAINS(first, "ExcitationSignalInput");
    CHECK_EXIT(simulate_example("--excite 2,500,100,0.05 --seed 7 --jobs 1"), 0);
    CHECK(strcmp(first, gathering()) == 0);
    CHECK_EXIT(simulate_example("--excite 2,500,100,0.05 --seed 8"), 0);
    CHECK(strcmp(first, gathering()) != 0);
}

Test(simulate, a_failure_of_the_loop_is_a_negative_verdict) {
    static const char *const CASES[][2] = {
        {"--move 5 --set FatalFollowingError=0.001", "fatal-following-error"},
        {"--move 5 --set FatalFollowingError=1e-12", "fatal-following-error"},
        {"--move 0.1 --settle 0.02 --set KD=900", "unstable"},
        {"--move 1 --set MotionDoneMode=VelocityAndPositionWindow --set "
         "MotionDonePositionThreshold=1e-9 --set MotionDoneVelocityThreshold=1e-9 "
         "--set MotionDoneCheckingTime=0.1 --set MotionDoneMeanPeriod=0.001 --set "
         "MotionDoneTimeout=0.15",
         "motion-done-timeout"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Run run = simulate_example(CASES[i][0]);
        CHECK_EXIT(run, 1);
        CHECK(json_finding(run.json, CASES[i][1]));
    }
    CHECK_EXIT(simulate_example("--move 60 --divisor 20"), 1);
}

// Without feedforward, a steady acceleration needs an error of a / KP once the integral is off.
Test(simulate, takes_the_period_from_the_plant_and_gives_the_closed_form_error) {
    Run run = simulate_ideal("--set KI=0 --set KD=400 --move 100 --profile trapezoid --velocity "
                             "1000 --acceleration 400 --divisor 8");
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "period_s"), 0.001, 1e-15);
    CHECK_RELATIVE(json_number_at(run.json, "positioners[0].following_error.peak"), 400.0 / 20000,
                   1e-3);
    CHECK_NEAR(json_number_at(run.json, "simulation[0].motion_done_s"), 1, 2e-4);
}

Test(simulate, equal_axes_stay_on_a_diagonal_and_unequal_ones_leave_it) {
    const char *move =
        "--set KI=0 --set KD=400 --set KFeedForwardAcceleration=1.9 --move 3,3 --profile trapezoid "
        "--velocity 50 --acceleration 500 --divisor 10 --settle 0.1";
    Run run = simulate_ideal(move);
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "positioners[1].following_error.peak") > 1e-2);
    CHECK(json_number_at(run.json, "paths[0].contour_error.peak") < 1e-9);
    scratch_write("heavy.json", "{\"format\": 1, \"period_s\": 0.000125, \"gain\": 0.5}");
    Run unequal = simulate_ideal(text_format(test_arena(), "--plant heavy.json %s", move));
    CHECK(json_number_at(unequal.json, "paths[0].contour_error.rms") > 1e-3);
}

Test(simulate, a_path_of_four_axes_has_a_contour_error_too) {
    Run run = simulate_example("--move 1,2,0,1 --settle 0 --divisor 10");
    CHECK_EXIT(run, 0);
    double peak = json_number_at(run.json, "contour_error.peak");
    CHECK(peak > 0 && peak < 0.03);
}

Test(simulate, runs_each_kind_of_motion) {
    static const char *const FILES[] = {"configs/trajectories/raster.pvt",
                                        "configs/trajectories/slot.trj --velocity 20",
                                        "configs/trajectories/joystick.csv --track-velocity 0,1"};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        Run run = simulate_example(text_format(test_arena(), "--divisor 50 --trajectory %s/%s",
                                               project_path("."), FILES[i]));
        CHECK_EXIT(run, 0);
        CHECK(json_number_at(run.json, "positioners[0].following_error.peak") < 0.1);
    }
    CHECK_NEAR(json_number_at(simulate_example("--jog 0.2,10 --divisor 50").json,
                              "simulation[0].end_position"),
               2, 0.01);
    CHECK_NEAR(json_number_at(simulate_example("--move 2 --slave -1.5 --divisor 50").json,
                              "simulation[0].end_position"),
               -3, 1e-3);
}

static double encoder_at_end(const char *options) {
    Run run = simulate_ideal(text_format(
        test_arena(),
        "--profile trapezoid --velocity 50 --acceleration 500 --settle 1 --divisor 50 %s",
        options));
    CHECK_EXIT(run, 0);
    return json_number_at(run.json, "simulation[0].end_encoder");
}

// The first is the manual's example of a positioner mapping.
Test(simulate, applies_the_compensation) {
    scratch_write(
        "map.txt",
        "-3\t-0.00125\n-2\t-0.00112\n-1\t-0.00137\n0\t0\n1\t0.0014\n2\t0.00145\n3\t0.00154\n");
    scratch_write("stages.ini",
                  "[S]\nKP=1\nMinimumTargetPosition=-3\nMaximumTargetPosition="
                  "3\nPositionerMappingFileName=map.txt\n"
                  "PositionerMappingLineNumber=7\nPositionerMappingMaxPositionError=0.00154\n");
    CHECK_NEAR(encoder_at_end("--config stages.ini --move 0.25"), 0.24965, 1e-9);
    CHECK_NEAR(encoder_at_end("--move 2 --set LinearEncoderCorrection=100"), 2 / 1.0001, 1e-9);
    CHECK_NEAR(encoder_at_end("--move 2 --set Backlash=0.1"), 2, 1e-9);
    CHECK_NEAR(encoder_at_end("--move 2 --move -1 --set Backlash=0.1"), 0.9, 1e-9);
    CHECK_NEAR(encoder_at_end("--move -1 --set Hysteresis=0.1"), -1, 1e-9);
}

Test(simulate, an_xcd_makes_the_manuals_trapezoid_and_parks_in_its_dead_zone) {
    const char *config = project_path("configs/xcd");
    Run run = RUN_STAGELAB("simulate --plant %s/plant.json --config %s --move 10 --set VEL=2 --set "
                           "ACC=5 --settle 3 --divisor 100 --no-report --json",
                           config, config);
    CHECK_EXIT(run, 0);
    CHECK_NEAR(json_number_at(run.json, "simulation[0].motion_done_s"), 0.4 + 4.6 + 0.4, 1e-4);
    CHECK_NEAR(json_number_at(run.json, "simulation[0].end_position"), 10, 5e-4);
    CHECK_CONTAINS(json_string_at(run.json, "settings.FrictionPreset"), "FRP");
    CHECK_EXIT(RUN_STAGELAB(
                   "simulate --plant %s/plant.json --config %s --jog 0.05,5 --settle 0 --no-report",
                   config, config),
               0);
}

Test(simulate, the_gathering_of_an_xcd_tells_other_commands_its_controller) {
    const char *config = project_path("configs/xcd");
    CHECK_EXIT(RUN_STAGELAB("simulate --plant %s/plant.json --config %s --move 1 "
                            "--no-report -o xcd",
                            config, config),
               0);
    Run analysis = RUN_STAGELAB("analyze xcd/Gathering.dat --set PEL=1e-6 --no-report --json");
    CHECK_CONTAINS(json_string_at(analysis.json, "positioners[0].diagnoses[0].keys"), "PEL");
    Run replay = RUN_STAGELAB("replay xcd/Gathering.dat --no-report --json");
    CHECK_CONTAINS(json_string_at(replay.json, "settings.CorrectorType"), "XCD");
    CHECK_CONTAINS(replay.err, "give --config");
}

Test(simulate, a_wrong_call_gets_one_clear_line) {
    static const char *const CASES[][2] = {
        {"", "give something to simulate"},
        {"--excite 4,10,1,1", "the modes are"},
        {"--excite 0,10,1", "MODE,HZ"},
        {"--excite 0,10,1e9,1", "above the output limit"},
        {"--excite 1,0,1,1e9", "too long"},
        {"--jog 1e7,0.000001", "too long"},
        {"--move 1 --gather Speed", "CurrentVelocity"},
        {"--move 1 --gather excitation", "needs --excite"},
        {"--move 1 --convention sideways", "late-output"},
        {"--move 1 --plant x --plant y", "once for each axis"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Run run = simulate_example(CASES[i][0]);
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, CASES[i][1]);
    }
    CHECK_CONTAINS(RUN_STAGELAB("simulate --move 1").err, "--plant");
}

Test(simulate, an_xy_mapping_moves_the_setpoints_of_its_group) {
    scratch_write("xy/stages.ini", "[S]\nMinimumTargetPosition=-1\nMaximumTargetPosition=1\n");
    scratch_write("xy/x.txt", "0\t-1\t0\t1\n-1\t0\t0\t0\n0\t0\t0\t0\n1\t0\t0\t0.004\n");
    scratch_write("xy/system.ini", "[GROUPS]\nXYInUse=G\n[G]\nPositionerInUse=X,"
                                   "Y\nXMappingFileName=x.txt\nXMappingLineNumber=3\n"
                                   "XMappingColumnNumber=3\nXMappingMaxPositionError=0.004\n[G.X]"
                                   "\nStageName=S\n[G.Y]\nStageName=S\n");
    CHECK_NEAR(encoder_at_end("--config xy --move 0.5,0.5"), 0.499, 1e-9);
}
