// Agito programs, MCS2 streams and XMS scripts through the commands, as their users run them.
#include "support/programs.h"

#include <string.h>

// The examples, each with what it takes to have it in mm.
static const char *const EXAMPLES[][2] = {
    {"bracket.cnc", "--unit mm --set EncoderResolution=1e-4"},
    {"spiral.csv", "--rate 200"},
    {"scan.xms", ""},
};

static const char *example(size_t index) {
    const char *path =
        project_path(text_format(test_arena(), "configs/programs/%s", EXAMPLES[index][0]));
    return text_format(test_arena(), "'%s' %s", path, EXAMPLES[index][1]);
}

static Run trajectory(const char *arguments, const char *more) {
    return RUN_STAGELAB("trajectory %s %s --divisor 1000 --no-report --json", arguments, more);
}

Test(programs, every_type_is_exported_as_every_other) {
    static const char *const EXPORTS[][2] = {{"--export pvt -o out", "out/trajectory.pvt"},
                                             {"--export pt -o out", "out/trajectory.pt"},
                                             {"--export mcs2 -o out", "out/stream.bin"}};
    for (size_t i = 0; i < COUNT_OF(EXAMPLES); i++)
        for (size_t k = 0; k < COUNT_OF(EXPORTS); k++) {
            Run written = trajectory(example(i), EXPORTS[k][0]);
            CHECK_EXIT(written, 0);
            Run read = trajectory(EXPORTS[k][1], "");
            CHECK_EXIT(read, 0);
            CHECK_RELATIVE(json_number_at(read.json, "length"),
                           json_number_at(written.json, "length"), 2e-3);
            CHECK_NEAR(json_number_at(read.json, "axes[0].end"),
                       json_number_at(written.json, "axes[0].end"), 1e-9);
        }
}

Test(programs, every_type_is_simulated_on_a_plant) {
    for (size_t i = 0; i < COUNT_OF(EXAMPLES); i++) {
        Run run = RUN_STAGELAB(
            "simulate --trajectory %s --plant '%s' --config '%s' --no-report --json", example(i),
            project_path("configs/example/plant.json"), project_path("configs/example"));
        CHECK_EXIT(run, 0);
        double peak = json_number_at(run.json, "positioners[0].following_error.peak");
        CHECK(peak > 1e-5 && peak < 0.02);
    }
}

Test(programs, a_rejected_push_is_a_negative_verdict_with_its_line) {
    const char *shorthand = "[0x070FFFFF 0][0x010FFFFF 900 300 300][0x04FFFFFF 5]";
    scratch_write("a.txt", agito_messages(shorthand));
    Run run = trajectory("a.txt", "");
    CHECK_EXIT(run, 1);
    CHECK(json_number_at(run.json, "agito.rejected_line") == 8);
    CHECK_CONTAINS(json_finding(run.json, "push-rejected"), "a.txt:8:");

    run = trajectory("a.txt", "--set CNCAEndSegMod=1");
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(run.json, "agito.end_error_counter") == 1);
    CHECK_CONTAINS(json_finding(trajectory("a.txt", "--start 7").json, "start-jump"),
                   "stands at 7");
    CHECK_EXIT(trajectory("a.txt", "--unit mm"), 2);
}

Test(programs, a_program_keeps_its_own_travel_limits) {
    scratch_write("a.txt", agito_messages("AFwdPLim=800\n[0x010FFFFF 900 300 0]"));
    Run run = trajectory("a.txt", "--start 600");
    CHECK_EXIT(run, 1);
    CHECK_NEAR(json_number_at(run.json, "length"), 300, 1e-9);
    CHECK(json_number_at(run.json, "violations[0].line") == 2);
}

Test(programs, a_move_becomes_a_stream_that_passes_its_own_limits) {
    const char *limits = "--velocity 2 --acceleration 5";
    CHECK_EXIT(trajectory("--move 10 --start 1 --profile trapezoid --export mcs2 --channels 3 -o m",
                          limits),
               0);
    size_t size = 0;
    file_contents(scratch_path("m/stream.bin"), &size);
    CHECK(size == 5401 * 9);
    CHECK_CONTAINS(file_contents(scratch_path("m/stream.csv"), NULL), "\n3,11000000000\n");
    CHECK_EXIT(trajectory("m/stream.csv --start 1 --clock 250", limits), 0);
    CHECK_EXIT(trajectory("m/stream.csv --start 0", limits), 1);
    CHECK_EXIT(trajectory("m/stream.bin --rate 500 --clock 200", limits), 1);
    CHECK_EXIT(trajectory("m/stream.bin --export mcs2 --channels 1,2", ""), 2);
}

Test(programs, a_script_takes_its_start_from_the_options) {
    scratch_write("s.xms", "while IO_0\nmove RPOS+1\nend\nmove 1/V3\n");
    Run run = trajectory("s.xms --set VEL=4 --start 2 --assume IO_0=1 --assume ACC=100",
                         "--time-limit 1");
    CHECK_EXIT(run, 0);
    CHECK(strcmp(json_string_at(run.json, "xms.outcome"), "time limit") == 0);
    CHECK(json_number_at(run.json, "axes[0].min") == 2);
    CHECK_NEAR(json_number_at(run.json, "axes[0].max_velocity"), 4, 1e-9);

    run = trajectory("s.xms", "");
    CHECK_EXIT(run, 1);
    CHECK(json_number_at(run.json, "xms.error_code") == 204);
    CHECK(json_number_at(run.json, "xms.error_line") == 4);
    CHECK_EXIT(trajectory("s.xms", "--assume FPOS=1"), 2);
}
