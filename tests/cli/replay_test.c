#include "support/rig.h"
#include "support/support.h"

static Run replay_rig(int stage, const char *options) {
    return RUN_STAGELAB("replay %s --config %s --no-report --json %s",
                        rig_path(stage, "excitation.dat"), rig_path(stage, "."), options);
}

static Run replay_example(const char *capture, const char *options) {
    return RUN_STAGELAB("replay %s --config %s -o out --json %s", capture,
                        project_path("configs/example"), options);
}

static void simulate_example(const char *options) {
    CHECK_EXIT(RUN_STAGELAB("simulate --plant %s --config %s --no-report -o . %s",
                            project_path("configs/example/plant.json"),
                            project_path("configs/example"), options),
               0);
}

Test(replay, matches_an_independent_simulator_and_recovers_a_wrong_kp) {
    static const double KP[RIG_STAGES] = {897.3, 162.1, 11110, 636.8};
    for (int stage = 0; stage < RIG_STAGES; stage++) {
        Run run = replay_rig(stage, "");
        CHECK_EXIT(run, 0);
        CHECK(json_number_at(run.json, "residuals.CorrectorOutput") < 1e-12);
        CHECK(json_array_size(json_at(run.json, "conventions")) == 0);
        run = replay_rig(stage, text_format(test_arena(), "--set KP=%g", 1.1 * KP[stage]));
        CHECK_EXIT(run, 1);
        CHECK_RELATIVE(json_number_at(run.json, "fitted.KP"), KP[stage], 1e-9);
    }
}

Test(replay, names_the_line_of_a_wrong_gain_and_writes_its_files) {
    simulate_example("--move 2 --settle 0.1 --set KP=10000");
    Run run = replay_example("Gathering.dat", "");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_string_at(run.json, "verdict.message"),
                   "recorded with KP = 10000, not the 9000 in stages.ini:");
    CHECK(json_number_at(run.json, "first_departure_s.CorrectorOutput") < 0.005);
    CHECK(json_number_at(run.json, "residuals.CurrentAcceleration") < 1e-9);
    CHECK_CONTAINS(file_contents(scratch_path("out/replay.dat"), NULL),
                   "Group1.Pos.ReplayedCorrectorOutput\tGroup1.Pos.ProportionalShare");
    CHECK_CONTAINS(file_contents(scratch_path("out/report.html"), NULL),
                   "The shares of the output");
}

Test(replay, the_words_that_it_prints_make_it_match) {
    simulate_example(
        "--excite 2,1000,1000,0.2 --convention euler-derivative --convention late-output");
    Run run = replay_example("Gathering.dat", "--no-report");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_string_at(run.json, "conventions[0]"), "euler-derivative");
    CHECK_EXIT(replay_example("Gathering.dat", text_format(test_arena(), "--no-report %s",
                                                           json_string_at(run.json, "options"))),
               0);
}

Test(replay, fits_the_gains_without_a_configuration) {
    Run run =
        RUN_STAGELAB("replay %s --no-report --json", project_path("datasets/moves/Gathering.dat"));
    CHECK_EXIT(run, 0);
    CHECK_RELATIVE(json_number_at(run.json, "fitted.KI"), 160000.0, 1e-6);
    CHECK_RELATIVE(json_number_at(run.json, "fitted.DerivativeFilterCutOffFrequency"), 2000.0,
                   1e-6);
}

Test(replay, labels_a_thinned_capture_approximate) {
    simulate_example("--move 2 --divisor 8");
    Run run = replay_example("Gathering.dat", "--no-report");
    CHECK_EXIT(run, 0);
    CHECK(json_is_true(json_at(run.json, "approximate")) && json_finding(run.json, "approximate"));
    CHECK(json_number_at(run.json, "residuals.CorrectorOutput") < 0.05);
}

Test(replay, says_that_an_unrecorded_excitation_hides_the_gains) {
    simulate_example("--excite 2,1000,1000,0.2 --gather setpoint,position,output");
    Run run = replay_example("Gathering.dat", "--no-report");
    CHECK_EXIT(run, 3);
    CHECK(json_finding(run.json, "excitation-not-recorded") &&
          !json_finding(run.json, "gains-differ"));
    CHECK(json_is_null(json_at(run.json, "fitted")));
    CHECK_EXIT(RUN_STAGELAB("replay Gathering.dat --no-report"), 3);
    simulate_example("--excite 2,1000,1000,0.2 --gather setpoint,position,output --settle 0.1");
    CHECK_EXIT(replay_example("Gathering.dat", "--no-report"), 0);
}

Test(replay, real_gatherings_agree_as_far_as_their_rows_allow) {
    Run run = RUN_STAGELAB("replay %s --no-report --json",
                           shared_path("data/xps/gathering/axel_17-03-29_14-53-05.log"));
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "residuals.CurrentVelocity") < 5e-4);
    CHECK(json_finding(run.json, "error-within-count") &&
          json_finding(run.json, "output-not-replayed"));
    CHECK_EXIT(RUN_STAGELAB("replay %s --no-report",
                            shared_path("data/xps/gathering/xrmcollect_Gather.dat")),
               3);
}

Test(replay, reads_an_xcds_own_signal_names) {
    const char *config = project_path("configs/xcd");
    CHECK_EXIT(RUN_STAGELAB("simulate --plant %s/plant.json --config %s --move 1 --gather "
                            "setpoint,position,error,SetpointVelocity,output --no-report -o .",
                            config, config),
               0);
    CHECK_EXIT(
        run_shell(
            "(echo RPOS FPOS PE RVEL DOUT; tail -n +3 Gathering.dat | tr '\\t' ' ') | tee xcd.txt"),
        0);
    Run run = RUN_STAGELAB("replay xcd.txt --config %s --set KV=0.33 --no-report --json", config);
    CHECK_EXIT(run, 1);
    CHECK_RELATIVE(json_number_at(run.json, "fitted.KV"), 0.3, 1e-6);
}

Test(replay, rejects_a_servo_period_that_does_not_fit_the_rows) {
    Run run = replay_example(project_path("datasets/moves/Gathering.dat"),
                             "--set CorrectorISRPeriod=125e-6");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "not a whole number of servo cycles");
}
