#include "support/support.h"

#include <math.h>
#include <string.h>

static const char *real_file(const char *name) {
    return shared_path(text_format(test_arena(), "data/xps/gathering/%s", name));
}

static json_t *analyse(const char *path, const char *options) {
    Run run = RUN_STAGELAB("analyze '%s' --json --no-report %s", path, options);
    CHECK_EXIT(run, 0);
    return run.json;
}

// Four moves whose error follows velocity, under any names for setpoint and error.
static const char *table_with(const char *header, bool setpoint, bool error) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "%s\n", header);
    for (int i = 0; i < 1200; i++) {
        double turn = fmin(fmax(i % 300 - 50, 0) / 150, 1) * M_PI, way = i / 300 % 2 ? -1 : 1;
        text_printf(&text, "%g", i * 1e-3);
        if (setpoint)
            text_printf(&text, ",%.10g", 5000 * (1 - way * cos(turn)));
        if (error)
            text_printf(&text, ",%.4f", 40 * way * sin(turn));
        text_printf(&text, "\n");
    }
    return scratch_write("table.csv", text.bytes);
}

Test(analyze, finds_ten_moves_in_a_script_saved_gathering_with_no_period) {
    json_t *result = analyse(real_file("alicpt_sgamma.txt"), "");
    CHECK(json_number_at(result, "samples") == 1183);
    CHECK_RELATIVE(json_number_at(result, "period_s"), 1e-3, 1e-3);
    CHECK(json_array_size(json_at(result, "positioners")) == 3);
    CHECK(json_array_size(json_at(result, "positioners[0].moves")) == 10);
    CHECK_NEAR(json_number_at(result, "positioners[0].following_error.peak"), 0.0840, 5e-5);
    CHECK_NEAR(json_number_at(result, "positioners[0].following_error.rms"), 0.0388, 5e-5);
    CHECK(json_is_null(json_at(result, "positioners[0].moves[0].settling_time_s")));
    CHECK(!json_finding(result, "backlash") && !json_at(result, "positioners[1].moves[0]"));
}

Test(analyze, names_what_the_error_of_real_jogs_follows) {
    static const struct {
        const char *file, *chief, *not ;
        double peak;
    } CASES[] = {{"axel_17-03-29_14-53-05.log", "error-follows-velocity",
                  "error-follows-acceleration", 1.763},
                 {"axel_17-06-09_16-13-53.log", "error-follows-velocity",
                  "error-follows-acceleration", 0.171},
                 {"axel_17-06-09_18-01-13.log", "error-follows-acceleration",
                  "error-follows-velocity", 0.046}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        json_t *result = analyse(real_file(CASES[i].file), "");
        CHECK_NEAR(json_number_at(result, "positioners[0].following_error.peak"), CASES[i].peak,
                   5e-4);
        CHECK_CONTAINS(json_string_at(result, "positioners[0].diagnoses[0].id"), CASES[i].chief);
        CHECK(json_finding(result, CASES[i].chief) && !json_finding(result, CASES[i].not ));
    }
}

Test(analyze, says_which_option_unnamed_columns_need) {
    const char *path = real_file("xrmcollect_Gather.dat");
    Run run = RUN_STAGELAB("analyze '%s'", path);
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "--column position=");
    json_t *result = analyse(path, "--column position=1 --column setpoint=3");
    CHECK(json_is_null(json_at(result, "period_s")) && json_finding(result, "no-time-base"));
    CHECK_RELATIVE(json_number_at(result, "positioners[0].spacing.mean"), 0.01, 0.01);
}

Test(analyze, names_the_keys_of_each_make_of_controller) {
    static const char *const CASES[][2] = {{"time,setpoint,error", "KFeedForwardVelocity"},
                                           {"time,RPOS,PE", "ZFF"},
                                           {"time,PosRef,PosErr", "VelTrackFact"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        json_t *result = analyse(table_with(CASES[i][0], true, true), "");
        CHECK(json_number_at(result, "positioners[0].move_count") == 4);
        CHECK_CONTAINS(json_finding(result, "error-follows-velocity"), CASES[i][1]);
    }
}

Test(analyze, gives_what_it_can_from_some_columns) {
    json_t *result = analyse(table_with("time,position", true, false), "");
    CHECK(json_number_at(result, "positioners[0].move_count") == 4);
    CHECK(json_is_null(json_at(result, "positioners[0].following_error.rms")));
    CHECK(json_finding(result, "no-following-error"));
    result = analyse(table_with("time,error", false, true), "");
    CHECK_NEAR(json_number_at(result, "positioners[0].following_error.peak"), 40, 1e-3);
    CHECK(json_finding(result, "no-setpoint"));
    CHECK_EXIT(RUN_STAGELAB("analyze '%s'", table_with("time,setpoint", true, false)), 2);
}

Test(analyze, blames_nothing_under_excitation) {
    json_t *result = analyse(project_path("datasets/excitation/Gathering.dat"), "");
    CHECK(json_finding(result, "excited") && !json_at(result, "positioners[0].diagnoses[0]"));
}

Test(analyze, takes_its_window_and_its_limit_from_the_configuration) {
    const char *path = project_path("datasets/moves/Gathering.dat");
    json_t *result = analyse(path, "--set MotionDonePositionThreshold=0.002");
    CHECK(json_number_at(result, "settings.window") == 0.002);
    CHECK(json_number_at(result, "positioners[0].moves[0].settling_time_s") > 0);
    CHECK_EXIT(RUN_STAGELAB("analyze '%s' --no-report --set FatalFollowingError=0.001", path), 1);
}

// The example's payload is 1 / 0.92 of what its scaling assumes.
Test(analyze, proposes_a_feedforward_that_simulate_confirms) {
    const char *config = project_path("configs/example");
    json_t *before = analyse(project_path("datasets/moves/Gathering.dat"),
                             text_format(test_arena(), "--config '%s'", config));
    double value = json_number_at(before, "positioners[0].diagnoses[0].proposed");
    CHECK_RELATIVE(value, 1 / 0.92, 0.02);
    Run after =
        RUN_STAGELAB("simulate --plant '%s/plant.json' --config '%s' --move 10 --json --no-report "
                     "--set KFeedForwardAcceleration=%g",
                     config, config, value);
    CHECK(!json_finding(after.json, "error-follows-acceleration"));
}

Test(analyze, a_million_values_give_a_small_report) {
    const char *config = project_path("configs/example");
    CHECK_EXIT(
        RUN_STAGELAB(
            "simulate --plant '%s/plant.json' --config '%s' --move 40 --velocity 4 --settle 2.5 "
            "--no-report -o long",
            config, config),
        0);
    Run run = RUN_STAGELAB("analyze long/Gathering.dat -o out --json");
    CHECK(json_number_at(run.json, "samples") * 8 >= 1e6);
    size_t size = 0;
    CHECK_CONTAINS(file_contents(scratch_path("out/report.html"), &size), "Spectrum over position");
    CHECK(size < 3000000);
}
