// The kind of body, many modes, and what the result says of modes that it cannot see.
#include "base/numeric.h"
#include "base/random.h"
#include "support/loop.h"
#include "support/support.h"
#include "support/trial_stage.h"

#define QUICK "--no-report --json -o out"

// A synthetic table from 10 Hz up, with 0.3 % of noise. The response is early by `lead_s`, and
// multiplied by 1 + ripple cos(2 pi f / 40 Hz).
static void write_table(const Plant *plant, double top_hz, double lead_s, double ripple) {
    enum { POINTS = 400 };
    Random *random = random_new(test_arena(), 3);
    Text text = {.arena = test_arena()};
    text_printf(&text, "frequency_hz,re,im,std\n");
    for (int i = 0; i < POINTS; i++) {
        double hz = 10 * pow(top_hz / 10, i / (POINTS - 1.0));
        double complex exact = plant_response(plant, hz) * cexp(I * TWO_PI * hz * lead_s) *
                               (1 + ripple * cos(TWO_PI * hz / 40));
        double std = 0.003 * cabs(exact), re = random_normal(random, std / M_SQRT2),
               im = random_normal(random, std / M_SQRT2);
        text_printf(&text, "%.7g,%.7g,%.7g,%.3g\n", hz, creal(exact) + re, cimag(exact) + im, std);
    }
    scratch_write("table.csv", text.bytes);
}

static void check_mode(json_t *result, size_t index, double hz, double tolerance) {
    CHECK_RELATIVE(
        json_number_at(result, text_format(test_arena(), "modes[%zu].frequency_hz", index)), hz,
        tolerance);
}

Test(model_choice, a_piezo_with_twelve_modes_and_zeros_on_both_sides) {
    Plant plant = {1e-4, BODY_STIFF, 2, .lag_hz = 1500, .delay_s = 3e-4, .mode_count = 12};
    for (size_t i = 0; i < plant.mode_count; i++) {
        double hz = 300 * pow(1.19, (double)i);
        plant.modes[i] =
            (Mode){hz, 0.015, i ? hz * (i % 2 ? 0.93 : 1.06) : 0, i % 3 ? 0.02 : -0.03};
    }
    write_table(&plant, 2400, 0, 0);
    Run run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK_EXIT(run, 0);
    CHECK(json_array_size(json_at(run.json, "modes")) == plant.mode_count);
    for (size_t i = 0; i < plant.mode_count; i++)
        check_mode(run.json, i, plant.modes[i].frequency_hz, 1e-3);
    CHECK(json_number_at(run.json, "modes[3].zero_damping") < 0);
    CHECK_CONTAINS(json_string_at(json_file(scratch_path("out/plant.json")), "body"), "stiff");
}

Test(model_choice, a_mass_on_a_soft_spring_keeps_its_inertia) {
    Shaking shaking = usual_shaking();
    shaking.plant.stiffness_per_s2 = square(TWO_PI * 5);
    shaking.duration_s = 4;
    Axis axis = shaken(&shaking);
    Identification found = identified(&axis, NULL).found;
    CHECK(found.known.plant.body == BODY_INERTIA && found.known.plant.mode_count == 2);
    CHECK_RELATIVE(found.body.inertia.value, 1 / shaking.plant.gain, 0.005);
    CHECK_RELATIVE(found.known.plant.stiffness_per_s2, shaking.plant.stiffness_per_s2, 0.1);
}

Test(model_choice, a_motor_is_an_inertia_whatever_the_corrector) {
    Plant plant = trial_plant();
    write_table(&plant, 1500, 0, 0);
    Run run =
        RUN_STAGELAB("identify table.csv --period 1e-4 --set CorrectorType=PIPosition " QUICK);
    CHECK_RELATIVE(json_number_at(run.json, "rigid_body.inertia"), 1 / plant.gain, 0.002);
}

Test(model_choice, light_damping_in_a_short_capture_has_honest_errors) {
    enum { SEEDS = 8 };
    double squares = 0;
    for (unsigned long seed = 0; seed < SEEDS; seed++) {
        Shaking shaking = usual_shaking();
        shaking.plant.modes[0].damping = 0.003;
        shaking.duration_s = 1;
        shaking.seed = seed;
        Axis axis = shaken(&shaking);
        ModeEstimate mode = identified(&axis, NULL).found.modes[0];
        squares += square((mode.damping.value - 0.003) / mode.damping.std) +
                   square((mode.frequency_hz.value - 180) / mode.frequency_hz.std);
    }
    CHECK_NEAR(sqrt(squares / (2 * SEEDS)), 1, 0.45);
}

// What the result says could hide is true: twice that is found.
Test(model_choice, a_mode_above_the_stated_size_does_not_hide) {
    Plant plant = trial_plant();
    write_table(&plant, 1500, 0, 0);
    Run without = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK(json_finding(without.json, "mode-could-hide"));
    double hz = json_number_at(without.json, "unseen_modes[2].worst_hz");
    double peak = 2 * json_number_at(without.json, "unseen_modes[2].peak_percent") / 100;
    CHECK(peak < 0.1);
    plant.modes[plant.mode_count++] = (Mode){hz, 0.005, hz * (1 + 0.005 * peak), 0.005};
    write_table(&plant, 1500, 0, 0);
    check_mode(RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK).json, 0, hz, 0.01);
}

Test(model_choice, the_flank_of_a_mode_beyond_the_data_is_named) {
    Plant plant = trial_plant();
    write_table(&plant, 400, 0, 0);
    CHECK(json_finding(RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK).json,
                       "resonance-beyond-band"));
    write_table(&plant, 1500, 0, 0);
    CHECK(!json_finding(RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK).json,
                        "resonance-beyond-band"));
}

Test(model_choice, band_limits_the_fit_and_keeps_every_point) {
    Plant plant = trial_plant();
    plant.modes[1] = (Mode){900, 0.01, 880, 0.01};
    write_table(&plant, 1500, 0, 0);
    Run run = RUN_STAGELAB("identify table.csv --period 1e-4 --band 20,400 " QUICK);
    CHECK(json_array_size(json_at(run.json, "modes")) == 1);
    CHECK_NEAR(json_number_at(run.json, "band_hz[0]"), 20.2, 0.2);
    CHECK_NEAR(json_number_at(run.json, "band_hz[1]"), 397, 3);
    CHECK(json_array_size(json_at(json_file(scratch_path("out/plant.json")), "measured")) == 400);
    CHECK_CONTAINS(RUN_STAGELAB("identify out/plant.json --band 20,400 -o again").err,
                   "a model already");
    CHECK_CONTAINS(RUN_STAGELAB("identify table.csv --band 400,20 -o again").err, "LOW,HIGH");
    CHECK_EXIT(RUN_STAGELAB("identify table.csv --band 20 -o again"), 2);
}

Test(model_choice, good_points_that_no_model_follows_are_kept_and_flagged) {
    Plant plant = trial_plant();
    write_table(&plant, 1500, 0, 0.6);
    Run run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "model-misses"));
    CHECK(json_finding(RUN_STAGELAB("identify out/plant.json --no-report --json -o again").json,
                       "model-misses"));
}

Test(model_choice, refuses_a_position_that_leads_its_output) {
    Plant plant = trial_plant();
    write_table(&plant, 1500, 4e-3, 0);
    Run run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK_EXIT(run, 3);
    CHECK_CONTAINS(json_finding(run.json, "outside-model-family"), "leads the output");
}

Test(model_choice, a_long_delay_is_fitted_and_one_beyond_the_limit_refused) {
    Plant plant = {1e-4, BODY_INERTIA, 1, 2, .delay_s = 0.018};
    write_table(&plant, 1000, 0, 0);
    Run run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK_RELATIVE(json_number_at(run.json, "delay_s"), 0.018, 0.002);
    CHECK(json_array_size(json_at(run.json, "modes")) == 0);
    write_table(&plant, 1000, -0.007, 0);
    run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK_EXIT(run, 3);
    CHECK_CONTAINS(json_finding(run.json, "delay-too-long"), "0.025 s");
}

Test(model_choice, an_all_pass_is_not_called_a_resonance) {
    Plant plant = {1e-4, BODY_INERTIA, 1, 2, .mode_count = 1, .modes = {{200, 0.1, 200, -0.1}}};
    write_table(&plant, 1000, 0, 0);
    Run run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK(json_finding(run.json, "all-pass-mode"));
    CHECK_CONTAINS(run.out, "no resonance");
}

Test(model_choice, a_real_zero_on_either_side) {
    // (1 - s/200) and (1 + s/200), in Hz, each over (1 + s/800)
    static const Mode SECTIONS[] = {{800, 1, -400, -0.75}, {800, 1, 400, 1.25}};
    for (size_t i = 0; i < COUNT_OF(SECTIONS); i++) {
        Plant plant = {
            1e-4, BODY_INERTIA, 1, 2, .delay_s = 1e-4, .mode_count = 1, .modes = {SECTIONS[i]}};
        write_table(&plant, 2000, 0, 0);
        Run run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
        CHECK_RELATIVE(json_number_at(run.json, "gain"), 1, 0.002);
        CHECK_RELATIVE(json_number_at(run.json, "modes[0].zero_hz"), SECTIONS[i].zero_hz, 0.01);
        CHECK_CONTAINS(json_finding(run.json, "real-zero"), i ? "left half" : "right half");
        CHECK_CONTAINS(run.out, "no resonance");
        CHECK_EXIT(RUN_STAGELAB("identify out/plant.json --no-report -o again"), 0);
    }
}

Test(model_choice, a_peak_between_few_points_is_unresolved) {
    Plant plant = {1e-4, BODY_INERTIA, 1, 2, .mode_count = 1, .modes = {{290, 0.01, 330, 0.01}}};
    Text text = {.arena = test_arena()};
    text_printf(&text, "frequency_hz,re,im,std\n");
    for (int i = 0; i < 25; i++) {
        double hz = 5 * pow(600, i / 24.0);
        double complex exact = plant_response(&plant, hz);
        text_printf(&text, "%.7g,%.7g,%.7g,%.3g\n", hz, creal(exact), cimag(exact),
                    0.01 * cabs(exact));
    }
    scratch_write("table.csv", text.bytes);
    Run run = RUN_STAGELAB("identify table.csv --period 1e-4 " QUICK);
    CHECK_CONTAINS(json_finding(run.json, "mode-unresolved"), "No point lies on the peak");
}

Test(model_choice, the_shared_sparse_multisine_and_spring) {
    Run sparse = RUN_STAGELAB("identify '%s' " QUICK, shared_path("cases/sparse_multisine.csv"));
    check_mode(sparse.json, 0, 66, 1e-3);
    CHECK_RELATIVE(json_number_at(sparse.json, "modes[0].zero_hz"), 45, 1e-3);
    CHECK_RELATIVE(json_number_at(sparse.json, "rigid_body.inertia"), 0.0125, 1e-3);
    Run sprung = RUN_STAGELAB("identify '%s' --set CorrectorType=PIDFFAcceleration " QUICK,
                              shared_path("cases/spring_as_mode.csv"));
    check_mode(sprung.json, 0, 60, 0.005);
    double inertia = json_number_at(sprung.json, "rigid_body.inertia");
    CHECK_RELATIVE(inertia, 0.0005, 0.01);
    CHECK_NEAR(sqrt(json_number_at(sprung.json, "rigid_body.spring") / inertia) / TWO_PI, 4, 0.3);
}

Test(model_choice, the_shared_tables_of_many_modes_and_an_early_end) {
    static const double MODES_HZ[] = {500, 620, 680, 800, 950, 1400, 1750, 2100};
    Run many =
        RUN_STAGELAB("identify '%s' --period 2e-4 " QUICK, shared_path("cases/many_modes.csv"));
    for (size_t i = 0; i < COUNT_OF(MODES_HZ); i++)
        check_mode(many.json, i, MODES_HZ[i], 0.002);
    Run early = RUN_STAGELAB("identify '%s' --period 2e-4 " QUICK,
                             shared_path("cases/sweep_ends_early.csv"));
    check_mode(early.json, 0, 500, 0.002);
    CHECK(json_finding(early.json, "resonance-beyond-band"));
}
