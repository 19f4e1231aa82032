// map must notice when its own answer is nonsense. The stages here are synthetic.
#include "base/numeric.h"
#include "base/random.h"
#include "formats/calibration/mapping_file.h"
#include "support/support.h"

#include <stdio.h>
#include <string.h>

#define MAP(format, ...) RUN_STAGELAB("map --json --no-report -o out " format, __VA_ARGS__)

static const char *const TABLES[] = {"out/PosMapping.txt", "out/XYMapping_X.txt",
                                     "out/XYZMapping_X.txt"};

static double curve_um(double x) {
    return 3 * sin(x / 8);
}

// The largest miss of the written table and linear correction from 0 to 100 mm, in µm.
static double miss_of_curve_um(Run run) {
    CHECK_EXIT(run, 0);
    const char *text = file_contents(scratch_path(TABLES[0]), NULL);
    Mapping table;
    Error error;
    CHECK_OK(mapping_file_read(test_arena(),
                               source_from_memory(test_arena(), "t", text, strlen(text)), 1, &table,
                               &error),
             error);
    double ppm = json_number_at(run.json, "parameters.LinearEncoderCorrection"), worst = 0;
    for (int i = 0; i <= 400; i++) {
        double x = i / 4.0;
        worst = fmax(worst, fabs(1e3 * mapping_at(&table, &x) + 1e-3 * ppm * x - curve_um(x)));
    }
    return worst;
}

// Out in steps of 2 mm and back `offset` short of them, with a play of 4 µm and rests at the ends.
static const char *out_and_back(double offset, int rest_rows, int runs) {
    Random *random = random_new(test_arena(), 1);
    Text text = {.arena = test_arena()};
    text_printf(&text, "target_mm,error_um\n");
    for (int i = 0; i < 102 * runs; i++) {
        int step = i % 102;
        double x = step <= 50 ? 2 * step : 2 * (101 - step) - offset;
        for (int row = 0; row < (step == 0 || step == 50 ? rest_rows : 1); row++)
            text_printf(&text, "%g,%.4f\n", x,
                        curve_um(x) + (step <= 50 ? -2 : 2) + random_normal(random, 0.005));
    }
    return scratch_write("runs.csv", text.bytes);
}

Test(map_guards, return_targets_that_differ_and_rests_give_the_true_curve) {
    const struct {
        double offset;
        int rest_rows, runs;
    } cases[] = {{0.03, 1, 1}, {0.03, 20, 1}, {0, 20, 1},     {0.5, 1, 1},
                 {1, 20, 1},   {0.1, 9, 3},   {-0.03, 20, 1}, {-0.05, 1, 2}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = MAP("%s", out_and_back(cases[i].offset, cases[i].rest_rows, cases[i].runs));
        CHECK_NEAR(miss_of_curve_um(run), 0, 0.05);
        CHECK_NEAR(json_number_at(run.json, "error.backlash"), 0.004, 5e-5);
        CHECK((json_finding(run.json, "rests-averaged") != NULL) == (cases[i].rest_rows > 1));
        CHECK(!json_finding(run.json, "outliers") && !json_finding(run.json, "bad-run"));
        if (cases[i].offset <= 0.1)
            CHECK_NEAR(json_number_at(run.json, "iso230.B"), 0.004, 1e-4);
    }
}

Test(map_guards, the_shared_cases) {
    Run run = MAP("%s", shared_path("cases/offset_return_targets.csv"));
    CHECK_NEAR(miss_of_curve_um(run), 0, 0.05);
    run = MAP("%s --set MinimumTargetPosition=-50 --set MaximumTargetPosition=50",
              shared_path("cases/error_mm_is_um.csv"));
    CHECK_EXIT(run, 3);
    CHECK_CONTAINS(json_finding(run.json, "implausible-correction"), "Check the unit");
    CHECK(!file_exists(scratch_path(TABLES[0])));
}

// A grid over 100 mm with `linear` parts of X and `wave` of a sine in X's error, and noise.
static const char *grid(size_t axes, const char *unit, double linear, double wave, double noise,
                        unsigned long seed) {
    static const size_t LEVELS[] = {41, 8, 5};
    Random *random = random_new(test_arena(), seed);
    Text text = {.arena = test_arena()};
    for (size_t axis = 0; axis < axes; axis++) {
        const char *name = axes == 1 ? "" : text_format(test_arena(), "_%c", "xyz"[axis]);
        text_printf(&text, "%starget%s_mm,error%s_%s", axis ? "," : "", name, name, unit);
    }
    size_t levels = LEVELS[axes - 1];
    for (size_t i = 0; i < (size_t)pow((double)levels, (double)axes); i++)
        for (size_t axis = 0, rest = i; axis < axes; axis++, rest /= levels) {
            double x = 100 * (double)(rest % levels) / (double)(levels - 1);
            text_printf(&text, "%s%.9g,%.9g", axis ? "," : "\n", x,
                        (axis ? 0 : linear * x + wave * sin(x / 25)) +
                            random_normal(random, noise));
        }
    return scratch_write("grid.csv", text.bytes);
}

Test(map_guards, noise_alone_gives_nothing_to_load) {
    for (size_t axes = 1; axes <= 3; axes++) {
        Run run = MAP("%s --export agito --set EncoderResolution=1e-5",
                      grid(axes, "um", 0, 0, 0.5, axes));
        CHECK_EXIT(run, 0);
        CHECK_CONTAINS(json_string_at(run.json, "verdict.message"), "No correction is proposed");
        CHECK(json_finding(run.json, "no-gain"));
        CHECK(json_is_null(json_at(run.json, "parameters.LinearEncoderCorrection")));
        CHECK(!file_exists(scratch_path(TABLES[axes - 1])) &&
              !file_exists(scratch_path("out/agito_map.txt")));
    }
}

Test(map_guards, a_slope_in_noise_gives_the_linear_correction_and_no_table) {
    Run run = MAP("%s", grid(1, "um", 0.08, 0, 0.2, 1));
    CHECK_NEAR(json_number_at(run.json, "parameters.LinearEncoderCorrection"), 80, 3);
    CHECK(json_finding(run.json, "linear-only") && !file_exists(scratch_path(TABLES[0])));
}

Test(map_guards, a_few_readings_that_do_not_predict_each_other_are_not_followed) {
    const char *path =
        scratch_write("few.csv", "target_mm,error_um\n0,0\n10,2\n20,-2\n30,2\n40,-2\n50,2\n60,0\n");
    CHECK(json_finding(MAP("%s", path).json, "no-gain") && !file_exists(scratch_path(TABLES[0])));
    CHECK_EXIT(MAP("%s --noise 0", path), 0);
    CHECK(file_exists(scratch_path(TABLES[0])));
}

Test(map_guards, a_wrong_unit_or_sign_writes_nothing) {
    // 20 ppm and a wave of 2 µm, each called mm; and a position that counts the other way.
    const double faults[][2] = {{0.02, 0}, {0, 2}, {-2, 0}};
    for (size_t axes = 1; axes <= 3; axes++)
        for (size_t i = 0; i < COUNT_OF(faults); i++) {
            Run run = MAP("%s", grid(axes, "mm", faults[i][0], faults[i][1], 1e-4, 1));
            CHECK_EXIT(run, 3);
            CHECK(json_finding(run.json, "implausible-correction") ||
                  json_finding(run.json, "not-an-error"));
            CHECK(!file_exists(scratch_path(TABLES[axes - 1])));
        }
}

Test(map_guards, play_with_the_wrong_sign_is_questioned) {
    Run run = MAP("%s --flip-sign", out_and_back(0, 1, 1));
    CHECK_CONTAINS(json_finding(run.json, "backlash-negative"), "4 µm too far");
}

Test(map_guards, a_coarse_stage_is_mapped_with_a_warning) {
    Run run = MAP("%s", grid(1, "mm", 0.003, 0, 1e-4, 1));
    CHECK_NEAR(json_number_at(run.json, "parameters.LinearEncoderCorrection"), 3000, 2);
    CHECK_CONTAINS(json_finding(run.json, "large-correction"), "0.3 %");
    run = MAP("%s --large-errors", grid(1, "mm", 0.02, 0, 1e-4, 1));
    CHECK_NEAR(json_number_at(run.json, "parameters.LinearEncoderCorrection"), 20000, 2);
    // A piezo's 2 % are 2 µm.
    run = MAP("%s --unit um",
              scratch_write("piezo.csv", "target_um,error_um\n0,0\n25,.5\n50,1\n75,1.5\n100,2\n"));
    CHECK_NEAR(json_number_at(run.json, "parameters.LinearEncoderCorrection"), 20000, 1);
    CHECK(!json_finding(run.json, "large-correction"));
}

// Holds each line of linuxcnc.comp to the two errors in µm, which are straight lines but for
// `wave`.
static void check_linuxcnc(Run run, double up_slope, double play, double play_slope, double wave) {
    CHECK_EXIT(run, 0);
    double nominal, forward, reverse, last = -INFINITY;
    size_t lines = 0;
    for (const char *at = file_contents(scratch_path("out/linuxcnc.comp"), NULL);
         sscanf(at, "%lf %lf %lf", &nominal, &forward, &reverse) == 3; at = strchr(at, '\n') + 1) {
        CHECK_NEAR(1e3 * (forward - nominal), up_slope * nominal + wave * sin(nominal / 20), 0.1);
        CHECK_NEAR(1e3 * (reverse - forward),
                   play + play_slope * nominal - 2 * wave * sin(nominal / 20), 0.1);
        CHECK(nominal > last);
        last = nominal;
        lines++;
    }
    CHECK(lines >= 21 && lines <= 256 && last == 200);
}

Test(map_guards, linuxcnc_gets_the_reversal_of_each_point) {
    check_linuxcnc(
        MAP("%s --export linuxcnc --prefer table", shared_path("cases/reversal_varies.csv")), 0.05,
        2, 0.1, 0);
}

// Midway between the directions there is no error, so only LinuxCNC has something to load.
Test(map_guards, linuxcnc_gets_a_reversal_that_no_table_can_mend) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "target_mm,up_um,down_um\n");
    for (int i = 0; i <= 400; i++)
        text_printf(&text, "%g,%.6f,%.6f\n", i / 2.0, 2 * sin(i / 40.0), 10 - 2 * sin(i / 40.0));
    check_linuxcnc(
        MAP("%s --export linuxcnc --prefer table", scratch_write("runs.csv", text.bytes)), 0, 10, 0,
        2);
    CHECK(!file_exists(scratch_path(TABLES[0])));
}

Test(map_guards, the_real_files_are_still_mapped) {
    const char *const names[] = {"ballscrew_per_target", "psi_2023", "ess_2021", "plate_2d"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Run run = MAP("%s/%s.csv", shared_path("data/accuracy"), names[i]);
        CHECK_EXIT(run, 0);
        CHECK(!json_finding(run.json, "no-gain") && !json_finding(run.json, "large-correction"));
    }
}
