#include "base/numeric.h"
#include "base/random.h"
#include "calibrate/encoder.h"
#include "calibrate/pitch_ripple.h"
#include "support/support.h"

enum { COUNT = 4000 };
static const SincosCorrection PLANTED = {{0.04, -0.03, 0.06, -5}};
static const double NM_PER_RADIAN = 20000 / TWO_PI; // at a pitch of 20 µm

typedef struct {
    double sine[COUNT], cosine[COUNT], angle[COUNT];
    Random *random;
    Findings findings;
    Error error;
    EncoderCalibration result;
} Bench;

// Signals that `truth` corrects, by the formulas of Wizard 6.3.3 and 6.3.4 solved for the cosine.
static Bench *bench_new(SincosCorrection truth, double periods, double noise, unsigned long seed) {
    Bench *bench = NEW(test_arena(), Bench, 1);
    bench->random = random_new(test_arena(), seed);
    bench->findings.arena = test_arena();
    const double *value = truth.value;
    double start = random_uniform(bench->random, 0, TWO_PI);
    for (size_t i = 0; i < COUNT; i++) {
        double angle = bench->angle[i] = start + TWO_PI * periods * (double)i / COUNT;
        bench->sine[i] = value[0] + 0.5 * sin(angle) + random_normal(bench->random, noise);
        bench->cosine[i] = value[1] + 0.5 / (1 + value[2]) * cos(angle + value[3] * PI / 180) +
                           random_normal(bench->random, noise);
    }
    return bench;
}

static bool calibrate_with(Bench *bench, Reference reference) {
    EncoderCapture capture = {
        {COUNT, bench->sine, bench->cosine}, .volts_per_unit = 1, .reference = reference};
    return encoder_calibrate(test_arena(), &capture, &bench->result, &bench->findings,
                             &bench->error);
}

static bool calibrate(Bench *bench) {
    return calibrate_with(bench, (Reference){0});
}

static void check_planted(Bench *bench, double fraction, const char *finding) {
    CHECK_OK(calibrate(bench), bench->error);
    for (size_t term = 0; term < SINCOS_TERMS; term++)
        CHECK_RELATIVE(bench->result.correction.value[term], PLANTED.value[term], fraction);
    CHECK(finding ? findings_find(&bench->findings, finding) != NULL : bench->findings.count == 0);
}

Test(encoder, exact_signals_give_the_planted_values) {
    check_planted(bench_new(PLANTED, 20, 0, 1), 1e-6, NULL);
}

// Features 11.1 gives 63.5 nm and 33 nm; the closed forms are 2 asin(0.01) and 2 asin(0.01 / 1.99).
Test(encoder, one_percent_errors_give_the_manuals_nanometres) {
    Bench *offset = bench_new((SincosCorrection){{0.005}}, 7.3, 0, 1);
    CHECK_OK(calibrate(offset), offset->error);
    CHECK_NEAR(offset->result.before.peak_to_peak * NM_PER_RADIAN, 63.66, 0.01);
    CHECK_NEAR(offset->result.before.harmonic[0], 0.01, 1e-8);
    CHECK_NEAR(offset->result.after_rad, 0, 1e-8);
    Bench *gain = bench_new((SincosCorrection){{0, 0, -0.01}}, 7.3, 0, 1);
    CHECK_OK(calibrate(gain), gain->error);
    CHECK_RELATIVE(gain->result.before.peak_to_peak, 2 * asin(0.01 / 1.99), 1e-4);
}

Test(encoder, standard_errors_match_the_scatter_of_the_results) {
    enum { SEEDS = 8 };
    double errors[SEEDS * SINCOS_TERMS];
    for (size_t seed = 0; seed < SEEDS; seed++) {
        Bench *bench = bench_new(PLANTED, seed % 2 ? 9.4 : 0.7, 0.004, seed + 1);
        CHECK_OK(calibrate(bench), bench->error);
        for (size_t term = 0; term < SINCOS_TERMS; term++)
            errors[seed * SINCOS_TERMS + term] =
                (bench->result.correction.value[term] - PLANTED.value[term]) /
                bench->result.std[term];
    }
    CHECK_NEAR(array_rms(errors, COUNT_OF(errors)), 1, 0.35);
}

Test(encoder, dropouts_and_spikes_are_named_and_do_not_move_the_fit) {
    for (unsigned long kind = 0; kind < 4; kind++) {
        Bench *bench = bench_new(PLANTED, 11.3, 0.002, kind + 1);
        for (size_t i = 0; i < COUNT; i++) {
            if (random_uniform(bench->random, 0, 1) > 0.25)
                continue;
            const double sine_level[] = {0, 0, 0.4, random_uniform(bench->random, -9, 9)};
            const double cosine_level[] = {0, 1, 0.4, random_uniform(bench->random, -9, 9)};
            bench->sine[i] *= sine_level[kind];
            bench->cosine[i] *= cosine_level[kind];
        }
        check_planted(bench, 0.01, kind < 3 ? "dropouts" : "spikes");
    }
}

Test(encoder, a_gradual_dropout_is_followed_to_its_edges) {
    Bench *bench = bench_new(PLANTED, 4.2, 0.002, 5);
    for (size_t i = 0; i < 800; i++) {
        double level = 1 - 0.9 * square(sin(PI * (double)i / 800));
        bench->sine[1000 + i] *= level;
        bench->cosine[1000 + i] *= level;
    }
    bench->sine[7] = NAN;
    check_planted(bench, 0.01, "dropouts");
}

Test(encoder, clipping_is_named_even_when_it_flattens_most_of_the_figure) {
    Bench *bench = bench_new(PLANTED, 11.3, 0.0005, 1);
    for (size_t i = 0; i < COUNT; i++) {
        bench->sine[i] = clamp(bench->sine[i], -0.42, 0.42);
        bench->cosine[i] = clamp(bench->cosine[i], -0.42, 0.42);
    }
    check_planted(bench, 0.01, "clipping");
}

Test(encoder, a_long_rest_does_not_outvote_the_move) {
    Bench *bench = bench_new(PLANTED, 30.1, 0.001, 1);
    double sine = bench->sine[0], cosine = bench->cosine[0];
    for (size_t i = 0; i < COUNT * 9 / 10; i++) {
        bench->sine[i] = sine + random_normal(bench->random, 0.001);
        bench->cosine[i] = cosine + random_normal(bench->random, 0.001);
    }
    check_planted(bench, 0.01, NULL);
}

Test(encoder, short_arcs_and_a_stage_at_rest_are_refused) {
    const double periods[] = {0, 0.05, 0.25, 0.4, COUNT / 4.0};
    for (size_t i = 0; i < COUNT_OF(periods); i++) {
        Bench *bench = bench_new(PLANTED, periods[i], 0.002, i + 1);
        CHECK(!calibrate(bench) && bench->error.kind == ERROR_NO_ANSWER);
        CHECK_CONTAINS(bench->error.id, "short-arc");
    }
}

Test(encoder, a_value_beyond_the_range_is_not_loadable) {
    Bench *bench = bench_new((SincosCorrection){{0.12, 0, 0, 3}}, 5, 0.001, 1);
    CHECK_OK(calibrate(bench), bench->error);
    CHECK(!bench->result.loadable && !bench->result.in_range[0] && bench->result.in_range[3]);
    CHECK(findings_find(&bench->findings, "out-of-range"));
}

// A third harmonic h on both signals leaves an error of h sin(4 a).
Test(encoder, what_no_ellipse_removes_agrees_with_the_reference) {
    Bench *bench = bench_new((SincosCorrection){{0.02}}, 6.4, 0.0005, 1);
    double reference[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        bench->sine[i] += 0.005 * sin(3 * bench->angle[i]);
        bench->cosine[i] -= 0.005 * cos(3 * bench->angle[i]);
        reference[i] = 3 - 0.02 * bench->angle[i] / TWO_PI;
    }
    CHECK_OK(calibrate_with(bench, (Reference){.values = reference}), bench->error);
    const EncoderCalibration *result = &bench->result;
    CHECK_RELATIVE(result->distortion.harmonic[3], 0.01, 0.02);
    CHECK_RELATIVE(result->reference.after.harmonic[3], 0.01, 0.02);
    CHECK_RELATIVE(result->reference.before.peak_to_peak, result->before.peak_to_peak, 0.02);
    CHECK_RELATIVE(result->reference.periods_per_unit, -50.0, 1e-4);
    CHECK(!result->worse);
}

Test(encoder, a_rounder_figure_with_a_worse_angle_is_caught) {
    Bench *bench = bench_new((SincosCorrection){0}, 1, 0.0005, 1);
    for (size_t i = 0; i < COUNT; i++) {
        bench->sine[i] *= 1 + 0.03 * cos(bench->angle[i]);
        bench->cosine[i] *= 1 + 0.03 * cos(bench->angle[i]);
    }
    CHECK_OK(calibrate_with(bench, (Reference){.values = bench->angle}), bench->error);
    CHECK(bench->result.worse && !bench->result.loadable);
}

Test(encoder, the_pitch_ties_a_reference_to_signals_sampled_slower_than_they_turn) {
    Bench *bench = bench_new(PLANTED, 1.37 * COUNT, 0.0005, 1);
    CHECK_OK(calibrate_with(bench, (Reference){bench->angle, TWO_PI, 0}), bench->error);
    CHECK(bench->result.reference.known);
    CHECK_NEAR(bench->result.reference.after.rms, 0.001, 0.0002);
}

// Out and back at `speed` pitches a row, with the position lagging by many pitches.
static bool ripple_at(double speed, double noise, PitchRipple *ripple, Error *error) {
    const double pitch = 0.004;
    double *setpoint = NEW(test_arena(), double, COUNT),
           *position = NEW(test_arena(), double, COUNT);
    Random *random = random_new(test_arena(), 3);
    for (size_t i = 0; i < COUNT; i++) {
        double from_turn = (double)i - COUNT / 2.0;
        setpoint[i] = -pitch * speed * fabs(from_turn);
        double x = setpoint[i] + 0.03 * sign_of(from_turn), angle = TWO_PI * x / pitch;
        position[i] =
            x + 2e-5 * sin(angle + 1) + 8e-6 * cos(2 * angle) + random_normal(random, noise);
    }
    Axis axis = {.rows = COUNT,
                 .period_s = 1e-4,
                 .signal = {[ROLE_SETPOINT] = setpoint, [ROLE_POSITION] = position}};
    return pitch_ripple_estimate(test_arena(), &axis, pitch, ripple, NULL, error);
}

Test(encoder, ripple_at_constant_velocity_is_found_even_when_aliased) {
    const double speeds[] = {0.031, 0.17, 2.29}, noises[] = {0, 5e-6, 5e-6};
    for (size_t i = 0; i < COUNT_OF(speeds); i++) {
        PitchRipple ripple;
        Error error;
        CHECK_OK(ripple_at(speeds[i], noises[i], &ripple, &error), error);
        CHECK_NEAR(ripple.amplitude[0], 2e-5, 4e-7);
        CHECK_NEAR(ripple.amplitude[1], 8e-6, 4e-7);
    }
}

Test(encoder, ripple_is_refused_at_rest_and_in_step_with_the_scale) {
    PitchRipple ripple;
    Error error;
    CHECK(!ripple_at(0, 1e-6, &ripple, &error));
    CHECK_CONTAINS(error.id, "no-constant-velocity");
    CHECK(!ripple_at(0.5, 1e-6, &ripple, &error));
    CHECK_CONTAINS(error.id, "aliased");
}
