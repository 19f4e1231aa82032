#include "base/numeric.h"
#include "engine/replay/gathered.h"
#include "engine/replay/judgement.h"
#include "support/loop.h"
#include "support/support.h"

#define PID                                                                                        \
    "CorrectorType=PIDFFAcceleration KP=20000 KI=500000 KD=220 KFeedForwardAcceleration=1 "        \
    "AccelerationLimit=5000 DerivativeFilterCutOffFrequency=1500 "
#define NOTCH "NotchFrequency1=400 NotchBandwidth1=120 NotchGain1=0.2 "
#define XCD "CorrectorType=XCD KP=60 KV=0.3 KI=250 FRP=8 FRN=-8 DZMIN=1e-4 DZMAX=5e-4 ZFF=0.03 "

static const Plant MOTOR = {.gain = 0.9,
                            .drag_per_s = 3,
                            .lag_hz = 1500,
                            .delay_s = 1e-4,
                            .offset = 40,
                            .coulomb = 5,
                            .disturbance_rms = 30,
                            .encoder_step = 1e-6,
                            .mode_count = 1,
                            .modes = {{400, 0.1, 0, 0}}};
static const Plant RUBBING = {.gain = 750, .drag_per_s = 250, .coulomb = 12, .encoder_step = 1e-5};
static const Excitation NOISE = {EXCITE_NOISE, 800, 1000, 0.3};

// It starts 30 ms into the run, so the state is not that of rest.
static Axis moved(const char *words, const Plant *plant, size_t divisor) {
    Corrector corrector = corrector_from_words(words);
    Setpoints move = test_move(5, corrector.period_s);
    Simulation run = simulated(&(Scenario){&corrector, plant, &move, .settle_s = 0.05});
    return axis_of_simulation(&run, (size_t)(0.03 / corrector.period_s), divisor);
}

static Axis excited(const char *words, double settle_s) {
    Corrector corrector = corrector_from_words(words);
    Simulation run =
        simulated(&(Scenario){&corrector, &MOTOR, .excitation = &NOISE, .settle_s = settle_s});
    return axis_of_simulation(&run, 300, 1);
}

static Judgement judged(const char *words, Axis axis) {
    Corrector corrector = corrector_from_words(words);
    Judgement judgement;
    Error error;
    CHECK_OK(judge_output(test_arena(), &corrector, &axis, &judgement, &error), error);
    return judgement;
}

static void round_to_file(Axis *axis, int digits) {
    for (Role role = 0; role < ROLE_COUNT; role++)
        for (size_t i = 0; axis->signal[role] && i < axis->rows; i++)
            ((double *)axis->signal[role])[i] = round_to_digits(axis->signal[role][i], digits);
}

Test(judgement, every_law_matches_itself_from_an_unknown_state) {
    static const Plant STEPPER = {
        .body = BODY_STIFF, .gain = 0.99, .lag_hz = 200, .encoder_step = 1e-5};
    static const struct {
        const char *words;
        const Plant *plant;
    } CASES[] = {
        {PID NOTCH, &MOTOR},
        {PID "AccelerationLimit=900 KS=0.1 IntegrationTime=0.2", &MOTOR},
        {PID "GKP=1 GKI=2 GKD=0.3 KForm=0.1 DeadBandThreshold=1e-4", &MOTOR},
        {"CorrectorType=PIDFFVelocity KP=50 KI=900 KD=0 KFeedForwardVelocity=0.3", &RUBBING},
        {"CorrectorType=PIDDualFFVoltage KP=50 KI=900 KD=0.1 KFeedForwardVelocity=0.3 Friction=9",
         &RUBBING},
        {"CorrectorType=SR1Acceleration KP=20000 KI=500000 KV=220 ObserverFrequency=900 " NOTCH,
         &MOTOR},
        {"CorrectorType=PIPosition KP=0.1 KI=12.5 " NOTCH, &STEPPER},
        {XCD, &RUBBING},
        {"CorrectorType=Agito PosGain=60 VelocityKP=200 VelocityKI=30 " NOTCH, &MOTOR},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Judgement judgement = judged(CASES[i].words, moved(CASES[i].words, CASES[i].plant, 1));
        cr_assert(judgement.outcome == OUTCOME_MATCH, "%s: outcome %d", CASES[i].words,
                  judgement.outcome);
    }
}

Test(judgement, one_wrong_value_is_named_and_recovered) {
    static const struct {
        const char *key;
        double value;
    } CASES[] = {{"KP", 2000},
                 {"KI", 495000},

                 {"KFeedForwardAcceleration", 1.1},
                 {"DerivativeFilterCutOffFrequency", 900},
                 {"DerivativeFilterCutOffFrequency", 0},
                 {"NotchFrequency1", 450},

                 {"NotchFrequency1", 0},
                 {"IntegrationTime", 0.3},
                 {"KS", 0.02}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *truth =
            text_format(test_arena(), PID NOTCH "%s=%g", CASES[i].key, CASES[i].value);
        Judgement judgement = judged(PID NOTCH, moved(truth, &MOTOR, 1));
        cr_assert(judgement.outcome == OUTCOME_EXPLAINED && judgement.changes.count == 1,
                  "%s: %d, %zu changes", truth, judgement.outcome, judgement.changes.count);
        CHECK_RELATIVE(corrector_value(&judgement.fitted.corrector, CASES[i].key), CASES[i].value,
                       1e-6);
    }
}

Test(judgement, a_notch_and_a_limit_that_are_not_configured_are_found) {
    Judgement judgement = judged(PID, excited(PID NOTCH, 0));
    CHECK(judgement.outcome == OUTCOME_EXPLAINED && judgement.changes.count == 3);
    CHECK_RELATIVE(corrector_value(&judgement.fitted.corrector, "NotchFrequency1"), 400.0, 1e-6);
    judgement = judged(PID, moved(PID "AccelerationLimit=900", &MOTOR, 1));
    CHECK(judgement.outcome == OUTCOME_EXPLAINED && judgement.best.trial.corrector.limit == 900);
}

Test(judgement, each_rival_convention_is_told_from_the_others_and_from_a_change_of_gains) {
    const char *words = PID NOTCH "GKI=2 KForm=0.1";
    for (int bit = 0; bit < CONVENTION_COUNT; bit++) {
        const char *truth =
            text_format(test_arena(), "%s Conventions=%s", words, convention_name(bit));
        bool needs_excitation = 1U << bit == CONVENTION_OUTPUT_WITHOUT_EXCITATION;
        Judgement judgement =
            judged(words, needs_excitation ? excited(truth, 0) : moved(truth, &MOTOR, 1));
        cr_assert(judgement.outcome == OUTCOME_EXPLAINED && judgement.changes.count == 0 &&
                      judgement.best.trial.corrector.conventions == 1U << bit,
                  "%s", convention_name(bit));
    }
}

Test(judgement, conventions_and_a_wrong_gain_are_found_together) {
    Judgement judgement = judged(
        PID NOTCH, excited(PID NOTCH "KD=250 Conventions=trapezoid-integral,late-output", 0));
    CHECK(judgement.best.trial.corrector.conventions ==
          (CONVENTION_TRAPEZOID_INTEGRAL | CONVENTION_LATE_OUTPUT));
    CHECK(judgement.changes.count == 1 &&
          corrector_value(&judgement.fitted.corrector, "KD") == 250);
}

Test(judgement, a_coarse_file_matches_and_still_shows_a_wrong_gain) {
    Axis axis = moved(PID, &MOTOR, 1);
    axis.signal[ROLE_ERROR] = NULL;
    round_to_file(&axis, 8);
    CHECK(judged(PID, axis).outcome == OUTCOME_MATCH);
    Judgement judgement = judged(PID "KP=22000", axis);
    CHECK(judgement.outcome == OUTCOME_EXPLAINED);
    CHECK_RELATIVE(corrector_value(&judgement.fitted.corrector, "KP"), 20000.0, 1e-3);
}

Test(judgement, a_glitch_is_placed_and_no_gain_is_blamed) {
    Axis axis = excited(PID, 0);
    ((double *)axis.signal[ROLE_OUTPUT])[1234] += 50;
    Judgement judgement = judged(PID, axis);
    CHECK(judgement.outcome == OUTCOME_UNEXPLAINED && judgement.replay.departure == 1234);
    CHECK(judgement.changes.count == 0);
}

Test(judgement, an_unrecorded_excitation_is_not_blamed_on_the_gains_and_can_be_rebuilt) {
    Axis axis = excited(PID, 0);
    const double *excitation = axis.signal[ROLE_EXCITATION];
    axis.signal[ROLE_EXCITATION] = NULL;
    Judgement judgement = judged(PID, axis);
    CHECK(judgement.outcome == OUTCOME_EXCITED && !judgement.gains_known &&
          judgement.quiet_rows == 0);
    for (size_t i = 20; i < axis.rows; i++)
        CHECK_NEAR(axis.signal[ROLE_OUTPUT][i] - judgement.replay.output[i], excitation[i], 30);
    axis = excited(PID, 0.1);
    axis.signal[ROLE_EXCITATION] = NULL;
    CHECK(judged(PID, axis).quiet_rows == 512);
    CHECK(judged(PID "KP=21000", axis).quiet_rows == 0);
}

Test(judgement, a_thinned_capture_is_approximate_yet_shows_a_gross_error) {
    Axis axis = moved(PID, &MOTOR, 8);
    Judgement judgement = judged(PID, axis);
    CHECK(judgement.outcome == OUTCOME_AGREES && judgement_is_approximate(&judgement));
    judgement = judged(PID "KP=26000", axis);
    CHECK(judgement.outcome == OUTCOME_DISAGREES && judgement.changes.count == 1);
    CHECK_RELATIVE(corrector_value(&judgement.fitted.corrector, "KP"), 20000.0, 0.02);
}

Test(judgement, missing_setpoint_rates_are_inferred) {
    const char *velocity_law =
        "CorrectorType=PIDFFVelocity KP=50 KI=900 KD=0 KFeedForwardVelocity=0.3";
    Corrector corrector = corrector_from_words(velocity_law);
    Setpoints move = test_move(5, 1e-4);
    Simulation run = simulated(&(Scenario){&corrector, &RUBBING, &move, .settle_s = 0.1});
    Axis axis = axis_of_simulation(&run, 0, 1);
    axis.signal[ROLE_SETPOINT_VELOCITY] = axis.signal[ROLE_SETPOINT_ACCELERATION] = NULL;
    CHECK(judged(velocity_law, axis).outcome == OUTCOME_MATCH);
    axis = moved(PID, &MOTOR, 1);
    axis.signal[ROLE_SETPOINT_ACCELERATION] = NULL;
    Judgement judgement = judged(PID, axis);
    CHECK(judgement.outcome == OUTCOME_AGREES && judgement_is_approximate(&judgement));
    CHECK(judged(PID "KP=40000", axis).outcome == OUTCOME_DISAGREES);
}

static Confirmation confirmed(const Corrector *corrector, const Axis *axis) {
    Replay replay;
    Error error;
    CHECK_OK(replay_output(test_arena(), corrector, axis, &replay, &error), error);
    return replay_confirmation(&replay);
}

Test(judgement, only_a_capture_that_exercises_them_confirms_a_law) {
    Corrector plain = corrector_from_words(PID), notched = corrector_from_words(PID NOTCH);
    Axis without = excited(PID, 0), with = excited(PID NOTCH, 0);
    CHECK(confirmed(&plain, &without).law);
    CHECK(confirmed(&notched, &with).law && !confirmed(&notched, &without).law);
    Simulation idle =
        simulated(&(Scenario){&plain, &(Plant){.gain = 1, .offset = 9}, .settle_s = 0.1});
    CHECK(judged(PID, axis_of_simulation(&idle, 0, 1)).outcome == OUTCOME_IDLE);
}

Test(judgement, too_few_rows_and_uneven_cycles_are_refused) {
    Corrector corrector = corrector_from_words(PID);
    Axis axis = excited(PID, 0);
    Judgement judgement;
    Error error;
    axis.period_s = 1.25e-4;
    CHECK(!judge_output(test_arena(), &corrector, &axis, &judgement, &error) &&
          error.kind == ERROR_BAD_INPUT);
    axis.rows = 10;
    CHECK(!judge_output(test_arena(), &corrector, &axis, &judgement, &error) &&
          error.kind == ERROR_NO_ANSWER);
}

Test(gathered, the_filters_match_from_an_unknown_state_and_another_cutoff_is_fitted) {
    Axis axis = moved(PID, &MOTOR, 1);
    axis.signal[ROLE_VELOCITY] =
        gathered_rate(test_arena(), axis.signal[ROLE_POSITION], axis.rows, 1, 100, 1e-4);
    axis.signal[ROLE_ACCELERATION] =
        gathered_rate(test_arena(), axis.signal[ROLE_POSITION], axis.rows, 2, 50, 1e-4);
    CHECK_NEAR(axis.signal[ROLE_VELOCITY][800], 50, 1);
    axis.rows -= 100;
    for (Role role = 0; role < ROLE_COUNT; role++)
        axis.signal[role] = axis.signal[role] ? axis.signal[role] + 100 : NULL;
    SignalReplay signals[DERIVED_SIGNALS];
    CHECK(replay_derived_signals(test_arena(), &axis,
                                 stage_from_words("CurrentAccelerationCutOffFrequency=100"), 1,
                                 signals) == 3);
    CHECK(signals[0].outcome == SIGNAL_MATCH && signals[1].outcome == SIGNAL_MATCH &&
          signals[1].residual < 1e-12);
    CHECK(signal_contradicts(&signals[2]) && signals[2].fitted_hz == 50);
}
