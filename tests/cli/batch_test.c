#include "support/support.h"

#include <string.h>

// A stage at rest whose error peaks at `size`.
static void write_gathering(const char *name, int size) {
    Text text = {.arena = test_arena()};
    text_printf(&text, "0.001\t0\nG.P.SetpointPosition\tG.P.FollowingError\n");
    for (int i = 0; i < 20; i++)
        text_printf(&text, "1\t%d\n", i == 7 ? size : 0);
    scratch_write(name, text.bytes);
}

static void write_facility(void) {
    write_gathering("site/a/Gathering.dat", 2);
    write_gathering("site/b/Gathering.dat", 9);
    write_gathering("site/b/Gathering.txt", 4);
    write_gathering("site/-c <é>.log", 5);
    scratch_write("site/broken.dat", "not a table\n");
    scratch_write("site/README.txt", "Notes on the beamline.\n");
}

static Run batch(const char *options) {
    return RUN_STAGELAB("batch site --no-report --json %s", options);
}

Test(batch, one_bad_file_stops_nothing_and_the_worst_axis_comes_first) {
    write_facility();
    Run run = RUN_STAGELAB("batch '%s/' -o out --json", scratch_path("site"));
    CHECK_EXIT(run, 1);
    CHECK(json_array_size(json_at(run.json, "jobs")) == 5 &&
          json_number_at(run.json, "jobs[4].exit") == 2);
    CHECK(strcmp(json_string_at(run.json, "axes[0].job"), "b_Gathering") == 0);
    CHECK(json_number_at(run.json, "axes[3].following_error.peak") == 2);
    CHECK_CONTAINS(json_finding(run.json, "not-gatherings"), "README.txt");
    CHECK(!strstr(run.out, scratch_path("site")) &&
          file_exists(scratch_path("out/b_Gathering-4/report.html")));
    CHECK_CONTAINS(file_contents(scratch_path("out/report.html"), NULL),
                   "href=\"b_Gathering/report.html\"");
}

Test(batch, skips_by_content_and_redoes_what_changed_or_went_missing) {
    write_facility();
    Run first = batch("-o site/out");
    CHECK_CONTAINS(first.err, "5 run, 0 skipped");
    write_gathering("site/a/Gathering.dat", 2);
    Run second = batch("-o site/out");
    CHECK_CONTAINS(second.err, "1 run, 4 skipped"); // the broken one is tried again
    CHECK(strcmp(first.out, second.out) == 0);
    write_gathering("site/a/Gathering.dat", 12);
    run_shell("rm site/out/b_Gathering/result.json");
    Run third = batch("-o site/out");
    CHECK_CONTAINS(third.err, "3 run, 2 skipped");
    CHECK(json_number_at(third.json, "axes[0].following_error.peak") == 12);
    CHECK_CONTAINS(batch("-o site/out --window 3").err, "5 run");
    scratch_write("site/a/Gathering.dat", "spoilt\n");
    batch("-o site/out");
    CHECK(!file_exists(scratch_path("site/out/a_Gathering")));
}

Test(batch, a_changed_configuration_runs_its_jobs_again) {
    write_gathering("site/a.dat", 2);
    scratch_write("config/stages.ini", "[S]\nFatalFollowingError = 100\n");
    CHECK_EXIT(batch("-o out --config config"), 0);
    CHECK_CONTAINS(batch("-o out --config config").err, "0 run");
    scratch_write("config/stages.ini", "[S]\nFatalFollowingError = 1\n");
    CHECK(json_number_at(batch("-o out --config config").json, "jobs[0].exit") == 1);
}

Test(batch, gives_the_same_bytes_on_any_number_of_cores) {
    write_facility();
    RUN_STAGELAB("batch site -o one --jobs 1");
    RUN_STAGELAB("batch site -o three --jobs 3");
    CHECK_EXIT(run_shell("test -s one/report.xlsx && diff -r one three"), 0);
}

// The third job waits on a pipe that nobody writes to, so the kill finds the batch at work.
Test(batch, resumes_after_a_kill) {
    write_facility();
    scratch_write(
        "jobs.json",
        "{\"options\": {\"no-report\": true}, \"jobs\": [{\"inputs\": \"site/a/Gathering.dat\"},"
        "{\"inputs\": \"site/b/Gathering.dat\"}, {\"inputs\": \"slow.dat\"}]}");
    CHECK_EXIT(run_shell("mkfifo slow.dat; stagelab batch jobs.json -o out --jobs 1 & "
                         "exec 3>slow.dat; kill -9 $!; wait $!; rm slow.dat; ls out"),
               0);
    CHECK(!file_exists(scratch_path("out/result.json")) &&
          !file_exists(scratch_path("out/analyze-slow")));
    write_gathering("slow.dat", 1);
    CHECK_CONTAINS(RUN_STAGELAB("batch jobs.json -o out").err, "1 run, 2 skipped");
    RUN_STAGELAB("batch jobs.json -o whole");
    CHECK_EXIT(run_shell("diff -r out whole"), 0);
}

Test(batch, shards_under_gnu_parallel_merge_to_the_same_result) {
    if (run_shell("parallel --version | grep -q GNU").exit_code != 0)
        cr_skip_test("GNU parallel is not installed");
    write_facility();
    run_shell("PARALLEL_HOME=. parallel --will-cite -j3 stagelab batch site --no-report -o spread "
              "--shard {}/3 ::: 1 2 3");
    CHECK(strcmp(batch("-o spread --merge").out, batch("-o whole").out) == 0);
    CHECK_EXIT(run_shell("diff -r -x 'shard-*' spread whole"), 0);
}

Test(batch, a_merge_names_the_jobs_that_no_shard_ran) {
    write_facility();
    CHECK(json_array_size(json_at(batch("-o out --shard 0/2").json, "jobs")) == 2);
    Run run = batch("-o out --merge");
    CHECK_EXIT(run, 1);
    CHECK(json_is_null(json_at(run.json, "jobs[0].exit")) &&
          json_number_at(run.json, "jobs[1].exit") == 0);
    CHECK(json_finding(run.json, "job-missing"));
    CHECK_EXIT(batch("--shard 3/2"), 2);
}

Test(batch, opens_a_stored_job_file) {
    write_facility();
    run_shell("cp '%s' site/jobs.json", project_path("tests/stored/jobs-1.json"));
    Run run = RUN_STAGELAB("batch site/jobs.json -o out --json --no-report");
    CHECK_EXIT(run, 0);
    CHECK(json_number_at(json_file(scratch_path("out/first/result.json")), "settings.window") ==
          0.5);
    CHECK(json_number_at(json_file(scratch_path("out/both/result.json")), "runs[1].window") == 3);
}

Test(batch, refuses_a_faulty_job_file_before_it_runs_anything) {
    static const char *const CASES[][2] = {
        {"{\"format\": 2, \"jobs\": [{}]}", "newer stagelab"},
        {"{\"jobs\": []}", "list of 1 to"},
        {"{\"jobs\": [{\"input\": \"a\"}]}", "job 1: there is no key \"input\""},
        {"{\"jobs\": [{\"inputs\": [3]}]}", "an input must be a text"},
        {"{\"jobs\": [{\"command\": \"analyse\"}]}", "did you mean \"analyze\""},
        {"{\"jobs\": [{\"command\": \"batch\"}]}", "cannot be a batch"},
        {"{\"jobs\": [{\"options\": {\"output\": \"..\"}}]}", "option of the batch"},
        {"{\"options\": {\"widow\": 1}, \"jobs\": [{}]}", "no option \"widow\""},
        {"{\"jobs\": [\n{,}]}", "jobs.json:2:"},
        {"0.001 0\n", "jobs.json:1: not valid JSON"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Run run = RUN_STAGELAB("batch %s -o out", scratch_write("jobs.json", CASES[i][0]));
        CHECK_EXIT(run, 2);
        CHECK_CONTAINS(run.err, CASES[i][1]);
        CHECK(!file_exists(scratch_path("out")));
    }
    Run run = RUN_STAGELAB("batch %s -o out", scratch_write("a.dat", "0.001 0\n"));
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "not a job file");
    CHECK(!file_exists(scratch_path("out")));
}

Test(batch, a_name_cannot_lead_out_of_the_folder) {
    write_gathering("a.dat", 1);
    scratch_write("jobs.json", "{\"jobs\": [{\"name\": \"../up/x\", \"inputs\": \"a.dat\"}, "
                               "{\"name\": \"Result.json\", \"inputs\": \"a.dat\"}]}");
    CHECK_EXIT(RUN_STAGELAB("batch jobs.json -o out --no-report"), 0);
    CHECK(file_exists(scratch_path("out/up_x/result.json")) &&
          file_exists(scratch_path("out/Result.json-2/result.json")));
}
