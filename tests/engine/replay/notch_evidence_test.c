#include "engine/replay/notch_evidence.h"

#include "base/numeric.h"
#include "engine/laws/filters.h"
#include "engine/replay/judgement.h"
#include "support/loop.h"
#include "support/support.h"

#define PID                                                                                        \
    "CorrectorType=PIDFFAcceleration KP=20000 KI=500000 KD=220 KFeedForwardAcceleration=1 "        \
    "AccelerationLimit=5000 DerivativeFilterCutOffFrequency=1500 "
#define NOTCH "NotchFrequency1=400 NotchBandwidth1=120 NotchGain1=0.2 "
#define EXAMPLE                                                                                    \
    "--config '%s' "                                                                               \
    "--set NotchFrequency1=640 --set NotchBandwidth1=300 --set NotchGain1=0.5 --no-report"

static const Plant MOTOR = {.gain = 0.9,
                            .drag_per_s = 3,
                            .lag_hz = 1500,
                            .delay_s = 1e-4,
                            .offset = 40,
                            .coulomb = 5,
                            .disturbance_rms = 30,
                            .encoder_step = 1e-6};

static Axis under_unrecorded_noise(const Corrector *corrector, double settle_s) {
    Simulation run =
        simulated(&(Scenario){corrector, &MOTOR, .settle_s = settle_s,
                              .excitation = &(Excitation){EXCITE_NOISE, 800, 1000, 0.2}});
    Axis axis = axis_of_simulation(&run, 300, 1);
    axis.signal[ROLE_EXCITATION] = NULL;
    return axis;
}

static Axis moved(const Corrector *corrector) {
    Setpoints move = test_move(5, corrector->period_s);
    Simulation run = simulated(&(Scenario){corrector, &MOTOR, &move, .settle_s = 0.05});
    return axis_of_simulation(&run, 300, 1);
}

static bool confirms(const Corrector *given, Axis axis, size_t form) {
    NotchEvidence evidence = notch_evidence(given, &axis);
    return evidence.status == NOTCH_CONFIRMED && notch_evidence_form(&evidence) == form;
}

Test(notch_evidence, each_form_is_found_in_a_move_and_after_noise_that_was_not_gathered) {
    Corrector given = corrector_from_words(PID NOTCH);
    for (size_t form = 0; form < NOTCH_FORM_COUNT; form++) {
        Corrector ran = corrector_in_notch_form(&given, form);
        CHECK(confirms(&given, moved(&ran), form));
        CHECK(confirms(&given, under_unrecorded_noise(&ran, 0.03), form));
    }
}

Test(notch_evidence, stale_gains_and_other_conventions_do_not_hide_the_form) {
    Corrector given = corrector_from_words(PID NOTCH);
    Corrector ran =
        corrector_from_words(PID NOTCH "KD=250 Conventions=euler-derivative,numerator-bandwidth");
    CHECK(confirms(&given, moved(&ran), NOTCH_FORM_NUMERATOR));
}

Test(notch_evidence, a_seventh_form_is_unknown_and_gives_its_coefficients) {
    Corrector given = corrector_from_words(PID NOTCH);
    Corrector ran = corrector_from_words(PID NOTCH "NotchBandwidth1=170");
    Biquad truth = corrector_filter(&ran, 0);
    const Axis axes[] = {moved(&ran), under_unrecorded_noise(&ran, 0.1)};
    for (size_t i = 0; i < COUNT_OF(axes); i++) {
        NotchEvidence evidence = notch_evidence(&given, &axes[i]);
        CHECK(evidence.status == NOTCH_UNKNOWN && evidence.excluded == 0 &&
              evidence.fit.order == 2);
        CHECK_NEAR(evidence.fit.b[0], truth.b0, 1e-6);
        CHECK_NEAR(evidence.fit.a[2], truth.a2, 1e-6);
    }
}

Test(notch_evidence, nothing_is_confirmed_without_a_notch_or_a_stretch_that_shows_it) {
    Corrector plain = corrector_from_words(PID), notched = corrector_from_words(PID NOTCH);
    Axis axis = moved(&plain);
    CHECK(notch_evidence(&plain, &axis).status == NOTCH_OFF);
    axis = under_unrecorded_noise(&notched, 0);
    NotchEvidence hidden = notch_evidence(&notched, &axis);
    CHECK(hidden.status == NOTCH_HIDDEN && hidden.excluded == 0);
    NotchEvidence first = {NOTCH_CONFIRMED, .excluded = NOTCH_FORMS_ALL - 1};
    NotchEvidence second = {NOTCH_CONFIRMED, .excluded = NOTCH_FORMS_ALL - 2};
    CHECK(notch_evidence_joined(first, hidden).status == NOTCH_CONFIRMED);
    CHECK(notch_evidence_joined(first, second).status == NOTCH_UNKNOWN);
}

Test(notch_evidence, inferred_feedforward_is_no_excuse_for_a_mismatch_at_rest) {
    Corrector given = corrector_from_words(PID);
    Axis axis = moved(&given);
    axis.signal[ROLE_SETPOINT_ACCELERATION] = NULL;
    double *output = (double *)axis.signal[ROLE_OUTPUT];
    for (size_t k = 0; k < axis.rows; k++)
        output[k] += sin(0.3 * (double)k);
    Judgement judgement;
    Error error;
    CHECK_OK(judge_output(test_arena(), &given, &axis, &judgement, &error), error);
    CHECK(judgement.outcome == OUTCOME_UNEXPLAINED && !judgement_is_approximate(&judgement));
}

static void simulate_example(const char *options) {
    CHECK_EXIT(RUN_STAGELAB("simulate --plant '%s' " EXAMPLE
                            " %s --excite 2,2000,2000,1 --settle 0.1 "
                            "--gather setpoint,position,output -o run",
                            project_path("configs/example/plant.json"),
                            project_path("configs/example"), options),
               0);
}

static Run on_example(const char *command) {
    return RUN_STAGELAB("%s " EXAMPLE " --json -o out", command, project_path("configs/example"));
}

Test(notch_evidence, replay_and_tune_name_the_form_unaided_and_say_how_to_keep_it) {
    simulate_example("--convention half-bandwidth");
    Run replay = on_example("replay run/Gathering.dat");
    CHECK_EXIT(replay, 0);
    CHECK_CONTAINS(json_string_at(replay.json, "notch_form.name"), "half");
    CHECK_CONTAINS(json_string_at(replay.json, "options"), "--convention half-bandwidth");
    CHECK_EXIT(run_shell("rm -r out"), 0);
    Run tune = on_example("tune run/Gathering.dat --effort 0.1 --notch-form double");
    CHECK_EXIT(tune, 0);
    CHECK_CONTAINS(json_string_at(tune.json, "notch_form.status"), "confirmed");
    CHECK_CONTAINS(json_string_at(tune.json, "settings.Conventions"), "half-bandwidth");
    CHECK_CONTAINS(json_finding(tune.json, "notch-form-confirmed"), "--notch-form half");
    CHECK(json_finding(tune.json, "notch-form-contradicted") &&
          !json_finding(tune.json, "replay-mismatch"));
    CHECK(json_is_null(json_at(tune.json, "after.notch_form_peak")));
}

Test(notch_evidence, an_unknown_form_fails_a_replay_and_keeps_every_limit_of_tune) {
    simulate_example("--set NotchBandwidth1=410");
    Run replay = on_example("replay run/Gathering.dat");
    CHECK_EXIT(replay, 1);
    CHECK_CONTAINS(json_string_at(replay.json, "notch_form.status"), "unknown");
    CHECK(json_is_null(json_at(replay.json, "notch_form.name")));
    CHECK(json_array_size(json_at(replay.json, "notch_form.numerator")) == 3);
    CHECK_EXIT(run_shell("rm -r out"), 0);
    Run tune = on_example("tune run/Gathering.dat --effort 0.1");
    CHECK_CONTAINS(json_finding(tune.json, "notch-form-unknown"), "denominator 1, ");
    CHECK(json_number_at(tune.json, "after.notch_form_peak") <= 3);
}

Test(notch_evidence, the_option_carries_a_form_to_the_tuning_of_a_plant_file) {
    Run tune = on_example(text_format(test_arena(), "tune '%s' --effort 0.1 --notch-form digital",
                                      project_path("configs/example/plant.json")));
    CHECK_EXIT(tune, 0);
    CHECK_CONTAINS(json_string_at(tune.json, "notch_form.status"), "untested");
    CHECK_CONTAINS(json_string_at(tune.json, "settings.Conventions"), "digital-bandwidth");
    CHECK(json_finding(tune.json, "notch-form-given") &&
          json_is_null(json_at(tune.json, "after.notch_form_peak")));
}
