#include "base/numeric.h"
#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"
#include "tune/filter_loss.h"
#include "tune/knock.h"
#include "tune/measured_loop.h"

static const Limits USUAL = {2, 0.03, INFINITY, .rival_forms = NOTCH_FORMS_ALL - 1};
static const Plant MASS = {1e-4, BODY_INERTIA, 1, 1, .delay_s = 1e-4};

static Corrector pid(const char *words) {
    return corrector_from_words(text_format(
        test_arena(), "CorrectorType=PIDFFAcceleration AccelerationLimit=5000 KS=0.8 %s", words));
}

static Clause broken_on(const KnownPlant *known, const Corrector *corrector, Limits limits) {
    KnownPlant copy = *known;
    Assessment assessment = assess(&(PlantSet){&copy, 1, 1}, corrector, &limits, 3);
    return broken_clause(&assessment, &limits, 0);
}

Test(promise, each_notch_form_has_its_gain_and_its_width) {
    // For a gain of 0 the width is that at -3 dB: exactly so in the digital form.
    const double widths_hz[NOTCH_FORM_COUNT] = {20, 20, 40, 10, 20, 20};
    for (size_t form = 0; form < NOTCH_FORM_COUNT; form++) {
        Transfer deep = {.period_s = 1e-5}, shallow = deep;
        Biquad filters[] = {NOTCH_FORMS[form].design((Notch){200, 20, 0}, 1e-5),
                            NOTCH_FORMS[form].design((Notch){200, 20, 0.25}, 1e-5)};
        biquad_append(&filters[0], &deep);
        biquad_append(&filters[1], &shallow);
        double half = widths_hz[form] / 2, upper_hz = half + sqrt(square(half) + square(200));
        CHECK_RELATIVE(cabs(transfer_response(&deep, upper_hz)), M_SQRT1_2, 1e-3);
        CHECK_RELATIVE(cabs(transfer_response(&shallow, 200)), 0.25, 1e-3);
    }
}

Test(promise, an_unwarped_notch_lies_where_tustins_rule_puts_it) {
    Corrector corrector = pid("KP=1 KI=0 KD=0 NotchFrequency1=3000 NotchBandwidth1=300 "
                              "NotchGain1=0.1 Conventions=unwarped-notch");
    Transfer transfer;
    corrector.law->feedback(&corrector, &transfer);
    CHECK_RELATIVE(cabs(transfer_response(&transfer, atan(PI * 0.3) / (PI * 1e-4))), 0.1, 1e-9);
}

Test(promise, the_filters_loss_is_their_least_gain_below_the_crossover) {
    Corrector corrector =
        pid("KP=1 KI=0 KD=0 NotchFrequency1=50 NotchBandwidth1=30 NotchGain1=0.3");
    Transfer transfer;
    corrector.law->feedback(&corrector, &transfer);
    CHECK_RELATIVE(least_filter_gain(&transfer, 80), 0.3, 1e-4);
    CHECK_RELATIVE(least_filter_gain(&transfer, 40), cabs(transfer_response(&transfer, 40)), 1e-4);
}

Test(promise, a_loop_that_is_stable_only_at_full_gain_fails_the_knock) {
    Corrector plain = pid("KP=100000 KI=1e7 KD=600");
    Corrector lagging =
        pid("KP=3e6 KI=0 KD=12000 NotchFrequency1=20 NotchBandwidth1=1500 NotchGain1=0.02");
    CHECK(recovers_from_knocks(&MASS, &plain));
    CHECK(assessed_on(&MASS, &lagging).margins.stable && !recovers_from_knocks(&MASS, &lagging));
    lagging.limit = INFINITY;
    CHECK(!recovers_from_knocks(&MASS, &lagging));
}

// s^2 + 2 s + 1 leaves t exp(-t), which at 0.9 s is at its peak.
Test(promise, a_loop_that_is_too_slow_fails_the_knock) {
    Corrector slow = pid("KP=1 KI=0 KD=1");
    CHECK(broken_on(&(KnownPlant){.plant = MASS}, &slow, USUAL) == CLAUSE_KNOCK);
}

Test(promise, each_linear_clause_is_broken_by_a_tuning_that_keeps_the_earlier_ones) {
    KnownPlant mass = {.plant = MASS}, ringing = mass, bearing = mass;
    Corrector plain = pid("KP=30000 KI=1e6 KD=300");
    CHECK(broken_on(&mass, &plain, USUAL) == CLAUSE_NONE);
    CHECK(broken_on(&mass, &plain, (Limits){1.1, 0.03, INFINITY, .rival_forms = 0}) == CLAUSE_PEAK);
    CHECK(broken_on(&mass, &plain, (Limits){2, 0.03, 1e3, .rival_forms = 0}) == CLAUSE_NOISE);
    Corrector deep =
        pid("KP=30000 KI=1e6 KD=300 NotchFrequency1=400 NotchBandwidth1=200 NotchGain1=0.01");
    CHECK(broken_on(&mass, &deep, USUAL) == CLAUSE_NOTCH_FORM);
    Corrector low =
        pid("KP=30000 KI=1e6 KD=300 NotchFrequency1=4 NotchBandwidth1=1 NotchGain1=0.4");
    CHECK(broken_on(&mass, &low, USUAL) == CLAUSE_FILTER_LOSS);
    ringing.plant.mode_count = 1;
    ringing.plant.modes[0] = (Mode){400, 0.02, 0, 0};
    Corrector narrow =
        pid("KP=10000 KI=1e5 KD=200 NotchFrequency1=400 NotchBandwidth1=64 NotchGain1=0.25");
    CHECK(broken_on(&ringing, &narrow, (Limits){3, 0, INFINITY, .rival_forms = 0}) ==
          CLAUSE_WIDE_DRIFT);
    bearing.plant.coulomb = 100;
    bearing.plant.presliding = 1e-6; // a spring at 1600 Hz, where the delay has turned the phase
    CHECK(broken_on(&bearing, &plain, USUAL) == CLAUSE_STUCK);
}

typedef double complex Truth(double hz);

static Identification measured(const Plant *model, Truth *truth, double trusted_to_hz) {
    enum { POINTS = 300 };
    KnownPlant known = {"measured",
                        *model,
                        {3, trusted_to_hz},
                        frf_new(test_arena(), POINTS),
                        .model_std = NEW(test_arena(), double, POINTS)};
    for (int i = 0; i < POINTS; i++) {
        double hz = 3 * pow(1500, i / (POINTS - 1.0));
        frf_add(&known.measured, hz, truth(hz), 0.002 * cabs(truth(hz)));
    }
    return identification_of_known(&known);
}

static Plant resonant_mass(void) {
    Plant plant = MASS;
    plant.mode_count = 1;
    plant.modes[0] = (Mode){300, 0.03, 0, 0};
    return plant;
}

static double complex resonant_response(double hz) {
    Plant plant = resonant_mass();
    return plant_response(&plant, hz);
}

Test(promise, points_outside_the_trusted_band_can_contradict_the_model) {
    Identification blind = measured(&MASS, resonant_response, 100);
    Corrector soft = pid("KP=200 KI=0 KD=20"), stiff = pid("KP=30000 KI=1e6 KD=300");
    Plant truth = resonant_mass();
    CHECK(assessed_on(&truth, &soft).stable && !assessed_on(&truth, &stiff).stable);
    CHECK(broken_on(&blind.known, &soft, USUAL) == CLAUSE_NONE);
    CHECK(broken_on(&blind.known, &stiff, USUAL) == CLAUSE_MEASUREMENT);
}

Test(promise, nyquists_criterion_on_the_points_agrees_with_the_true_poles) {
    Identification blind = measured(&MASS, resonant_response, 4500);
    Response response = {MASS, correction_of(test_arena(), &blind.known), 1};
    Plant truth = resonant_mass();
    int stable = 0;
    for (int i = 0; i < 12; i++) {
        double kd = 20 * pow(1.3, i);
        Corrector corrector = pid(text_format(test_arena(), "KP=%g KI=%g KD=%g", kd * kd / 3,
                                              kd * kd * kd / (i % 2 ? 30 : 2), kd));
        Transfer transfer;
        corrector.law->feedback(&corrector, &transfer);
        bool expected = loop_margins(&truth, &transfer).stable;
        CHECK(response_margins(&response, &transfer).stable == expected);
        stable += expected;
    }
    CHECK(stable >= 3 && stable <= 6);
}

Test(promise, a_response_that_the_model_misses_is_tuned_as_measured) {
    Identification blind = measured(&MASS, resonant_response, 4500);
    Plant truth = resonant_mass();
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&truth, &present);
    double best = tune(test_arena(), &request).after.assessment.error;
    CHECK(blind.known.model_misses);
    request.plants = &blind;
    Tuning tuning = tune(test_arena(), &request);
    CHECK(tuning.outcome == TUNING_PROPOSED);
    Assessment ours = assessed_on(&truth, &tuning.after.assessment.corrector);
    CHECK(broken_clause(&ours, &USUAL, 0.02) == CLAUSE_NONE && ours.error < 1.5 * best);
}

// The worst that the doubt beyond a sweep allows for: any strength up to the rigid body's, with 0.5
// % damping.
Test(promise, a_tuning_from_a_short_sweep_bears_the_modes_that_it_missed) {
    Identification known =
        identification_of_known(&(KnownPlant){.plant = MASS, .band_hz = {3, 300}});
    known.departure.typical = 0;
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&MASS, &present);
    request.plants = &known;
    request.present_known = false;
    Tuning tuning = tune(test_arena(), &request);
    CHECK(tuning.outcome == TUNING_PROPOSED &&
          !corrector_has_notch(&tuning.after.assessment.corrector));
    CHECK(tuning.best.obstacles[0].kind == OBSTACLE_BAND);
    for (int i = 0; i < 24; i++) {
        Plant truth = resonant_mass();
        double hz = 450 * pow(1.1, i);
        truth.modes[0] = (Mode){hz, 0.005, i % 3 ? hz * (i % 3 == 1 ? 0.75 : 1.4) : 0, 0.005};
        CHECK(assessed_on(&truth, &tuning.after.assessment.corrector).stable);
    }
}

Test(promise, a_frame_mode_below_the_crossover_leaves_the_gentle_step_its_bandwidth) {
    Plant plant = trial_plant();
    plant.modes[0] = (Mode){18, 0.03, 17.4, 0.04};
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&plant, &present);
    Assessment gentle = tune(test_arena(), &request).gentle.assessment;
    CHECK(gentle.stable && gentle.peak <= GENTLE_PEAK && gentle.margins.crossover_hz > 30);
}

// The model has twice the true damping, which points 7 % to either side cannot show.
Test(promise, a_peak_between_two_points_may_be_sharper_than_the_model) {
    Plant truth = MASS, model = MASS;
    truth.mode_count = model.mode_count = 1;
    truth.modes[0] = (Mode){290, 0.005, 306, 0.005};
    model.modes[0] = (Mode){290, 0.012, 306, 0.012};
    KnownPlant known = {"sparse",
                        model,
                        {5, 4500},
                        frf_new(test_arena(), 40),
                        .model_std = NEW(test_arena(), double, 40)};
    for (int i = 0; i < 40; i++) {
        double hz = 270 * pow(1.19, i - 23);
        frf_add(&known.measured, hz, plant_response(&truth, hz),
                0.02 * cabs(plant_response(&truth, hz)));
    }
    Identification sparse = identification_of_known(&known);
    Corrector present = trial_corrector();
    TuningProblem request = usual_request(&model, &present);
    request.plants = &sparse;
    Tuning tuning = tune(test_arena(), &request);
    Assessment ours = assessed_on(&truth, &tuning.after.assessment.corrector);
    CHECK(tuning.outcome == TUNING_PROPOSED && broken_clause(&ours, &USUAL, 0.1) == CLAUSE_NONE);
}

Test(promise, a_piezo_that_is_measured_to_below_its_resonance_gets_a_slow_integrator) {
    Plant piezo = {1e-4, BODY_STIFF, 1, .mode_count = 1, .modes = {{1000, 0.02, 0, 0}}};
    Identification known =
        identification_of_known(&(KnownPlant){.plant = piezo, .band_hz = {20, 800}});
    Corrector present = corrector_from_words("CorrectorType=PIPosition KP=0 KI=1");
    TuningProblem request = usual_request(&piezo, &present);
    request.plants = &known;
    Tuning tuning = tune(test_arena(), &request);
    CHECK(tuning.outcome == TUNING_PROPOSED &&
          corrector_value(&tuning.after.assessment.corrector, "KI") > 20);
    piezo.modes[0].damping = 0.005;
    CHECK(assessed_on(&piezo, &tuning.after.assessment.corrector).stable);
}

Test(promise, a_notch_whose_frequency_is_kept_is_no_wider_than_any_other) {
    Corrector present = pid("KP=1 KI=1 KD=1 NotchFrequency1=100 NotchBandwidth1=50 NotchGain1=0.5");
    DesignSpace space = space_new(&present, LAW_KEYS("NotchFrequency1"));
    Corrector widest = space_corrector(&space, &(Knobs){{1, 1, 1, 0, 2000, 4000, 0.5}});
    CHECK(corrector_value(&widest, "NotchFrequency1") == 100 &&
          corrector_value(&widest, "NotchBandwidth1") == 500);
}

// So much delay leaves a crossover near 2 Hz, where the best integral swings for over a second.
Test(promise, a_slow_loop_gives_up_integral_to_come_back_from_a_knock) {
    Plant slow = {1e-3, BODY_INERTIA, 1, 0.1, .delay_s = 0.03};
    Corrector present = pid("KP=10 KI=1 KD=5 CorrectorISRPeriod=1e-3");
    TuningProblem request = usual_request(&slow, &present);
    Tuning tuning = tune(test_arena(), &request);
    CHECK(tuning.outcome == TUNING_PROPOSED);
    CHECK(recovers_from_knocks(&slow, &tuning.after.assessment.corrector) &&
          recovers_from_knocks(&slow, &tuning.gentle.assessment.corrector));
}

// With no drag and hardly any lag, the best linear loop has too little lead to come out of
// saturation.
Test(promise, a_fast_loop_gives_up_stiffness_to_come_back_from_a_knock) {
    Plant sliding = {125e-6,
                     BODY_INERTIA,
                     0.76,
                     .lag_hz = 1660,
                     .delay_s = 125e-6,
                     .mode_count = 1,
                     .modes = {{90, 0.029, 72, 0.024}}},
          sprung = sliding;
    sprung.stiffness_per_s2 = 9800;
    Corrector present = pid("KP=2000 KI=1e4 KD=100 CorrectorISRPeriod=125e-6");
    TuningProblem request = usual_request(&sliding, &present);
    Identification both[] = {request.plants[0],
                             identification_of_known(&(KnownPlant){.plant = sprung})};
    request.plants = both;
    request.plant_count = 2;
    Tuning tuning = tune(test_arena(), &request);
    CHECK(tuning.outcome == TUNING_PROPOSED && tuning.after.assessment.margins.crossover_hz > 30);
    CHECK(recovers_from_knocks(&sliding, &tuning.after.assessment.corrector) &&
          recovers_from_knocks(&sprung, &tuning.after.assessment.corrector));
}
