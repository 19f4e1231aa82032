// Every refusal and every warning of `tune`, as a user meets it.
#include "base/numeric.h"
#include "engine/plant.h"
#include "support/support.h"

#define QUICK "--effort 0.1 --no-report --json -o out"
#define ACC "--set CorrectorType=PIDFFAcceleration "
#define MASS "\"format\": 1, \"period_s\": 1e-4, \"drag_per_s\": 1, \"delay_s\": 1e-4"

static const Plant PLAIN = {1e-4, BODY_INERTIA, 1, 1, .delay_s = 1e-4};

static Run tune_example(const char *options) {
    return RUN_STAGELAB("tune '%s' --config '%s' %s " QUICK,
                        project_path("configs/example/plant.json"), project_path("configs/example"),
                        options);
}

static void check_refused(Run run, int code, const char *id, const char *words) {
    CHECK_EXIT(run, code);
    CHECK_CONTAINS(json_finding(run.json, id), words);
    CHECK(!file_exists(scratch_path("out/stages.ini")) &&
          !file_exists(scratch_path("out/apply.tcl")));
}

static void check_warned(Run run, const char *id, const char *words) {
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_finding(run.json, id), words);
    CHECK(file_exists(scratch_path("out/gentle/stages.ini")));
}

// A plain mass as the model, trusted over `band`, with points of `truth` from 3 Hz to `end_hz`.
static void write_measured(const char *band, const Plant *truth, double end_hz,
                           double relative_std) {
    enum { POINTS = 200 };
    Text text = {.arena = test_arena()};
    text_printf(&text, "{" MASS ", \"gain\": 1, \"band_hz\": [%s], \"measured\": [", band);
    for (int i = 0; i < POINTS; i++) {
        double hz = 3 * pow(end_hz / 3, i / (POINTS - 1.0));
        double complex point = plant_response(truth, hz);
        text_printf(&text, "%s[%.9g, %.9g, %.9g, %.9g, 0]", i ? "," : "", hz, creal(point),
                    cimag(point), relative_std * cabs(point));
    }
    text_printf(&text, "]}");
    scratch_write("plant.json", text.bytes);
}

Test(tune_guards, a_plant_that_moves_against_its_output_is_refused) {
    scratch_write("plant.json", "{" MASS ", \"gain\": -1}");
    check_refused(RUN_STAGELAB("tune plant.json " ACC QUICK), 3, "reversed-sign", "plant.json");
}

Test(tune_guards, a_rigid_body_alone_is_refused) {
    write_measured("3, 20", &PLAIN, 20, 0.5);
    check_refused(RUN_STAGELAB("tune plant.json " ACC QUICK), 3, "rigid-body-only", "Gather");
}

Test(tune_guards, a_measurement_too_narrow_to_beat_the_present_tuning_is_refused) {
    write_measured("3, 60", &PLAIN, 60, 0.002);
    check_refused(
        RUN_STAGELAB("tune plant.json " ACC "--set KP=30000 --set KI=1e6 --set KD=300 " QUICK), 3,
        "no-better-tuning", "too narrow");
}

Test(tune_guards, a_band_with_no_room_for_a_crossover_is_refused) {
    write_measured("40, 50", &PLAIN, 50, 0.002);
    check_refused(RUN_STAGELAB("tune plant.json " ACC QUICK), 3, "no-tuning", "capture again");
}

// Just below the band the points turn once about the origin, which the model does not.
Test(tune_guards, points_that_contradict_the_model_are_refused) {
    Plant truth = PLAIN;
    truth.mode_count = 1;
    truth.modes[0] = (Mode){20, 0.05, 20, -0.05};
    write_measured("30, 4500", &truth, 4500, 0.05);
    check_refused(
        RUN_STAGELAB("tune plant.json " ACC
                     "--ms 1.4 --set KP=30000 --set KI=0 --set KD=300 --keep KP,KI,KD " QUICK),
        3, "measurement-contradicts-model", "measured points");
}

Test(tune_guards, kept_gains_too_slow_for_a_knock_give_nothing_to_load) {
    scratch_write("plant.json", "{" MASS ", \"gain\": 1}");
    check_refused(RUN_STAGELAB("tune plant.json " ACC
                               "--set KP=1 --set KI=0 --set KD=1 --keep KP,KI,KD " QUICK),
                  1, "no-tuning", "knock");
}

Test(tune_guards, a_short_sweep_says_what_is_unchecked_and_gets_no_notch) {
    write_measured("3, 300", &PLAIN, 300, 0.002);
    Run run = RUN_STAGELAB("tune plant.json " ACC QUICK);
    check_warned(run, "unchecked-above-band", "from there to 5000 Hz");
    CHECK_CONTAINS(json_finding(run.json, "noise-unlimited"), "AccelerationLimit");
    CHECK_CONTAINS(json_finding(run.json, "no-test-move"), "MaximumVelocity");
    CHECK_CONTAINS(json_string_at(run.json, "limited_by[0].kind"), "trusted-band");
    CHECK(json_number_at(run.json, "parameters.NotchFrequency1") == 0 &&
          json_number_at(run.json, "parameters.NotchFrequency2") == 0);
}

Test(tune_guards, a_response_that_no_model_fits_is_tuned_as_measured) {
    Plant truth = PLAIN;
    truth.mode_count = 1;
    truth.modes[0] = (Mode){300, 0.03, 0, 0};
    write_measured("3, 4500", &truth, 4500, 0.002);
    Run run = RUN_STAGELAB("tune plant.json " ACC QUICK);
    check_warned(run, "tuned-on-measurement", "Nyquist");
    CHECK_CONTAINS(json_string_at(run.json, "verdict.message"), "On the measured response");
    CHECK_CONTAINS(RUN_STAGELAB("tune plant.json " ACC "--goal settle " QUICK).err, "none fits");
}

Test(tune_guards, an_unstable_present_tuning_has_a_negative_margin) {
    scratch_write("plant.json",
                  "{\"format\": 1, \"period_s\": 1e-4, \"gain\": 1, \"delay_s\": 0.002}");
    Run run = RUN_STAGELAB(
        "tune plant.json " ACC
        "--set KP=90000 --set KI=0 --set KD=700 --set DerivativeFilterCutOffFrequency=0 " QUICK);
    check_warned(run, "present-unstable", "find out");
    // At w = 715 rad/s, KP + KD (1 - 1/z) / T leads by 77.8 degrees; the delay and the hold
    // take 84.0.
    CHECK_NEAR(json_number_at(run.json, "before.crossovers[0].phase_margin_deg"), 77.8 - 84.0,
               0.05);
    CHECK(json_is_array(json_at(run.json, "gentle.phase_crossovers")));
    CHECK_CONTAINS(json_finding(run.json, "model-unmeasured"), "at its word");
}

Test(tune_guards, a_loop_without_a_phase_crossover_has_an_empty_list) {
    scratch_write("plant.json", "{\"format\": 1, \"period_s\": 1e-4, \"gain\": 1}");
    Run run = RUN_STAGELAB(
        "tune plant.json " ACC
        "--set KP=5000 --set KI=0 --set KD=100 --set DerivativeFilterCutOffFrequency=0 " QUICK);
    json_t *list = json_at(run.json, "before.phase_crossovers");
    CHECK(json_is_array(list) && json_array_size(list) == 0);
}

Test(tune_guards, kept_gains_that_cannot_be_gentle_are_freed_for_the_gentle_step) {
    Run run = tune_example("--set KI=3e7 --keep KI");
    check_warned(run, "gentle-changes-kept", "The proposal keeps them");
    CHECK(json_number_at(run.json, "parameters.KI") == 3e7 &&
          json_number_at(run.json, "gentle.drift_peak") <= 1.4);
}

Test(tune_guards, a_gentle_step_that_trips_on_the_move_says_so) {
    check_warned(tune_example("--set FatalFollowingError=6e-4"), "gentle-trips-limit",
                 "Move slowly");
}

Test(tune_guards, a_best_tuning_that_saturates_on_the_move_gives_way_to_a_softer_one) {
    Run run = tune_example("--set AccelerationLimit=2850 --noise 1 --set EncoderResolution=3e-4");
    check_warned(run, "best-trips-limit", "softer");
    CHECK(json_is_false(json_at(run.json, "after.move.trips_limit")));
}

Test(tune_guards, a_move_beyond_the_drive_cannot_vet_the_proposal) {
    check_warned(tune_example("--move 20 --set AccelerationLimit=2000"), "move-exceeds-drive",
                 "Lower the profile");
}

Test(tune_guards, a_proposal_that_follows_moves_worse_says_so) {
    check_warned(tune_example("--ms 1.15 --set KP=30000 --set KI=2e6 --set KD=200 --set "
                              "KFeedForwardAcceleration=1.087"),
                 "move-error-grows", "--goal settle");
}

Test(tune_guards, a_window_that_nothing_settles_into_is_named) {
    scratch_write("plant.json", "{" MASS ", \"gain\": 1, \"sensor_noise_rms\": 1e-5}");
    check_warned(
        RUN_STAGELAB("tune plant.json --config '%s' --goal settle --move 0.01 --window 1e-9 " QUICK,
                     project_path("configs/example")),
        "does-not-settle", "widen --window");
}

Test(tune_guards, a_leaking_integrator_and_variable_gains_are_noted) {
    Run run = tune_example("--set IntegrationTime=1 --set KForm=0.1 --set GKP=0.3");
    check_warned(run, "integrator-leaks", "IntegrationTime=1e99");
    CHECK_CONTAINS(json_finding(run.json, "variable-gains-off"), "--keep KForm");
}

Test(tune_guards, the_benefit_is_that_of_the_plant_that_gains_least) {
    scratch_write("set.json", "{" MASS ", \"gain\": 1, \"variants\": [{" MASS ", \"gain\": 0.2}]}");
    const char *gains =
        "--set KP=3000 --set KI=30000 --set KD=100 --set DerivativeFilterCutOffFrequency=0 ";
    Run set = RUN_STAGELAB("tune set.json " ACC "%s" QUICK, gains);
    const char *proposed = text_format(
        test_arena(),
        "--set KP=%g --set KI=%g --set KD=%g --set DerivativeFilterCutOffFrequency=%g ",
        json_number_at(set.json, "parameters.KP"), json_number_at(set.json, "parameters.KI"),
        json_number_at(set.json, "parameters.KD"),
        json_number_at(set.json, "parameters.DerivativeFilterCutOffFrequency"));
    double least = INFINITY;
    for (int i = 0; i < 2; i++) {
        scratch_write("one.json", i ? "{" MASS ", \"gain\": 0.2}" : "{" MASS ", \"gain\": 1}");
        least = fmin(
            least, json_number_at(RUN_STAGELAB("tune one.json " ACC "%s" QUICK, gains).json,
                                  "before.disturbance_error") /
                       json_number_at(RUN_STAGELAB("tune one.json " ACC "%s" QUICK, proposed).json,
                                      "before.disturbance_error"));
    }
    CHECK_CONTAINS(json_string_at(set.json, "verdict.message"),
                   text_format(test_arena(), " %g times smaller, on the plant that gains least",
                               round_to_digits(least, 2)));
}

Test(tune_guards, the_emps_benchmark_gets_no_notch_and_is_limited_by_its_band) {
    Run run = RUN_STAGELAB("tune '%s' " ACC QUICK, shared_path("data/plants/emps.csv"));
    check_warned(run, "unchecked-above-band", "emps.csv shows nothing above");
    CHECK(json_number_at(run.json, "parameters.NotchFrequency1") == 0 &&
          json_number_at(run.json, "parameters.NotchFrequency2") == 0);
    CHECK_CONTAINS(json_string_at(run.json, "limited_by[0].kind"), "trusted-band");
}
