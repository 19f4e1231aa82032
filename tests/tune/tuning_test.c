#include "base/numeric.h"
#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"

static double value_after(const Tuning *tuning, const char *key) {
    return corrector_value(&tuning->after.assessment.corrector, key);
}

static Tuning tuned_within_limits(const TuningProblem *request) {
    Tuning tuning = tune(test_arena(), request);
    CHECK(tuning.outcome < TUNING_TRIPS);
    for (size_t i = 0; i < request->plant_count; i++) {
        Assessment truth =
            assessed_on(&request->plants[i].known.plant, &tuning.after.assessment.corrector);
        CHECK(truth.stable && truth.peak < 1.005 * request->peak);
        CHECK(truth.noise_gain * request->position_noise <=
                  request->noise_share * request->output_limit ||
              request->output_limit == 0);
    }
    return tuning;
}

Test(tuning, the_gentle_step_keeps_its_own_limits) {
    Plant plant = trial_plant();
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&plant, &present);
    Tuning tuning = tuned_within_limits(&request);
    Assessment gentle = assessed_on(&plant, &tuning.gentle.assessment.corrector);
    CHECK(tuning.gentle.exists && gentle.stable && gentle.peak <= 1.401 &&
          isnan(gentle.held_mode_hz));
    CHECK(!gentle.needs_notch_form && gentle.error > tuning.after.assessment.error);
    CHECK(tuning.after.assessment.error < tuning.before.assessment.error / 10);
    CHECK_RELATIVE(value_after(&tuning, "KFeedForwardAcceleration"), 1 / plant.gain, 1e-3);
    CHECK(value_after(&tuning, "KP") == round_to_digits(value_after(&tuning, "KP"), 4));
}

// For exp(-s d)/s under P and I with both peaks at 2, a scan of the two gains finds the best.
Test(tuning, no_scan_of_two_gains_beats_the_search) {
    Plant plant = {1e-4, BODY_STIFF, 1, .lag_hz = 50, .delay_s = 1e-3};
    Corrector present = corrector_from_words("CorrectorType=PIPosition KP=0 KI=10");
    TuningProblem request = usual_request(&plant, &present);
    request.kept = LAW_KEYS("NotchFrequency1", "NotchFrequency2");
    Tuning tuning = tuned_within_limits(&request);
    double best = INFINITY;
    for (int i = 0; i < 16 * 16; i++) {
        int row = i / 16;
        corrector_set(&present, "KP", 1.4 + 0.1 * row);
        corrector_set(&present, "KI", 600 + 50 * (i % 16));
        Assessment tried = assessed_on(&plant, &present);
        best = tried.stable && tried.peak <= 2 ? fmin(best, tried.error) : best;
    }
    CHECK(tuning.after.assessment.error < 1.003 * best &&
          tuning.after.assessment.error > 0.95 * best);
    CHECK(value_after(&tuning, "NotchFrequency1") == 0);
}

Test(tuning, a_filter_that_buys_under_one_per_cent_is_left_off) {
    Optima optima = {.with_filters = {{.merit = 0.5}, {.merit = 0.009}, {.merit = 0}}};
    CHECK(search_pick(&optima).merit == 0.009);
    optima.with_filters[1].merit = 0.011;
    CHECK(search_pick(&optima).merit == 0);
}

Test(tuning, a_tuning_near_the_best_is_kept) {
    Plant plant = trial_plant();
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&plant, &present);
    request.present = tune(test_arena(), &request).after.assessment.corrector;
    corrector_set(&request.present, "KI", 0.99 * corrector_value(&request.present, "KI"));
    Tuning again = tune(test_arena(), &request);
    CHECK(again.outcome == TUNING_KEPT &&
          value_after(&again, "KI") == corrector_value(&request.present, "KI"));
}

Test(tuning, the_limits_hold_for_every_plant_of_a_set) {
    Plant light = trial_plant(), heavy = plant_drifted(&light, 0.85);
    heavy.gain *= 0.7;
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&light, &present);
    Identification both[] = {request.plants[0],
                             identification_of_known(&(KnownPlant){.plant = heavy})};
    Tuning alone = tune(test_arena(), &request);
    CHECK(assessed_on(&heavy, &alone.after.assessment.corrector).peak > 2.2);
    request.plants = both;
    request.plant_count = 2;
    tuned_within_limits(&request);
}

Test(tuning, a_coarse_encoder_makes_noise_the_limit) {
    Plant plant = trial_plant();
    plant.encoder_step = 1e-3;
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&plant, &present);
    Tuning tuning = tuned_within_limits(&request);
    bool named = false;
    for (size_t i = 0; i < tuning.best.obstacle_count; i++)
        named |= tuning.best.obstacles[i].kind == OBSTACLE_NOISE;
    CHECK(named && tuning.after.assessment.noise_gain > 0.98 * tuning.limits.noise_gain);
}

static Identification measured_up_to(const Plant *model, const Plant *truth, double top_hz) {
    enum { POINTS = 300 };
    KnownPlant known = {"measured",
                        *model,
                        {5, top_hz},
                        frf_new(test_arena(), POINTS),
                        .model_std = NEW(test_arena(), double, POINTS)};
    for (int i = 0; i < POINTS; i++) {
        double hz = 5 * pow(top_hz / 5, i / (POINTS - 1.0));
        frf_add(&known.measured, hz, plant_response(truth, hz),
                0.001 * cabs(plant_response(truth, hz)));
    }
    return identification_of_known(&known);
}

Test(tuning, resonances_beyond_a_narrow_band_stay_stable_unseen) {
    Plant truth = trial_plant(), model = truth;
    model.mode_count = 0;
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&model, &present);
    Identification narrow = measured_up_to(&model, &truth, 60);
    request.plants = &narrow;
    request.present_known = false;
    Tuning tuning = tune(test_arena(), &request);
    const Margins *margins = &tuning.after.assessment.margins;
    CHECK(tuning.outcome == TUNING_PROPOSED &&
          assessed_on(&truth, &tuning.after.assessment.corrector).stable);
    CHECK(margins->crossovers[0].frequency_hz > 5 &&
          margins->crossovers[margins->crossover_count - 1].frequency_hz < 60);
}

Test(tuning, a_mode_that_is_inferred_above_the_band_is_not_relied_on) {
    Plant truth = trial_plant(), model = truth;
    truth.modes[1] = (Mode){500, 0.005, 0, 0};
    model.modes[1] = (Mode){470, 0.05, 0, 0};
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&model, &present);
    Identification narrow = measured_up_to(&model, &truth, 300);
    request.plants = &narrow;
    request.present_known = false;
    Tuning tuning = tune(test_arena(), &request);
    CHECK(tuning.outcome == TUNING_PROPOSED &&
          assessed_on(&truth, &tuning.after.assessment.corrector).stable);
}

Test(tuning, the_limits_hold_on_a_measurement_that_the_model_misses) {
    Plant truth = trial_plant(), model = truth;
    model.modes[0] = model.modes[1];
    model.mode_count = 1;
    model.gain *= 1.2;
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&model, &present);
    Identification poor = measured_up_to(&model, &truth, 4000);
    request.plants = &poor;
    request.present_known = false;
    Tuning tuning = tune(test_arena(), &request);
    CHECK(tuning.outcome == TUNING_PROPOSED && tuning.after.assessment.measured_peak <= 2);
    CHECK(assessed_on(&truth, &tuning.after.assessment.corrector).stable);
}

Test(tuning, every_law_with_a_loop_is_tuned) {
    static const char *const LAWS[] = {"PIDFFVelocity", "PIDDualFFVoltage", "SR1Acceleration",
                                       "XCD", "Agito"};
    for (size_t i = 0; i < COUNT_OF(LAWS); i++) {
        Corrector present;
        bool complete = false;
        Error error;
        Stage *stage = stage_from_words(text_format(
            test_arena(), "CorrectorType=%s CorrectorISRPeriod=%s", LAWS[i], i < 3 ? "1e-4" : ""));
        CHECK_OK(corrector_from_partial_stage(stage, &present, &complete, &error), error);
        Plant plant = trial_plant();
        plant.period_s = present.period_s;
        plant.drag_per_s = 200;
        TuningProblem request = usual_request(&plant, &present);
        request.present_known = false;
        request.effort = 0.1;
        CHECK(tuned_within_limits(&request).after.assessment.margins.crossover_hz > 30);
    }
}

Test(tuning, variable_gains_go_off_unless_they_are_kept) {
    Plant plant = trial_plant();
    Corrector present = trial_corrector();
    corrector_set(&present, "KForm", 0.1);
    corrector_set(&present, "GKP", 0.3);
    TuningProblem request = usual_request(&plant, &present);
    Tuning off = tuned_within_limits(&request);
    CHECK(off.variable_gains_off && value_after(&off, "GKP") == 0);
    request.kept = LAW_KEYS("KForm");
    Tuning kept = tuned_within_limits(&request);
    CHECK(value_after(&kept, "GKP") == 0.3);
}

Test(feedforward, a_quiet_jerk_time_is_a_whole_number_of_double_periods) {
    CHECK_NEAR(quiet_jerk_time_s(100, 0.005), 0.02, 1e-12);
    CHECK_NEAR(quiet_jerk_time_s(100, 0.04), 0.04, 1e-12);
    CHECK_NEAR(quiet_jerk_time_s(100, 0.041), 0.06, 1e-12);
}

Test(feedforward, a_notch_delays_by_its_closed_form) {
    Corrector notched =
        corrector_from_words("CorrectorType=PIDFFAcceleration KP=1 KI=1 KD=1 NotchFrequency1=100 "
                             "NotchBandwidth1=50 NotchGain1=0.2");
    CHECK_RELATIVE(notch_lag_s(&notched), 0.8 * 50 / (TWO_PI * 100 * 100), 1e-3);
}
