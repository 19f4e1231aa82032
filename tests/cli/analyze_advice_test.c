// What analyze makes of a configuration, and whether its advice and its figures can be relied on.
#include "base/numeric.h"
#include "base/random.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

static const char STALE[] = "data/xps/config/axel_Axel-hub_DATA_stages.ini";

static json_t *analyse_real(const char *time, bool configured) {
    const char *path =
        shared_path(text_format(test_arena(), "data/xps/gathering/axel_%s.log", time));
    Run run = configured ? RUN_STAGELAB("analyze '%s' --json --no-report --config '%s'", path,
                                        shared_path(STALE))
                         : RUN_STAGELAB("analyze '%s' --json --no-report", path);
    CHECK_EXIT(run, 0);
    return run.json;
}

static Run simulate(const char *options) {
    const char *config = project_path("configs/example");
    return RUN_STAGELAB(
        "simulate --plant '%s/plant.json' --config '%s' --move 10 --json --no-report -o run %s",
        config, config, options);
}

static json_t *analyse_run(const char *options) {
    Run run = RUN_STAGELAB("analyze run/Gathering.dat --config '%s' --json --no-report %s",
                           project_path("configs/example"), options);
    CHECK_EXIT(run, 0);
    return run.json;
}

Test(advice, a_stale_real_configuration_is_not_believed) {
    static const char *const CASES[][3] = {
        {"17-03-29_14-53-05", "error-follows-velocity", "error-follows-acceleration"},
        {"17-06-09_18-01-13", "error-follows-acceleration", "error-follows-velocity"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        json_t *result = analyse_real(CASES[i][0], true);
        CHECK_CONTAINS(json_finding(result, "configuration-mismatch"), "KP 1000, KI 2000");
        CHECK_CONTAINS(json_string_at(result, "positioners[0].diagnoses[0].id"), CASES[i][1]);
        CHECK(json_is_null(json_at(result, "positioners[0].diagnoses[0].proposed")));
        CHECK(!json_finding(result, CASES[i][2]));
        CHECK(!strstr(json_finding(result, CASES[i][1]), "KFeedForwardVelocity"));
    }
}

Test(advice, other_gains_are_seen_in_the_output_or_in_the_error_alone) {
    CHECK_EXIT(simulate(""), 0);
    json_t *result = analyse_run("");
    CHECK(strcmp(json_string_at(result, "positioners[0].configuration"), "fits") == 0);
    double kp = json_number_at(result, "settings.KP");
    const char *other = text_format(test_arena(), "--set KP=%g", 8 * kp);
    result = analyse_run(other);
    const char *shown = strstr(json_finding(result, "configuration-mismatch"), "KP near ");
    CHECK_RELATIVE(strtod(shown + strlen("KP near "), NULL), kp, 0.05);
    CHECK_CONTAINS(
        json_finding(analyse_run("--set AccelerationLimit=10"), "configuration-mismatch"),
        "beyond its limit of 10");
    CHECK_CONTAINS(
        json_finding(analyse_run("--set CorrectorType=PIDFFVelocity"), "configuration-mismatch"),
        "an acceleration, not a velocity");
    CHECK_EXIT(simulate("--gather SetpointPosition,FollowingError"), 0);
    result = analyse_run(other);
    CHECK_CONTAINS(json_finding(result, "configuration-mismatch"), "unexplained");
    CHECK(json_is_null(json_at(result, "positioners[0].diagnoses[0].proposed")));
}

// A flexure of 2 Hz makes an error that the gains alone cannot, and the file is right all the same.
Test(advice, a_spring_is_no_mismatch) {
    json_t *plant = json_file(project_path("configs/example/plant.json"));
    json_object_set_new(plant, "stiffness_per_s2", json_real(150));
    CHECK(json_dump_file(plant, scratch_path("spring.json"), 0) == 0);
    Run run = RUN_STAGELAB(
        "simulate --plant spring.json --config '%s' --move 10 --json --no-report -o run",
        project_path("configs/example"));
    CHECK(!json_finding(run.json, "configuration-doubtful"));
    json_t *result = analyse_run("");
    CHECK(json_finding(result, "configuration-doubtful") &&
          !json_finding(result, "configuration-mismatch"));
}

// The example needs a feedforward of 1 / 0.92.
Test(advice, says_which_way_and_the_error_expected_comes_true) {
    static const char *const CASES[][2] = {{"0.7", "raise"}, {"1.5", "lower"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        json_t *before =
            simulate(text_format(test_arena(), "--set KFeedForwardAcceleration=%s", CASES[i][0]))
                .json;
        json_t *found = json_at(before, "positioners[0].diagnoses[0]");
        CHECK_CONTAINS(json_string_at(found, "advice"),
                       text_format(test_arena(), "%s KFeedForwardAcceleration", CASES[i][1]));
        CHECK_RELATIVE(json_number_at(found, "proposed"), 1 / 0.92, 0.02);
        json_t *after = simulate(text_format(test_arena(), "--set KFeedForwardAcceleration=%g",
                                             json_number_at(found, "proposed")))
                            .json;
        CHECK_RELATIVE(json_number_at(found, "expected_error.rms"),
                       json_number_at(after, "positioners[0].following_error.rms"), 0.1);
        CHECK_RELATIVE(json_number_at(found, "expected_error.peak"),
                       json_number_at(after, "positioners[0].following_error.peak"), 0.15);
    }
}

Test(advice, the_real_run_with_tails_has_no_worst_settling_and_a_small_jitter) {
    json_t *result = analyse_real("17-06-09_18-01-13", false);
    CHECK(json_is_null(json_at(result, "positioners[0].worst_move.settling_time_s")));
    CHECK_CONTAINS(json_finding(result, "not-settled"), "7 of 10 moves");
    CHECK_NEAR(json_number_at(result, "positioners[0].settled_time_s"), 0.17, 0.002);
    // 25 nm before the first move, and 124 to 149 nm in the four long rests.
    CHECK_NEAR(json_number_at(result, "positioners[0].rest.jitter_rms"), 120e-6, 15e-6);
    Run run = RUN_STAGELAB("benchmark '%s'/axel_*.log --by jitter --no-report --json",
                           shared_path("data/xps/gathering"));
    CHECK_CONTAINS(json_string_at(run.json, "runs[2].file"), "16-13-53"); // it rings
}

static bool names_period(json_t *result, const char *kind, double period) {
    json_t *peaks = json_at(result, "positioners[0].peaks");
    for (size_t i = 0; i < json_array_size(peaks); i++)
        if (strcmp(json_string_at(json_array_get(peaks, i), "kind"), kind) == 0 &&
            fabs(json_number_at(json_array_get(peaks, i), "period") / period - 1) < 0.02)
            return true;
    return false;
}

Test(advice, the_real_lines_of_the_magnets_are_named) {
    for (int configured = 0; configured < 2; configured++) {
        json_t *result = analyse_real("17-06-09_18-01-13", configured);
        CHECK(names_period(result, "cogging", 12) && names_period(result, "cogging", 6) &&
              names_period(result, "cogging", 3));
        CHECK_CONTAINS(json_finding(result, "cogging"),
                       configured ? "MagneticTrackPeriod" : "screw's lead");
    }
}

// Four moves with 20 nm of noise. Each ends in a ring of 5 um; the first and third rest is short.
static void write_tails(const char *name, double noise) {
    Text text = {.arena = test_arena()};
    Random *random = random_new(test_arena(), 5);
    text_printf(&text, "time,setpoint,error\n");
    for (int move = 0, row = 0; move < 4; move++)
        for (int i = 0; i < (move % 2 ? 900 : 280); i++) {
            double part = fmin(i / 200.0, 1), since_s = fmax(i - 200, 0) * 1e-3;
            double ring = 5e-3 * exp(-25 * since_s) * sin(TWO_PI * 20 * since_s);
            text_printf(&text, "%g,%.10g,%.8f\n", row++ * 1e-3, move + (1 - cos(PI * part)) / 2,
                        ring + random_normal(random, noise));
        }
    scratch_write(name, text.bytes);
}

Test(advice, tails_are_no_jitter_and_an_unsettled_move_leaves_the_worst_unknown) {
    write_tails("tails.csv", 2e-5);
    Run run = RUN_STAGELAB("analyze tails.csv --json --no-report --window 2e-4");
    CHECK_RELATIVE(json_number_at(run.json, "positioners[0].rest.jitter_rms"), 2e-5, 0.08);
    CHECK_CONTAINS(json_finding(run.json, "settling-tails"), "In 2 rests");
    CHECK(json_is_null(json_at(run.json, "positioners[0].worst_move.settling_time_s")));
    CHECK_NEAR(json_number_at(run.json, "positioners[0].unsettled_moves"), 2, 0);
    CHECK_NEAR(json_number_at(run.json, "positioners[0].settled_time_s"), log(25) / 25, 0.016);
    run = RUN_STAGELAB("benchmark tails.csv --json --no-report --window 2e-4 --by settling");
    CHECK_CONTAINS(json_string_at(run.json, "verdict.message"), "2 of 4 moves that settle");
}

// As release 1 wrote it, with no measures_version.
static Run against_old_baseline(double rms, double peak) {
    scratch_write(
        "old.json",
        text_format(test_arena(),
                    "{\"format\": 1, \"runs\": [{\"name\": \"axis\", \"rest\": {\"jitter_rms\": "
                    "1e-5}, \"following_error\": {\"rms\": %.15g, \"peak\": %.15g}}]}",
                    rms, peak));
    return RUN_STAGELAB("benchmark tails.csv --json --no-report --baseline old.json");
}

Test(advice, a_corrected_figure_is_no_silent_regression) {
    write_tails("tails.csv", 2e-5);
    Run now = RUN_STAGELAB("benchmark tails.csv --json --no-report -o now");
    double rms = json_number_at(now.json, "runs[0].following_error.rms");
    double peak = json_number_at(now.json, "runs[0].following_error.peak");
    Run same = against_old_baseline(rms, peak);
    CHECK_EXIT(same, 0);
    CHECK_CONTAINS(json_finding(same.json, "figure-corrected"), "no regression");
    Run other = against_old_baseline(1.01 * rms, 1.01 * peak);
    CHECK_EXIT(other, 1);
    CHECK(json_is_true(json_at(other.json, "regressions[0].figure_corrected")));
    CHECK_CONTAINS(json_finding(other.json, "figure-corrected"), "may only seem worse");
    CHECK_CONTAINS(json_string_at(other.json, "verdict.message"), "corrected");
    write_tails("tails.csv", 4e-5);
    Run worse = RUN_STAGELAB("benchmark tails.csv --json --no-report --baseline now/result.json");
    CHECK_EXIT(worse, 1);
    CHECK(!json_finding(worse.json, "figure-corrected") &&
          !json_finding(worse.json, "baseline-outdated"));
}

// A ripple of one period at two speeds, 40 cycles each.
static json_t *ripple_in(const char *unit, double period) {
    Text text = {.arena = test_arena()};
    Random *random = random_new(test_arena(), 1);
    text_printf(&text, "time,setpoint [%s],error [%s]\n", unit, unit);
    double x = 0;
    for (int i = 0; i < 1900; i++) {
        x += i < 100 ? 0 : i < 700 ? 40.0 / 600 : i < 800 ? 0 : i < 1800 ? -40.0 / 1000 : 0;
        text_printf(&text, "%g,%.12g,%.9g\n", i * 1e-3, period * x,
                    period * (0.01 * sin(TWO_PI * x) + random_normal(random, 1e-4)));
    }
    return RUN_STAGELAB("analyze %s --json --no-report", scratch_write("ripple.csv", text.bytes))
        .json;
}

Test(advice, a_period_is_judged_in_its_own_unit) {
    static const struct {
        const char *unit, *kind;
        double period;
    } CASES[] = {{"cm", "cogging", 0.2},         {"inch", "cogging", 0.1},
                 {"um", "interpolation", 20},    {"mrad", "interpolation", 0.4},
                 {"µrad", "interpolation", 400}, {"arcsec", "interpolation", 72},
                 {"rad", "cogging", 0.2}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++)
        if (!names_period(ripple_in(CASES[i].unit, CASES[i].period), CASES[i].kind,
                          CASES[i].period))
            check_failed(CASES[i].unit, __FILE__, __LINE__);
    CHECK_CONTAINS(json_finding(ripple_in("mm", 2), "cogging"), "screw's lead");
}

static void write_axis(const char *name, const char *unit, double peak, bool excited) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "time,setpoint [%s],error [%s],excitation\n", unit, unit);
    for (int i = 0; i < 20; i++)
        text_printf(&text, "%g,1,%g,%d\n", i * 1e-3, i == 7 ? peak : 0, excited && i % 2);
    scratch_write(text_format(test_arena(), "site/%s.csv", name), text.bytes);
}

Test(advice, batch_ranks_lengths_in_one_unit_and_nothing_else) {
    static const char *const ORDER[] = {"inches",  "millimetres", "microns",
                                        "degrees", "arcseconds",  "shaken"};
    write_axis("inches", "inch", 0.001, false);
    write_axis("millimetres", "mm", 0.02, false);
    write_axis("microns", "um", 5, false);
    write_axis("degrees", "deg", 0.5, false);
    write_axis("arcseconds", "arcsec", 900, false);
    write_axis("shaken", "mm", 3, true);
    Run run = RUN_STAGELAB("batch site --no-report --json");
    for (size_t i = 0; i < COUNT_OF(ORDER); i++) {
        json_t *axis = json_array_get(json_at(run.json, "axes"), i);
        CHECK_CONTAINS(json_string_at(axis, "job"), ORDER[i]);
        CHECK(i < 3 ? json_number_at(axis, "rank") == (double)i + 1
                    : json_is_null(json_at(axis, "rank")));
    }
    CHECK_CONTAINS(json_string_at(run.json, "verdict.message"), "in inches");
    CHECK(!json_finding(run.json, "unit-assumed"));
    write_axis("bare", "units", 1, false);
    CHECK_CONTAINS(json_finding(RUN_STAGELAB("batch site --no-report --json").json, "unit-assumed"),
                   "1 of the 4");
}
