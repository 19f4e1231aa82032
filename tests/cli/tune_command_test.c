#include "base/numeric.h"
#include "support/loop.h"
#include "support/rig.h"
#include "support/support.h"
#include "support/trial_stage.h"

#include <string.h>

#define QUICK "--effort 0.1 --no-report --json -o out"

static const char *example(void) {
    return text_format(test_arena(), "'%s' --config '%s'",
                       project_path("configs/example/plant.json"), project_path("configs/example"));
}

static Corrector proposed_corrector(json_t *parameters, const char *law, double period_s) {
    Text words = {.arena = test_arena()};
    const char *key = NULL;
    json_t *value = NULL;
    text_printf(&words, "CorrectorType=%s CorrectorISRPeriod=%.17g", law, period_s);
    json_object_foreach(parameters, key, value)
        text_printf(&words, " %s=%.17g", key, json_number_value(value));
    return corrector_from_words(words.bytes);
}

static void check_rig(int stage) {
    Run run = RUN_STAGELAB("tune '%s' --config '%s' --no-report --json",
                           rig_path(stage, "excitation.dat"), rig_path(stage, ""));
    CHECK_EXIT(run, 0);
    json_t *truth = json_file(rig_path(stage, "truth.json"));
    Plant plant = rig_plant(stage);
    const char *law = json_string_at(truth, "plant.kind");
    Corrector best = proposed_corrector(json_at(truth, "best"), law, plant.period_s);
    Corrector proposed = proposed_corrector(json_at(run.json, "parameters"), law, plant.period_s);
    // The goal as we compute it is the goal as the independent simulator does.
    CHECK_RELATIVE(assessed_on(&plant, &best).error, json_number_at(truth, "best_error"), 2e-3);
    Assessment ours = assessed_on(&plant, &proposed);
    CHECK(ours.stable && ours.peak <= 2.03);
    CHECK(json_number_at(truth, "best_error") / ours.error >= 0.95);
    CHECK(ours.noise_gain * plant.encoder_step / sqrt(12) <=
          0.0201 * json_number_at(truth, "plant.limit"));
    CHECK(json_array_size(json_at(run.json, "plant.modes")) == plant.mode_count);
}

Test(tune_command, rig_stage_0) {
    check_rig(0);
}

Test(tune_command, rig_stage_1) {
    check_rig(1);
}

Test(tune_command, rig_stage_2) {
    check_rig(2);
}

Test(tune_command, rig_stage_3) {
    check_rig(3);
}

Test(tune_command, a_real_bench_gets_a_stable_tuning_and_no_revert_script) {
    Run run = RUN_STAGELAB("tune '%s' --set CorrectorType=PIDFFAcceleration " QUICK,
                           shared_path("data/plants/two_mass_closed_loop.csv"));
    CHECK_EXIT(run, 0);
    CHECK(json_is_true(json_at(run.json, "after.stable")) &&
          json_is_null(json_at(run.json, "before.ms")));
    CHECK(json_number_at(run.json, "after.measured_peak") < 2.3);
    CHECK(json_finding(run.json, "present-unknown") &&
          !file_exists(scratch_path("out/revert.tcl")));
    CHECK_CONTAINS(file_contents(scratch_path("out/stages.ini"), NULL), "KP");
}

Test(tune_command, every_file_has_the_same_bytes_whatever_the_threads_and_libm) {
    const char *inputs = text_format(test_arena(), "'%s' --config '%s' --effort 0.2",
                                     project_path("datasets/excitation/Gathering.dat"),
                                     project_path("configs/example"));
    CHECK_EXIT(
        run_shell("stagelab tune %s -o a --jobs 1 && stagelab tune %s -o b --jobs 3 && diff -r a b",
                  inputs, inputs),
        0);
    CHECK_EXIT(
        run_shell("GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA stagelab tune %s -o c --no-report && "
                  "cmp a/stages.ini c/stages.ini && cmp a/gentle/stages.ini c/gentle/stages.ini",
                  inputs),
        0);
    CHECK_EXIT(run_shell("stagelab tune a/plant.json --config '%s' --effort 0.2 -o d --no-report "
                         "&& cmp a/stages.ini d/stages.ini",
                         project_path("configs/example")),
               0);
}

Test(tune_command, only_the_changed_values_of_stages_ini_differ) {
    static const char OLD[] =
        "; caf\xe9\r\n[OTHER]\r\nKP=1\r\n[S]\r\nCorrectorType=PIDFFAcceleration\r\nKP=9000; "
        "1/s\xb2\r\nKI = 1.6E5\n"
        "KD=140\r\nNotchFrequency1=0\r\nNotchFrequency2=0\r\nDerivativeFilterCutOffFrequency="
        "2000\r\nKFeedForwardAcceleration=1";
    scratch_write("stages.ini", OLD);
    Run run = RUN_STAGELAB("tune '%s' --config stages.ini --stage S --keep "
                           "KI,KD,NotchFrequency1,NotchFrequency2 --keep DerivativeCutOffFrequency "
                           "--keep KFeedForwardAcceleration --ms 3 " QUICK,
                           project_path("configs/example/plant.json"));
    CHECK_EXIT(run, 0);
    const char *at = strstr(OLD, "9000");
    const char *expected = text_format(test_arena(), "%.*s%.12g%s", (int)(at - OLD), OLD,
                                       json_number_at(run.json, "parameters.KP"), at + 4);
    CHECK(json_number_at(run.json, "parameters.KP") != 9000);
    CHECK(strcmp(file_contents(scratch_path("out/stages.ini"), NULL), expected) == 0);
    CHECK_EXIT(RUN_STAGELAB("tune '%s' --config stages.ini --stage S --effort 0.1 -o .",
                            project_path("configs/example/plant.json")),
               2);
    CHECK(strcmp(file_contents(scratch_path("stages.ini"), NULL), OLD) == 0);
}

Test(tune_command, the_settling_goal_settles_sooner_within_the_same_limits) {
    Run usual = RUN_STAGELAB("tune %s --move 0.1 --window 3e-5 " QUICK, example());
    Run settle = RUN_STAGELAB("tune %s --goal settle --move 0.1 --window 3e-5 " QUICK, example());
    CHECK_EXIT(settle, 0);
    CHECK(json_number_at(settle.json, "after.move.settling_s") <
          0.8 * json_number_at(usual.json, "after.move.settling_s"));
    CHECK(json_number_at(settle.json, "after.drift_peak") <= 2);
}

Test(tune_command, a_tuning_that_trips_the_fatal_error_is_rejected) {
    Run run = RUN_STAGELAB("tune %s --set FatalFollowingError=1e-5 " QUICK, example());
    CHECK_EXIT(run, 1);
    CHECK(strcmp(json_string_at(run.json, "outcome"), "rejected") == 0 &&
          !file_exists(scratch_path("out/stages.ini")));
}

Test(tune_command, kept_values_that_cannot_be_stable_give_no_files) {
    Run run = RUN_STAGELAB("tune %s --set KD=0 --set KI=1e9 --keep KD,KI,KP " QUICK, example());
    CHECK_EXIT(run, 1);
    CHECK(json_finding(run.json, "no-tuning") && !file_exists(scratch_path("out/apply.tcl")));
}

Test(tune_command, a_refusal_takes_an_earlier_proposal_away) {
    CHECK_EXIT(RUN_STAGELAB("tune %s " QUICK, example()), 0);
    CHECK_EXIT(RUN_STAGELAB("simulate --plant %s --excite 2,2000,1e-9,1 --gather "
                            "SetpointPosition,CurrentPosition,CorrectorOutput --no-report -o idle",
                            example()),
               0);
    Run run = RUN_STAGELAB("tune idle/Gathering.dat --config '%s' " QUICK,
                           project_path("configs/example"));
    CHECK_EXIT(run, 3);
    CHECK_CONTAINS(run.err, "PositionerExcitationSignalSet(Group1.Pos, 2, 2000, 1000, 6)");
    CHECK(!file_exists(scratch_path("out/stages.ini")));
}

Test(tune_command, wrong_calls_say_what_is_wrong) {
    const char *plant = project_path("configs/example/plant.json");
    CHECK_CONTAINS(RUN_STAGELAB("tune '%s'", plant).err, "--set CorrectorType=");
    CHECK_CONTAINS(RUN_STAGELAB("tune %s --keep KPP", example()).err, "the nearest is KP");
    CHECK_CONTAINS(RUN_STAGELAB("tune %s --ms 1", example()).err, "--ms must be from");
    CHECK_CONTAINS(RUN_STAGELAB("tune %s --drfit 0", example()).err, "did you mean --drift?");
    CHECK_CONTAINS(RUN_STAGELAB("tune %s --set KPP=1", example()).err, "did you mean KP?");
    CHECK_EXIT(RUN_STAGELAB("tune '%s' --set CorrectorType=PIDFFVelocity --goal settle", plant), 2);
}

Test(tune_command, a_friction_driven_xcd_stage_is_tuned_within_the_same_limits) {
    const char *config = project_path("configs/xcd/parameters.txt"),
               *plant = project_path("configs/xcd/plant.json");
    CHECK_EXIT(RUN_STAGELAB("simulate --plant '%s' --config '%s' --jog 0.7,20 --jog 0.7,-20 --jog "
                            "0.7,20 --acceleration 500 --excite 2,3000,15,2 --no-report -o run",
                            plant, config),
               0);
    Run run = RUN_STAGELAB("tune run/Gathering.dat --config '%s' " QUICK, config);
    CHECK_EXIT(run, 0);
    Plant truth = {50e-6,
                   BODY_INERTIA,
                   750,
                   250,
                   .lag_hz = 2500,
                   .delay_s = 50e-6,
                   .mode_count = 1,
                   .modes = {{820, 0.04, 0, 0}}};
    Corrector proposed = proposed_corrector(json_at(run.json, "parameters"), "XCD", 50e-6);
    Assessment ours = assessed_on(&truth, &proposed);
    CHECK(ours.stable && ours.peak < 2.05 &&
          ours.error < json_number_at(run.json, "before.disturbance_error") / 5);
    CHECK_RELATIVE(json_number_at(run.json, "parameters.FRP"), 12, 0.1);
    CHECK_CONTAINS(file_contents(scratch_path("out/apply.xms"), NULL), "KV");
    CHECK(file_exists(scratch_path("out/frames.txt")) &&
          file_exists(scratch_path("out/revert.xms")));
}

Test(tune_command, a_capture_under_the_gentle_step_confirms_the_notches) {
    Run first = RUN_STAGELAB("tune %s " QUICK, example());
    CHECK(json_finding(first.json, "notch-form-unconfirmed"));
    CHECK(json_number_at(first.json, "after.notch_form_peak") <= 3);
    const char *gentle = "--config out/gentle/stages.ini --set CorrectorISRPeriod=1e-4";
    CHECK_EXIT(RUN_STAGELAB("simulate --plant '%s' %s --excite 2,2000,2000,2 --settle 0.3 --gather "
                            "setpoint,position,output --no-report -o run",
                            project_path("configs/example/plant.json"), gentle),
               0);
    Run second =
        RUN_STAGELAB("tune run/Gathering.dat %s --effort 0.1 --no-report --json -o again", gentle);
    CHECK_EXIT(second, 0);
    CHECK(!json_finding(second.json, "notch-form-unconfirmed"));
    CHECK_CONTAINS(json_finding(second.json, "excitation-rebuilt"),
                   "confirms the configured gains");
    CHECK(json_is_null(json_at(second.json, "after.notch_form_peak")));
}
