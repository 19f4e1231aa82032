#include "base/numeric.h"
#include "engine/mechanics.h"
#include "support/loop.h"
#include "support/support.h"

#define PID "CorrectorType=PIDFFAcceleration KP=20000 KI=500000 KD=220 KFeedForwardAcceleration=1 "

static const Plant MASS = {.period_s = 1e-4, .gain = 1};

// The position after `cycles` more of a steady output.
static double pushed(Mechanics *mechanics, double output, size_t cycles) {
    for (size_t k = 0; k < cycles; k++)
        mechanics_advance(mechanics, output);
    return mechanics_measure(mechanics);
}

Test(mechanics, a_delayed_push_gives_the_parabola) {
    Plant plant = {.period_s = 1e-4, .gain = 2, .delay_s = 3.5e-4};
    Mechanics mechanics = mechanics_start(test_arena(), &plant, 5, 0, 0);
    CHECK_NEAR(pushed(&mechanics, 30, 1000), 5 + 30 * square(0.1 - 3.5e-4), 1e-12);
}

Test(mechanics, friction_holds_then_slides_then_stops_for_good) {
    Plant plant = {
        .period_s = 1e-4, .gain = 1, .coulomb = 10, .static_friction = 15, .delay_s = 5e-5};
    Mechanics mechanics = mechanics_start(test_arena(), &plant, 0, 0, 0);
    CHECK(pushed(&mechanics, 14.9, 1000) == 0);
    // 20 over the friction for 0.1 s gives 2 units/s, which the friction takes away in 0.2 s.
    CHECK_NEAR(pushed(&mechanics, 30, 1000), 0.1, 2e-4);
    double rest = pushed(&mechanics, 0, 3000);
    CHECK_NEAR(rest, 0.3, 3e-4);
    CHECK(pushed(&mechanics, -14.9, 1000) == rest);
    CHECK(pushed(&mechanics, -15.1, 1000) < rest - 0.02);
}

Test(mechanics, the_load_follows_half_the_backlash_behind) {
    Plant plant = {
        .period_s = 1e-4, .body = BODY_STIFF, .gain = 1, .lag_hz = 1000, .backlash = 0.2};
    Mechanics mechanics = mechanics_start(test_arena(), &plant, 0, 0, 0);
    CHECK_NEAR(pushed(&mechanics, 1, 100), 0.9, 1e-9);
    CHECK_NEAR(pushed(&mechanics, 0.85, 100), 0.9, 1e-9);
    CHECK_NEAR(pushed(&mechanics, 0.5, 100), 0.6, 1e-9);
}

Test(mechanics, the_encoder_reads_in_steps_with_its_noise) {
    Plant plant = {.period_s = 1e-4, .gain = 1, .encoder_step = 1e-3, .sensor_noise_rms = 0.01};
    Mechanics mechanics = mechanics_start(test_arena(), &plant, 0, 0, 1);
    double readings[4000];
    for (size_t k = 0; k < COUNT_OF(readings); k++)
        readings[k] = mechanics_measure(&mechanics);
    CHECK_RELATIVE(array_rms(readings, COUNT_OF(readings)), 0.01, 0.04);
    CHECK_RELATIVE(array_grid_step(readings, COUNT_OF(readings)), 1e-3, 1e-6);
}

Test(simulation, a_sine_comes_back_as_the_frequency_responses_say) {
    Corrector corrector =
        corrector_from_words(PID "NotchFrequency1=400 NotchBandwidth1=200 NotchGain1=0.1");
    Plant plant = {.period_s = 1e-4,
                   .gain = 0.9,
                   .drag_per_s = 3,
                   .lag_hz = 1500,
                   .delay_s = 1.3e-4,
                   .mode_count = 1,
                   .modes = {{400, 0.05, 0, 0}}};
    Excitation sine = {EXCITE_SINE, 50, 100, 1};
    Simulation run = simulated(&(Scenario){&corrector, &plant, .excitation = &sine});
    double complex measured = 0;
    for (size_t k = 8000; k < 10000; k++)
        measured += run.position[k] * cexp(-I * TWO_PI * 50 * 1e-4 * (double)k) * I / (1000 * 100);
    Transfer transfer;
    corrector.law->feedback(&corrector, &transfer);
    double complex p = plant_response(&plant, 50);
    CHECK(cabs(measured * (1 + p * transfer_response(&transfer, 50)) / p - 1) < 1e-5);
}

Test(simulation, the_integral_holds_a_load_from_the_start_and_cogging_shows_in_the_output) {
    Corrector corrector = corrector_from_words(PID);
    Plant plant = MASS;
    plant.offset = 300;
    plant.cogging_count = 1;
    plant.cogging[0] = (Cogging){.period = 4, .amplitude = 20};
    Setpoints move = test_move(1, 1e-4);
    Simulation run = simulated(&(Scenario){&corrector, &plant, &move, .settle_s = 0.6});
    CHECK(array_peak(run.error, 200) < 1e-12);
    CHECK_NEAR(run.output[run.cycles - 1], 320, 1e-3);
}

Test(simulation, a_fatal_error_stops_the_run_and_saturation_is_counted) {
    Corrector corrector = corrector_from_words(PID "AccelerationLimit=100");
    Setpoints move = test_move(10, 1e-4);
    Simulation run = simulated(&(Scenario){&corrector, &MASS, &move, .fatal_error = 0.1});
    CHECK(run.fatal && run.saturated_cycles > 0 && isnan(run.motion_done_s));
    CHECK(run.error[run.cycles - 1] > 0.1 && run.error[run.cycles - 2] <= 0.1);
}

Test(simulation, an_unstable_loop_with_no_limit_ends_in_finite_numbers) {
    Corrector corrector = corrector_from_words(PID "KD=1e5");
    Setpoints move = test_move(1, 1e-4);
    Simulation run = simulated(&(Scenario){&corrector, &MASS, &move, .settle_s = 1});
    CHECK(run.diverged && isfinite(array_rms(run.output, run.cycles)));
}

Test(simulation, a_run_beyond_the_limit_is_refused) {
    Corrector corrector = corrector_from_words(PID);
    Simulation run;
    Error error;
    CHECK(!simulate(test_arena(), &(Scenario){&corrector, &MASS, .settle_s = 1e9}, &run, &error));
    CHECK_CONTAINS(error.message, "too long");
}

Test(simulation, a_stepper_with_a_short_pitch_is_corrected_only_with_an_encoder) {
    Plant plant = {.body = BODY_STIFF, .gain = 0.99, .lag_hz = 200};
    Setpoints move = test_move(2, 1e-4);
    Corrector blind = corrector_from_words("CorrectorType=NoEncoderPosition");
    Corrector seeing = corrector_from_words("CorrectorType=PIPosition KP=0 KI=12.5");
    Simulation run = simulated(&(Scenario){&blind, &plant, &move, .settle_s = 1});
    CHECK_NEAR(run.position[run.cycles - 1], 1.98, 1e-9);
    run = simulated(&(Scenario){&seeing, &plant, &move, .settle_s = 1});
    CHECK_NEAR(run.position[run.cycles - 1], 2, 1e-6);
}

// With the manual's settings: an error of 100 exp(-t / 50 ms) falls under 4 at 161 ms and its
// velocity under 100 at 150 ms; the mean is half a millisecond late and the check takes 100 ms.
Test(motion_done, waits_for_the_window_and_the_checking_time) {
    MotionDone rule;
    Error error;
    CHECK_OK(motion_done_from_stage(
                 stage_from_words(
                     "MotionDoneMode=VelocityAndPositionWindow MotionDonePositionThreshold=4 "
                     "MotionDoneVelocityThreshold=100 MotionDoneCheckingTime=0.1 "
                     "MotionDoneMeanPeriod=0.001 MotionDoneTimeout=0.5"),
                 &rule, &error),
             error);
    double errors[6000];
    for (size_t k = 0; k < COUNT_OF(errors); k++)
        errors[k] = 100 * exp(-(double)k / 500);
    Arrival arrival = {COUNT_OF(errors), 100, 1e-4, errors, errors};
    CHECK_NEAR(motion_done_time(&rule, &arrival), 0.05 * log(25) + 0.1005, 1.5e-4);
    rule.velocity_threshold = 20;
    CHECK_NEAR(motion_done_time(&rule, &arrival), 0.05 * log(100) + 0.1005, 1.5e-4);
    rule.timeout_s = 0.3;
    CHECK(isnan(motion_done_time(&rule, &arrival)));
    CHECK_NEAR(motion_done_time(&(MotionDone){0}, &arrival), 0.01, 1e-15);
}

static const double *signal_of(Excitation excitation, unsigned long seed) {
    return excitation_signal(test_arena(), &excitation, 1e-4, 20001, seed);
}

Test(excitation, the_four_signals_have_their_shapes) {
    CHECK_NEAR(signal_of((Excitation){EXCITE_SINE, 250, 3, 2}, 0)[10], 3, 1e-12);
    const double *step = signal_of((Excitation){EXCITE_STEP, 0, -3, 2}, 0);
    CHECK(step[0] == -3 && step[19999] == -3 && step[20000] == 0);
    // Uniform noise has a variance of 1/3, and the filter a noise bandwidth of 1.11 times its
    // cut-off.
    const double *noise = signal_of((Excitation){EXCITE_NOISE, 500, 3, 2}, 1);
    CHECK_RELATIVE(array_rms(noise, 20000), 3 * sqrt(1.11 * 500 / 5000 / 3), 0.05);
    CHECK(noise[99] == signal_of((Excitation){EXCITE_NOISE, 500, 3, 2}, 1)[99]);
    CHECK(noise[99] != signal_of((Excitation){EXCITE_NOISE, 500, 3, 2}, 2)[99]);
    const double *binary = signal_of((Excitation){EXCITE_BINARY, 443, 3, 2}, 1);
    for (size_t k = 0; k < 20000; k++)
        CHECK((binary[k] == 0 || binary[k] == 3) && binary[k] == binary[k - k % 10]);
    CHECK_NEAR(array_mean(binary, 20000), 1.5, 0.15);
}

Test(excitation, settings_outside_the_manuals_ranges_are_rejected) {
    static const Excitation BAD[] = {{EXCITE_SINE, 0.5, 1, 1},  {EXCITE_NOISE, 6000, 1, 1},
                                     {EXCITE_SINE, 4500, 1, 1}, {EXCITE_BINARY, 10, -1, 1},
                                     {EXCITE_STEP, 0, -11, 1},  {EXCITE_STEP, 0, 1, 0}};
    Error error;
    for (size_t i = 0; i < COUNT_OF(BAD); i++)
        CHECK(!excitation_check(&BAD[i], 10, 125e-6, &error));
    CHECK_OK(excitation_check(&(Excitation){EXCITE_STEP, 0, -10, 1}, 10, 125e-6, &error), error);
}
