#include "support/support.h"

#include <math.h>

// Two moves of `distance`, each with a lag and a decaying tail of `size`.
static void write_run(const char *name, double size, double distance) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "time,setpoint,error\n");
    for (int i = 0; i < 800; i++) {
        double row = i % 400 - 50, turn = fmin(fmax(row, 0) / 100, 1) * M_PI,
               way = i < 400 ? 1 : -1;
        double error = size * way * (sin(turn) + (row >= 100 ? 0.2 * exp((100 - row) / 20) : 0));
        text_printf(&text, "%g,%.10g,%.6f\n", i * 1e-3, distance / 2 * (1 - way * cos(turn)),
                    error);
    }
    scratch_write(name, text.bytes);
}

Test(benchmark, ranks_the_last_real_tuning_first_and_warns_of_other_motions) {
    Run run = RUN_STAGELAB("benchmark '%s'/axel_*.log --no-report --json",
                           shared_path("data/xps/gathering"));
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(json_string_at(run.json, "runs[0].file"), "18-01-13");
    CHECK_CONTAINS(json_string_at(run.json, "runs[2].file"), "14-53-05");
    CHECK_CONTAINS(json_finding(run.json, "not-comparable"), "peak speed");
}

Test(benchmark, tells_namesakes_apart_and_prints_the_definition_of_the_index) {
    write_run("before/run.csv", 0.02, 10);
    write_run("after/run.csv", 0.01, 10);
    Run run = RUN_STAGELAB("benchmark before/run.csv after/run.csv -o out --by itae");
    CHECK_CONTAINS(run.out, "no feedback could remove");
    json_t *result = json_file(scratch_path("out/result.json"));
    CHECK_CONTAINS(json_string_at(result, "runs[0].name"), "after/run.csv");
    CHECK_RELATIVE(json_number_at(result, "runs[1].iae"), 2 * json_number_at(result, "runs[0].iae"),
                   1e-3);
    CHECK(!json_finding(result, "not-comparable"));
    CHECK_CONTAINS(file_contents(scratch_path("out/report.html"), NULL), "Spectra of the error");
    CHECK_EXIT(RUN_STAGELAB("benchmark after/run.csv --by effort --no-report"), 3);
}

Test(benchmark, exits_1_only_beyond_the_tolerance) {
    write_run("old.csv", 0.01, 10);
    write_run("same.csv", 0.0105, 10);
    write_run("worse.csv", 0.013, 10);
    CHECK_EXIT(RUN_STAGELAB("benchmark old.csv --no-report -o base"), 0);
    const char *against = "--no-report --json --baseline base/result.json";
    Run run = RUN_STAGELAB("benchmark same.csv %s", against);
    CHECK_EXIT(run, 0);
    CHECK(json_is_array(json_at(run.json, "regressions")) && !json_at(run.json, "regressions[0]"));
    run = RUN_STAGELAB("benchmark worse.csv %s", against);
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_string_at(run.json, "regressions[0].measure"), "rms");
    CHECK_EXIT(RUN_STAGELAB("benchmark worse.csv %s --tolerance 40%%", against), 0);
    run = RUN_STAGELAB("benchmark worse.csv %s --tolerance off --tolerance peak=0.2", against);
    CHECK(run.exit_code == 1 && json_array_size(json_at(run.json, "regressions")) == 1);
    CHECK_EXIT(RUN_STAGELAB("benchmark worse.csv %s --tolerance speed=1", against), 2);
    CHECK_EXIT(RUN_STAGELAB("benchmark worse.csv --tolerance 0.1"), 2);
}

Test(benchmark, takes_an_analysis_as_baseline_and_sees_a_move_stop_settling) {
    write_run("old.csv", 0.01, 10);
    write_run("new.csv", 5000, 10);
    CHECK_EXIT(RUN_STAGELAB("analyze old.csv --no-report -o base --window 0.001"), 0);
    Run run = RUN_STAGELAB("benchmark new.csv --no-report --json --baseline base/result.json "
                           "--tolerance off --tolerance settling=1000");
    CHECK_EXIT(run, 1);
    CHECK_CONTAINS(json_finding(run.json, "regression"), "in the baseline 2 of 2 did");
}

Test(benchmark, opens_a_stored_result_and_refuses_a_newer_one) {
    write_run("run.csv", 0.02, 10);
    Run run = RUN_STAGELAB("benchmark run.csv --no-report --json --baseline '%s'",
                           project_path("tests/stored/benchmark-result-1.json"));
    CHECK_EXIT(run, 1);
    CHECK_RELATIVE(json_number_at(run.json, "regressions[1].baseline"), 0.01, 1e-6);
    run = RUN_STAGELAB("benchmark run.csv --baseline %s",
                       scratch_write("new.json", "{\"format\": 2, \"runs\": []}"));
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "newer stagelab");
    CHECK_EXIT(RUN_STAGELAB("benchmark run.csv --baseline %s", scratch_write("empty.json", "{}")),
               2);
}
