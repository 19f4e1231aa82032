// What is written is what was checked: each test reads the files alone.
#include "base/random.h"
#include "base/words.h"
#include "calibrate/correction.h"
#include "engine/laws/law.h"
#include "formats/calibration/compensation_files.h"
#include "formats/plant_file.h"
#include "loop/margins.h"
#include "support/support.h"

#include <math.h>
#include <string.h>

#define OUT "--no-report --json -o out"
#define TUNE "tune cfg/plant.json --effort 0.1 "
#define SIGNALS "encoder data/encoder/scope.csv "

// In the scratch folder: cfg/ is the example after `edit`, a script for sed. runs.csv is a stage
// whose error is planted_error.
static double planted_error(double x) {
    return 4e-5 * x + 0.002 * sin(x / 12);
}

static void set_up(const char *edit) {
    CHECK_EXIT(run_shell("cp -r '%s' cfg && ln -s '%s' data && ln -s '%s' sheets && sed -i '%s' "
                         "cfg/stages.ini",
                         project_path("configs/example"), project_path("datasets"),
                         project_path("configs/size"), edit),
               0);
    Text runs = {.arena = test_arena()};
    text_printf(&runs, "target_mm,measured_mm\n");
    for (int x = -50; x <= 50; x += 2)
        text_printf(&runs, "%d,%.9f\n", x, x + planted_error(x));
    scratch_write("runs.csv", runs.bytes);
}

static const char *output(const char *name) {
    return file_contents(scratch_path(text_format(test_arena(), "out/%s", name)), NULL);
}

static Config config_at(const char *path) {
    Config config;
    Error error;
    CHECK_OK(config_read(&(Sources){.arena = test_arena()}, scratch_path(path), &config, &error),
             error);
    return config;
}

static Stage *stage_at(const char *path) {
    Config config = config_at(path);
    Stage *stage = NEW(test_arena(), Stage, 1);
    stage->arena = test_arena();
    Error error;
    CHECK_OK(config_stage(&config, NULL, NULL, stage, NULL, &error), error);
    return stage;
}

// The configuration at `path` must give the figures under `variant` of the result.
static void check_loop(const char *path, json_t *result, const char *variant) {
    PlantSet set;
    Corrector corrector;
    Transfer transfer;
    Error error;
    const Source *source =
        source_open(&(Sources){.arena = test_arena()}, scratch_path("out/plant.json"), &error);
    CHECK_OK(source && plant_file_read(test_arena(), source, &set, &error), error);
    Stage *stage = stage_at(path);
    stage_number_or(stage, "CorrectorISRPeriod", set.items[0].plant.period_s);
    CHECK_OK(corrector_from_stage(stage, &corrector, &error), error);
    set.items[0].plant.period_s = corrector.period_s;
    corrector.law->feedback(&corrector, &transfer);
    Margins margins = loop_margins(&set.items[0].plant, &transfer);
    json_t *reported = json_at(result, variant);
    CHECK(margins.stable);
    CHECK_RELATIVE(margins.ms, json_number_at(reported, "ms"), 1e-3);
    CHECK_RELATIVE(margins.crossover_hz, json_number_at(reported, "crossover_hz"), 1e-3);
}

// Sent through the written table, the stage must stand at each target, counted from home.
static void check_table(void) {
    Config config = config_at("out");
    Compensation compensation;
    Error error;
    CHECK_OK(compensation_load(&(Sources){.arena = test_arena()}, &config, stage_at("out"),
                               &compensation, NULL, &error),
             error);
    for (int x = -40; x <= 40; x += 5) {
        Correction correction = {.axes = 1, .stage = compensation};
        double sent = x;
        correction_apply(&correction, 0, &sent);
        CHECK_NEAR(sent + planted_error(sent) - planted_error(compensation.home), x, 3e-5);
    }
}

// Gives the steps as one text.
static const char *check_steps(Run run) {
    Text all = {.arena = test_arena()};
    size_t named = 0;
    CHECK_EXIT(run, 0);
    for (size_t i = 0; i < json_array_size(json_at(run.json, "loading")); i++)
        text_printf(&all, "%s\n",
                    json_string_value(json_array_get(json_at(run.json, "loading"), i)));
    Words words = words_of(test_arena(), text_string(&all), " ,:\n");
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.items[i];
        const char *name = text_slice(test_arena(), word, strlen(word) - word_matches("*.", word));
        if (word_matches("*.ini|*.ref|*.tcl|*.xms|*.txt|*.json", name))
            named += output(name) != NULL;
    }
    CHECK(named > 0);
    return all.bytes;
}

Test(delivery, a_new_corrector_type_is_written_and_gets_no_script) {
    set_up("");
    Run run = RUN_STAGELAB(TUNE "--config cfg --set CorrectorType=SR1Acceleration " OUT);
    CHECK_CONTAINS(check_steps(run), "gentle/stages.ini");
    CHECK_CONTAINS(output("stages.ini"), "CorrectorType = SR1Acceleration");
    check_loop("out", run.json, "after");
    check_loop("out/gentle", run.json, "gentle");
    CHECK(json_finding(run.json, "corrector-type-changed"));
    CHECK(run_shell("find out -name '*.tcl' | grep .").exit_code == 1);
    CHECK_EXIT(RUN_STAGELAB("check out --no-report"), 0);
}

Test(delivery, a_table_comes_with_the_home_that_it_counts_from) {
    set_up("");
    Run run = RUN_STAGELAB("map runs.csv --config cfg --set HomePreset=10 " OUT);
    CHECK_CONTAINS(check_steps(run), "upload");
    CHECK_CONTAINS(json_finding(run.json, "overrides-written"), "HomePreset = 10");
    CHECK_EXIT(RUN_STAGELAB("check out --no-report"), 0);
    check_table();
}

Test(delivery, a_groups_tables_come_with_the_home_of_each_stage) {
    set_up("");
    check_steps(RUN_STAGELAB(
        "map data/accuracy/xy_grid.csv --config data/accuracy/config --set HomePreset=10 " OUT));
    Config config = config_at("out");
    GroupCompensation group;
    Error error;
    CHECK_OK(group_compensation_load(&(Sources){.arena = test_arena()}, &config, "XY", &group, NULL,
                                     &error),
             error);
    CHECK(group.home[0] == 10 && group.home[1] == 10 && group.mapping[0][1].axes == 2);
}

Test(delivery, an_excerpt_says_so_and_overrules_a_real_stages_filters) {
    set_up("s/^DerivativeFilterCutOffFrequency = 2000/DerivativeFilterCutOffFrequency = 300/;"
           "s/^NotchFrequency2 = 0/NotchFrequency2 = 60/; s/^NotchBandwidth2 = 0/NotchBandwidth2 = "
           "40/; s/^GKP = 0/GKP = 3/; s/^KForm = 0/KForm = 1/");
    scratch_write("cfg/plant.json", "{\"format\": 1, \"body\": \"inertia\", \"period_s\": 1e-4, "
                                    "\"gain\": 1, \"lag_hz\": 1500, \"delay_s\": 2e-4}");
    Run run = RUN_STAGELAB(TUNE "--set CorrectorType=PIDFFAcceleration --json -o out");
    CHECK_CONTAINS(check_steps(run), "stages.ini is an excerpt");
    CHECK(!strcasestr(output("report.html"), "upload"));
    CHECK(strncmp(output("stages.ini"), "; This is an excerpt", 20) == 0);
    CHECK_CONTAINS(output("stages.ini"), "\nDerivativeFilterCutOffFrequency = 0\n");
    CHECK_CONTAINS(output("stages.ini"), "\nKS = 0.8 ; assumed\n");
    CHECK(!strstr(output("stages.ini"), "CorrectorISRPeriod"));
    // Of a repeated key the first is in force.
    CHECK_EXIT(run_shell("grep -v '^\\[' cfg/stages.ini | cat out/stages.ini - >merged.ini"), 0);
    check_loop("merged.ini", run.json, "after");
}

Test(delivery, an_excerpt_that_is_patched_is_still_one) {
    set_up("");
    CHECK_EXIT(RUN_STAGELAB("size sheets/drv02_linear.ini --no-report -o sized"), 0);
    const char *steps = check_steps(RUN_STAGELAB(SIGNALS "--config sized " OUT));
    CHECK(strstr(steps, "is an excerpt") && !strstr(steps, "upload"));
}

Test(delivery, the_servo_period_goes_where_the_controller_keeps_it) {
    set_up("");
    Run run = RUN_STAGELAB(TUNE "--config cfg --set CorrectorISRPeriod=125e-6 " OUT);
    CHECK_CONTAINS(check_steps(run), "CorrectorISRPeriod is 0.000125 s");
    CHECK_CONTAINS(output("system.ref"), "CorrectorISRPeriod = 125e-6 ");
    CHECK(!strstr(output("stages.ini"), "CorrectorISRPeriod"));
    check_loop("out", run.json, "after");
    CHECK_EXIT(run_shell("cat cfg/system.ref >>cfg/system.ini && rm cfg/system.ref"), 0);
    check_steps(RUN_STAGELAB(SIGNALS "--config cfg --set CorrectorISRPeriod=125e-6 " OUT));
    CHECK_CONTAINS(output("system.ini"), "CorrectorISRPeriod = 125e-6 ");
}

Test(delivery, what_cannot_be_written_soundly_is_refused) {
    const char *const cases[][2] = {
        {SIGNALS "--set KS=2", "check rejects"},
        {SIGNALS "--set HomePreset=80", "check rejects"},
        {"map runs.csv --set KD=0", "unstable"},
        {"map runs.csv --set PlugNumber=2", "no key of a stage"},
        {"map runs.csv --set 'ConfigurationComment=a;b'", "would read as a comment"},
        {TUNE "--set ScalingAcceleration=18400", "capture again"}};
    set_up("");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Run run = RUN_STAGELAB("%s --config cfg " OUT, cases[i][0]);
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, cases[i][1]);
        CHECK(!file_exists(scratch_path("out/stages.ini")));
    }
}

Test(delivery, a_value_that_does_not_read_back_is_refused) {
    set_up("");
    Run run = RUN_STAGELAB("map runs.csv --config cfg --set 'ConfigurationComment=a blank ' " OUT);
    CHECK_EXIT(run, 3);
    CHECK_CONTAINS(json_finding(run.json, "read-back"), "ConfigurationComment");
    CHECK(!file_exists(scratch_path("out/PosMapping.txt")));
}

Test(delivery, an_error_that_the_file_had_is_named_and_stops_nothing) {
    set_up("s/^KS = 0.8/KS = 2/");
    Run run = RUN_STAGELAB("map runs.csv --config cfg " OUT);
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_finding(run.json, "configuration-errors"), "KS = 2");
}

Test(delivery, gains_for_a_badly_scaled_stage_are_written_with_a_warning) {
    set_up("");
    CHECK_EXIT(run_shell("sed -i 's/\"gain\": 0.92/\"gain\": 0.01/' cfg/plant.json"), 0);
    Run run = RUN_STAGELAB("tune cfg/plant.json --effort 0.1 --config cfg --move 1e-4 " OUT);
    CHECK_EXIT(run, 0);
    CHECK(json_finding(run.json, "unlike-ideal-stage"));
}

Test(delivery, the_steps_of_calibrations_and_sizing_name_only_files_that_exist) {
    const char *const commands[] = {
        SIGNALS, (SIGNALS "--config data/accuracy/config --stage LOWER"), "map runs.csv",
        "map data/accuracy/xy_grid.csv --set HomePreset=2", "size sheets/drv02_linear.ini"};
    set_up("");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        CHECK(
            !strstr(check_steps(run_shell("rm -rf out; stagelab %s " OUT, commands[i])), "upload"));
}

Test(delivery, the_steps_for_other_controllers_name_only_files_that_exist) {
    const char *xcd = project_path("configs/xcd");
    Run run = RUN_STAGELAB(
        "tune %s/plant.json --config %s/parameters.txt --set DOL=90 --effort 0.1 " OUT, xcd, xcd);
    CHECK_CONTAINS(check_steps(run), "revert.xms");
    CHECK_CONTAINS(output("apply.xms"), "DOL = 90");
    check_loop("out/stages.ini", run.json, "after");
    run = run_shell(
        "rm -r out; stagelab tune %s/plant.json --set CorrectorType=XCD --set KP=50 --set "
        "KV=0.1 --set KI=50 --effort 0.1 " OUT,
        xcd);
    CHECK(!strstr(check_steps(run), "revert") && !file_exists(scratch_path("out/revert.xms")));
}

typedef struct {
    const char *key;
    double low, high;
} Override;

// Gives the options, and leaves their values in `expected`.
static const char *random_overrides(Random *random, Stage *expected) {
    static const Override OVERRIDES[] = {
        {"HomePreset", -20, 20},           {"KS", 0.5, 1},
        {"IntegrationTime", 5, 50},        {"AccelerationLimit", 8000, 12000},
        {"FatalFollowingError", 0.5, 2},   {"MaximumVelocity", 100, 200},
        {"MaximumTargetPosition", 45, 50}, {"CorrectorISRPeriod", 90e-6, 125e-6}};
    Text options = {.arena = test_arena()};
    for (const Override *it = OVERRIDES; it < OVERRIDES + COUNT_OF(OVERRIDES); it++) {
        const char *value =
            text_format(test_arena(), "%.3g", random_uniform(random, it->low, it->high));
        if (random_index(random, 2))
            continue;
        stage_set(expected, it->key, value);
        text_printf(&options, " --set %s=%s", it->key, value);
    }
    return text_string(&options);
}

static void check_random_job(unsigned long seed) {
    static const char *const COMMANDS[] = {TUNE, "map runs.csv", SIGNALS,
                                           "size sheets/drv02_linear.ini"};
    static const char *const CONFIGS[] = {"--config cfg", "--config cfg/stages.ini",
                                          "--set CorrectorType=PIDFFAcceleration"};
    enum { TUNING, MAPPING, ENCODING, SIZING };
    Random *random = random_new(test_arena(), seed);
    Stage expected = {.arena = test_arena()};
    size_t command = seed % COUNT_OF(COMMANDS);
    const char *config = CONFIGS[random_index(random, COUNT_OF(CONFIGS))];
    Run run = run_shell("rm -rf out; stagelab %s %s %s " OUT, COMMANDS[command],
                        command == SIZING ? "" : config, random_overrides(random, &expected));
    if (command != SIZING || run.exit_code != 1)
        check_steps(run);
    Stage *written = stage_at("out");
    for (size_t i = 0; i < expected.values.count; i++)
        CHECK(stage_number(written, expected.values.items[i].key) ==
              stage_number(&expected, expected.values.items[i].key));
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(json_at(run.json, "parameters"), key, value) {
        if (json_is_number(value) && !text_same(key, "ClosedLoopStatus"))
            CHECK_RELATIVE(stage_number(written, key), json_number_value(value), 1e-5);
    }
    if (command == TUNING) {
        check_loop("out", run.json, "after");
        check_loop("out/gentle", run.json, "gentle");
    } else if (command == MAPPING) {
        check_table();
    }
}

static void check_random_jobs(unsigned long first_seed) {
    set_up("");
    for (unsigned long seed = first_seed; seed < first_seed + 7; seed++)
        check_random_job(seed);
}

Test(delivery, the_files_alone_give_the_reported_figures_1) {
    check_random_jobs(1);
}

Test(delivery, the_files_alone_give_the_reported_figures_2) {
    check_random_jobs(9);
}

Test(delivery, the_files_alone_give_the_reported_figures_3) {
    check_random_jobs(17);
}

Test(delivery, a_tuning_warns_of_another_positioner_in_its_section) {
    set_up("");
    scratch_write("cfg/system.ini",
                  "[GROUPS]\nXYInUse = G\n[G]\nPositionerInUse = X, Y\n"
                  "[G.X]\nStageName = LINEAR-100\n[G.Y]\nStageName = LINEAR-100\n");
    Run run = RUN_STAGELAB(TUNE "--config cfg --positioner G.Y " OUT);
    CHECK_CONTAINS(json_finding(run.json, "stage-shared"), "G.X, G.Y");
}
