#include "base/numeric.h"
#include "base/random.h"
#include "support/loop.h"
#include "support/support.h"

#define ACCELERATION "CorrectorType=PIDFFAcceleration KP=0 KI=0 KD=0 "

static double one_step(const char *words, Cycle cycle) {
    Corrector corrector = corrector_from_words(words);
    Servo servo = servo_start(&corrector);
    return servo_step(&servo, &cycle);
}

// Every value that shapes the feedback, at random; the limits and dead zones stay off.
static Corrector random_corrector(const Law *law, Random *random) {
    static const struct {
        const char *key;
        double low, high;
    } RANGES[] = {
        {"KP", 1, 1e3},
        {"KI", 1, 1e3},
        {"KD", 0.01, 10},
        {"KV", 0.1, 100},
        {"PosGain", 10, 500},
        {"VelocityKP", 0.1, 10},
        {"VelocityKI", 10, 500},
        {"IntegrationTime", 0.01, 100},
        {"DerivativeFilterCutOffFrequency", 200, 6000},
        {"ObserverFrequency", 200, 4000},
        {"NotchFrequency1", 100, 4000},
        {"NotchBandwidth1", 50, 1000},
        {"NotchGain1", 0.05, 1},
        {"NotchFrequency2", 100, 4000},
        {"NotchBandwidth2", 50, 1000},
        {"NotchGain2", 0.05, 1},
        {"GKP", 0.1, 3},
        {"GKI", 0.1, 3},
        {"GKD", 0.1, 3},
        {"KForm", 1e6, 1e7},
        {"BQB0", 0.1, 1},
        {"BQB1", 0.1, 1},
        {"BQA1", 0.1, 1},
        {"BQA2", 0.2, 0.8},
        {"BQ2B0", 0.1, 1},
        {"BQ2B2", 0.1, 1},
        {"BQ2A2", 0.1, 0.8},
        {"LI", 1e9, 1e10},
        {"ClosedLoopStatus", 1, 1},
        {"EnableBiquad1", 1, 1},
        {"EnableBiquad2", 1, 1},
    };
    Corrector corrector = {.law = law, .period_s = 1e-4, .limit = INFINITY};
    for (size_t i = 0; i < COUNT_OF(RANGES); i++)
        corrector_set(&corrector, RANGES[i].key,
                      random_log_uniform(random, RANGES[i].low, RANGES[i].high));
    do
        corrector.conventions = (unsigned)random_index(random, CONVENTIONS_ALL + 1) & law->rivals;
    while (!conventions_compatible(corrector.conventions));
    return corrector;
}

// The z-transform of the response to an impulse, taken outside the unit circle so that it
// converges.
static double complex stepped_response(const Corrector *corrector, double complex step_back) {
    const double impulse = 1e-6;
    Servo servo = servo_start(corrector);
    double complex sum = 0, power = 1;
    for (size_t k = 0; k < 3000; k++) {
        sum += servo_step(&servo, &(Cycle){.error = k == 0 ? impulse : 0}) * power;
        power *= step_back;
    }
    return sum / impulse;
}

Test(law, each_step_function_agrees_with_its_transfer_function) {
    Random *random = random_new(test_arena(), 3);
    for (size_t i = 0; law_at(i); i++) {
        for (int trial = 0; trial < 40; trial++) {
            Corrector corrector = random_corrector(law_at(i), random);
            Transfer transfer;
            corrector.law->feedback(&corrector, &transfer);
            double complex step_back = 0.99 * cexp(-I * random_log_uniform(random, 1e-3, PI)),
                           expected = 1;
            for (size_t s = 0; s < transfer.count; s++)
                expected *= section_at(&transfer.sections[s], step_back);
            CHECK_NEAR(cabs(stepped_response(&corrector, step_back) - expected), 0,
                       1e-8 * cabs(expected));
        }
    }
}

static double complex response_of(const char *words, double frequency_hz) {
    Corrector corrector = corrector_from_words(words);
    Transfer transfer;
    corrector.law->feedback(&corrector, &transfer);
    return transfer_response(&transfer, frequency_hz);
}

Test(law, a_notch_has_its_gain_at_its_centre_and_its_bandwidth_at_half_power) {
    const char *words = ACCELERATION "KP=1 NotchFrequency1=200 NotchBandwidth1=20 NotchGain1=0.01";
    CHECK_NEAR(cabs(response_of(words, 200)), 0.01, 1e-12);
    CHECK_NEAR(cabs(response_of(words, 210.25)), sqrt(0.5), 0.002);
    CHECK_NEAR(cabs(response_of(words, 190.25)), sqrt(0.5), 0.002);
}

Test(law, the_derivative_filter_is_off_from_half_the_servo_rate) {
    CHECK(response_of(ACCELERATION "KD=1 DerivativeFilterCutOffFrequency=5000", 900) ==
          response_of(ACCELERATION "KD=1", 900));
    CHECK_RELATIVE(cabs(response_of(ACCELERATION "KD=1 DerivativeFilterCutOffFrequency=900", 900)),
                   sqrt(0.5) * cabs(response_of(ACCELERATION "KD=1", 900)), 1e-12);
}

Test(law, slow_signals_see_the_continuous_laws) {
    double complex s = TWO_PI * I;
    double complex pid = 300 + 2000 / s + 40 * s, cascade = (100 + s) * 0.1 * (1 + 300 / s);
    CHECK(cabs(response_of(ACCELERATION "KP=300 KI=2000 KD=40", 1) / pid - 1) < 1e-3);
    CHECK(cabs(response_of(
                   "CorrectorType=SR1Acceleration KP=300 KI=2000 KV=40 ObserverFrequency=2000", 1) /
                   pid -
               1) < 1e-3);
    CHECK(cabs(response_of("CorrectorType=XCD KP=100 KV=0.1 KI=300", 1) / cascade - 1) < 1e-3);
    CHECK(cabs(response_of("CorrectorType=Agito PosGain=100 VelocityKP=0.1 VelocityKI=300", 1) /
                   cascade -
               1) < 1e-3);
}

// The figure of the manuals: KP = 2 and GKP = 10 give 22 on the target and 12 at KForm from it.
Test(law, variable_gains_follow_the_manual) {
    const char *words = ACCELERATION "KP=2 GKP=10 KForm=10";
    CHECK_NEAR(one_step(words, (Cycle){.error = 1, .setpoint = 1}), 22, 1e-12);
    CHECK_NEAR(one_step(words, (Cycle){.error = 1, .setpoint = -9}), 12, 1e-12);
    CHECK_NEAR(one_step(ACCELERATION "KP=2 GKP=10 KForm=0", (Cycle){.error = 1, .setpoint = 1}), 2,
               0);
}

static double after_steady_error(const char *words, size_t cycles) {
    Corrector corrector = corrector_from_words(words);
    Servo servo = servo_start(&corrector);
    double output = 0;
    for (size_t k = 0; k < cycles; k++)
        output = servo_step(&servo, &(Cycle){.error = 1});
    return output;
}

Test(law, the_integral_is_limited_by_ks_and_leaks_over_the_integration_time) {
    CHECK_NEAR(after_steady_error(ACCELERATION "KI=1e4 KS=0.5 AccelerationLimit=100", 1000), 50, 0);
    CHECK_NEAR(after_steady_error(ACCELERATION "KI=1e4 KP=70 KS=0.5 AccelerationLimit=100", 1000),
               100, 0);
    CHECK_NEAR(after_steady_error(ACCELERATION "KI=100 IntegrationTime=0.01", 5000), 1, 1e-9);
    CHECK_NEAR(after_steady_error("CorrectorType=XCD KP=100 KV=0.01 KI=300 LI=20", 5000), 21, 1e-9);
}

Test(law, each_corrector_has_its_feedforward_in_closed_and_in_open_loop) {
    Cycle cycle = {.setpoint = 7, .velocity = -2, .acceleration = 30, .jerk = 500};
    const char *gains = "KP=0 KI=0 KD=0 KFeedForwardVelocity=0.5 KFeedForwardAcceleration=0.1 "
                        "KFeedForwardJerk=0.01 Friction=4 KFeedForwardVelocityOpenLoop=3";
    static const struct {
        const char *type;
        double closed, open;
    } CASES[] = {{"PIDFFVelocity", -1, -2},
                 {"PIDFFAcceleration", 8, 30},
                 {"PIDDualFFVoltage", -2, -6},
                 {"PIPosition", 7, 7},
                 {"NoEncoderPosition", 7, 7}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *words = text_format(test_arena(), "CorrectorType=%s %s", CASES[i].type, gains);
        cycle.error = 0;
        CHECK_NEAR(one_step(words, cycle), CASES[i].closed, 1e-12);
        cycle.error = 1;
        CHECK_NEAR(
            one_step(text_format(test_arena(), "%s KP=9 ClosedLoopStatus=Opened", words), cycle),
            CASES[i].open, 1e-12);
    }
}

Test(law, the_dead_band_acts_only_after_the_profile) {
    const char *words = ACCELERATION "KP=10 DeadBandThreshold=0.5";
    CHECK_NEAR(one_step(words, (Cycle){.error = 0.4}), 0, 0);
    CHECK_NEAR(one_step(words, (Cycle){.error = 0.6}), 6, 1e-12);
    CHECK_NEAR(one_step(words, (Cycle){.error = 0.4, .target = 1}), 4, 1e-12);
}

Test(law, the_xcd_parks_within_dzmin_and_wakes_beyond_dzmax_after_the_blackout) {
    Corrector corrector = corrector_from_words(
        "CorrectorType=XCD KP=100 KV=0.001 KI=0 DZMIN=1 DZMAX=3 BLOUT=2 FRN=10");
    Servo servo = servo_start(&corrector);
    static const double ERRORS[] = {2, 1, -9, -9, -2}, DRIVEN[] = {1, 0, 0, 0, 0};
    for (size_t k = 0; k < COUNT_OF(ERRORS); k++)
        CHECK((servo_step(&servo, &(Cycle){.error = ERRORS[k]}) != 0) == DRIVEN[k]);
    CHECK_NEAR(servo_step(&servo, &(Cycle){.error = -4}), 0.001 * (-400 - 2 / 50e-6) - 10, 1e-9);
}

Test(law, the_xcd_presets_its_integral_and_drops_the_feedforward_near_the_target) {
    const char *words = "CorrectorType=XCD KP=0 KV=2 KI=0 FRP=11 FRN=-13 ZFF=0.05";
    CHECK_NEAR(one_step(words, (Cycle){.velocity = 5, .target = 1}), 21, 1e-12);
    CHECK_NEAR(one_step(words, (Cycle){.velocity = -5, .target = -1}), -23, 1e-12);
    CHECK_NEAR(one_step(words, (Cycle){.velocity = 5, .target = 0.04}), 11, 1e-12);
    CHECK_NEAR(one_step("CorrectorType=XCD KP=0 KV=50 KI=0 DOL=60", (Cycle){.velocity = 5}), 60, 0);
}

Test(law, agito_feeds_forward_its_tracking_factor) {
    CHECK_NEAR(one_step("CorrectorType=Agito PosGain=0 VelocityKP=2 VelocityKI=0 VelTrackFact=512",
                        (Cycle){.velocity = 5}),
               5, 1e-12);
}

Test(law, values_that_cannot_be_run_are_named) {
    static const char *const CASES[][2] = {
        {"KP=1", "CorrectorType is needed"},
        {"CorrectorType=NO_CORRECTOR", "PIDFFVelocity"},
        {ACCELERATION, "CorrectorISRPeriod"},
        {ACCELERATION "CorrectorISRPeriod=100", "not a servo period"},
        {"CorrectorType=PIPosition CorrectorISRPeriod=1e-4 KP=0", "KI"},
        {ACCELERATION "CorrectorISRPeriod=1e-4 NotchFrequency2=6000",
         "NotchFrequency2 = 6000 is above"},
        {ACCELERATION "CorrectorISRPeriod=1e-4 AccelerationLimit=0", "AccelerationLimit"},
        {ACCELERATION "CorrectorISRPeriod=1e-4 ClosedLoopStatus=Ajar", "neither"},
        {ACCELERATION "CorrectorISRPeriod=1e-4 Conventions=late", "late-integral"},
        {ACCELERATION "CorrectorISRPeriod=1e-4 Conventions=late-integral,trapezoid-integral",
         "two forms"},
        {"CorrectorType=XCD KP=1 KV=1 KI=1 BQ2A1=-1.5", "unstable"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Corrector corrector;
        Error error;
        CHECK(!corrector_from_stage(stage_from_words(CASES[i][0]), &corrector, &error));
        CHECK_CONTAINS(error.message, CASES[i][1]);
    }
}

Test(law, a_partial_stage_needs_only_a_type_and_a_period) {
    for (size_t i = 0; law_at(i); i++) {
        const char *words =
            text_format(test_arena(), "CorrectorType=%s CorrectorISRPeriod=1e-4", law_at(i)->name);
        Corrector corrector;
        Error error;
        bool complete = false;
        CHECK_OK(
            corrector_from_partial_stage(stage_from_words(words), &corrector, &complete, &error),
            error);
        CHECK(complete == !corrector.law->keys[0]);
    }
}
