#include "base/numeric.h"
#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"

#include <string.h>

static Identified check_recovers(const Shaking *shaking, bool with_excitation, double tolerance) {
    Axis axis = shaken(shaking);
    if (!with_excitation)
        axis.signal[ROLE_EXCITATION] = NULL;
    Identified result = identified(&axis, &shaking->corrector);
    CHECK_OK(result.answered, result.error);
    CHECK(result.found.known.plant.mode_count == shaking->plant.mode_count);
    CHECK_NEAR(plant_distance(&result.found.known.plant, &shaking->plant, 15, 700), 0, tolerance);
    CHECK(!findings_find(&result.findings, "outside-model-family"));
    return result;
}

static void check_signal(Signal signal, double tolerance) {
    Shaking shaking = usual_shaking();
    shaking.signal = signal;
    check_recovers(&shaking, true, tolerance);
    CHECK(check_recovers(&shaking, false, tolerance).found.instrument == INSTRUMENT_REBUILT);
}

Test(identify, noise) {
    check_signal(SIGNAL_NOISE, 0.01);
}

Test(identify, binary) {
    check_signal(SIGNAL_BINARY, 0.01);
}

Test(identify, multisine) {
    check_signal(SIGNAL_MULTISINE, 0.01);
}

Test(identify, chirp) {
    check_signal(SIGNAL_CHIRP, 0.01);
}

Test(identify, linear_chirp) {
    Shaking shaking = usual_shaking();
    shaking.signal = SIGNAL_LINEAR_CHIRP;
    CHECK(check_recovers(&shaking, true, 0.01).found.known.band_hz[0] < 15);
}

Test(identify, two_light_modes_three_per_cent_apart) {
    Shaking shaking = usual_shaking();
    shaking.plant.modes[0] = (Mode){400, 0.005, 390, 0.005};
    shaking.plant.modes[1] = (Mode){412, 0.005, 430, 0.005};
    shaking.duration_s = 4;
    check_recovers(&shaking, true, 0.03);
}

Test(identify, stepped_sine) {
    check_signal(SIGNAL_STEPPED_SINE, 0.02);
}

Test(identify, during_a_ramp_friction_is_only_an_offset) {
    Shaking shaking = usual_shaking();
    shaking.ramp_velocity = 30;
    shaking.plant.coulomb = shaking.plant.static_friction = 80;
    check_recovers(&shaking, false, 0.02);
}

Test(identify, open_loop_with_nothing_but_output_and_position) {
    Shaking shaking = usual_shaking();
    corrector_set(&shaking.corrector, "ClosedLoopStatus", 0);
    Axis axis = shaken(&shaking);
    axis.signal[ROLE_EXCITATION] = axis.signal[ROLE_SETPOINT] = NULL;
    Identified result = identified(&axis, NULL);
    CHECK(result.answered && result.found.instrument == INSTRUMENT_OUTPUT);
    CHECK_NEAR(plant_distance(&result.found.known.plant, &shaking.plant, 15, 700), 0, 0.01);
}

// Position over output would be pulled towards -1/C by a disturbance this strong.
Test(identify, a_strong_disturbance_adds_noise_but_no_bias) {
    Shaking shaking = usual_shaking();
    shaking.corrector = corrector_from_words("CorrectorType=PIDFFAcceleration KP=9000 KI=100000 "
                                             "KD=110 DerivativeFilterCutOffFrequency=150");
    shaking.plant.disturbance_rms = 100;
    shaking.duration_s = 6;
    Axis axis = shaken(&shaking);
    Identified result = identified(&axis, &shaking.corrector);
    CHECK_OK(result.answered, result.error);
    const Frf *frf = &result.found.known.measured;
    double squares = 0;
    for (size_t i = 0; i < frf->count; i++)
        squares +=
            square(cabs(frf->response[i] - plant_response(&shaking.plant, frf->frequency_hz[i])) /
                   frf->std[i]);
    CHECK_NEAR(sqrt(squares / (double)frf->count), 1, 0.15);
    CHECK_NEAR(result.found.body.inertia.value, 1 / shaking.plant.gain,
               3 * result.found.body.inertia.std);
    CHECK_NEAR(result.found.validation, 1, 0.2);
}

Test(identify, standard_errors_match_the_spread_over_seeds) {
    enum { SEEDS = 8 };
    double squares = 0;
    for (unsigned long seed = 0; seed < SEEDS; seed++) {
        Shaking shaking = usual_shaking();
        shaking.seed = seed;
        Identification found = check_recovers(&shaking, true, 0.015).found;
        squares +=
            square((found.body.inertia.value - 1 / shaking.plant.gain) / found.body.inertia.std);
        for (size_t i = 0; i < 2; i++)
            squares +=
                square((found.modes[i].frequency_hz.value - shaking.plant.modes[i].frequency_hz) /
                       found.modes[i].frequency_hz.std) +
                square((found.modes[i].damping.value - shaking.plant.modes[i].damping) /
                       found.modes[i].damping.std);
    }
    CHECK_NEAR(sqrt(squares / (5 * SEEDS)), 1, 0.35);
}

Test(identify, a_rigid_stage_gets_no_mode_and_a_fraction_of_delay_is_kept) {
    Shaking shaking = usual_shaking();
    shaking.plant.mode_count = 0;
    shaking.plant.delay_s = 1.4e-4;
    CHECK_NEAR(check_recovers(&shaking, true, 0.005).found.delay_s.value, 1.4e-4, 3e-6);
}

Test(identify, a_piezo_is_a_stiff_plant) {
    Shaking shaking = usual_shaking();
    shaking.corrector = corrector_from_words("CorrectorType=PIPosition KP=0 KI=20");
    shaking.plant = (Plant){1e-4,
                            BODY_STIFF,
                            0.9,
                            .lag_hz = 900,
                            .delay_s = 1e-4,
                            .mode_count = 1,
                            .modes = {{420, 0.03, 0, 0}},
                            .encoder_step = 1e-7};
    shaking.amplitude = 0.002;
    CHECK(check_recovers(&shaking, true, 0.005).found.known.plant.body == BODY_STIFF);
}

Test(identify, a_flexure_is_an_inertia_on_a_spring) {
    Shaking shaking = usual_shaking();
    shaking.plant.stiffness_per_s2 = square(TWO_PI * 45);
    shaking.plant.drag_per_s = 12;
    Axis axis = shaken(&shaking);
    Identified result = identified(&axis, &shaking.corrector);
    CHECK_OK(result.answered, result.error);
    CHECK_RELATIVE(sqrt(result.found.known.plant.stiffness_per_s2) / TWO_PI, 45, 0.005);
    CHECK_RELATIVE(result.found.body.inertia.value, 1 / shaking.plant.gain, 0.005);
    CHECK_NEAR(plant_distance(&result.found.known.plant, &shaking.plant, 10, 700), 0, 0.05);
}

Test(identify, friction_at_standstill_is_not_taken_for_damping) {
    Shaking shaking = usual_shaking();
    shaking.plant.coulomb = shaking.plant.static_friction = 30;
    Axis axis = shaken(&shaking);
    Identified result = identified(&axis, &shaking.corrector);
    CHECK_OK(result.answered, result.error);
    CHECK_RELATIVE(result.found.body.coulomb.value, 30, 0.15);
    CHECK(result.found.known.plant.drag_per_s < 20); // left in, it is about 100
    CHECK(findings_find(&result.findings, "stiction"));
}

static void check_refuses(const Axis *axis, const Corrector *corrector, const char *id) {
    Identified result = identified(axis, corrector);
    CHECK(!result.answered && result.error.kind == ERROR_NO_ANSWER);
    CHECK_CONTAINS(result.error.id, id);
    CHECK_CONTAINS(result.error.message, "PositionerExcitationSignalSet(Group1.Pos, 2, 2000, ");
}

Test(identify, refuses_the_inverse_of_the_corrector_whatever_it_is_told) {
    Shaking shaking = usual_shaking();
    shaking.signal = SIGNAL_NONE;
    shaking.plant.disturbance_rms = 100;
    Axis axis = shaken(&shaking);
    check_refuses(&axis, &shaking.corrector, "no-excitation");
    axis.signal[ROLE_EXCITATION] = NULL;
    check_refuses(&axis, &shaking.corrector, "no-excitation");
    Corrector other = corrector_from_words("CorrectorType=PIDFFAcceleration KP=4000 KI=1000 KD=70 "
                                           "NotchFrequency1=90 NotchBandwidth1=60 NotchGain1=0.2");
    check_refuses(&axis, &other, "no-excitation");
    check_refuses(&axis, NULL, "no-excitation");
    axis.signal[ROLE_SETPOINT] = NULL;
    check_refuses(&axis, NULL, "no-excitation");
}

Test(identify, refuses_too_little_excitation) {
    Shaking shaking = usual_shaking();
    shaking.amplitude = 1;
    Axis axis = shaken(&shaking);
    check_refuses(&axis, &shaking.corrector, "too-little-excitation");
}

Test(identify, refuses_a_stage_that_sticks) {
    Shaking shaking = usual_shaking();
    shaking.plant.coulomb = shaking.plant.static_friction = 150;
    Axis axis = shaken(&shaking);
    Identified result = identified(&axis, &shaking.corrector);
    CHECK(!result.answered);
    CHECK_CONTAINS(result.error.message, "tiction");
}

Test(identify, refuses_an_excitation_that_the_divisor_has_folded) {
    Shaking shaking = usual_shaking();
    Axis axis = shaken(&shaking);
    axis.rows /= 8;
    axis.period_s *= 8;
    for (Role role = 0; role < ROLE_COUNT; role++) {
        double *thinned = NEW(test_arena(), double, axis.rows);
        for (size_t i = 0; axis.signal[role] && i < axis.rows; i++)
            thinned[i] = axis.signal[role][8 * i];
        axis.signal[role] = axis.signal[role] ? thinned : NULL;
    }
    check_refuses(&axis, &shaking.corrector, "aliasing");
}

Test(identify, names_saturation_and_still_finds_the_plant) {
    Shaking shaking = usual_shaking();
    shaking.corrector.limit = 450;
    Identified result = check_recovers(&shaking, true, 0.01);
    CHECK_CONTAINS(findings_find(&result.findings, "saturation")->message,
                   "PositionerExcitationSignalSet");
}

Test(identify, says_when_the_configured_gains_were_not_in_force) {
    Shaking shaking = usual_shaking();
    Axis axis = shaken(&shaking);
    corrector_set(&shaking.corrector, "KP", 3500);
    Identified result = identified(&axis, &shaking.corrector);
    CHECK(result.answered && findings_find(&result.findings, "replay-mismatch"));
}

// A part of the output shows 4 ms before it acts, as no pole or zero can make it.
Test(identify, says_when_the_plant_is_outside_the_family) {
    Shaking shaking = usual_shaking();
    Axis axis = shaken(&shaking);
    double *echoing =
        arena_copy(test_arena(), axis.signal[ROLE_POSITION], axis.rows, sizeof(double));
    axis.rows -= 40;
    for (size_t i = 0; i < axis.rows; i++)
        echoing[i] += 0.15 * axis.signal[ROLE_POSITION][i + 40];
    axis.signal[ROLE_POSITION] = echoing;
    Identified result = identified(&axis, NULL);
    CHECK(result.answered && findings_find(&result.findings, "outside-model-family"));
}
