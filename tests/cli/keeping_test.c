// Nothing of the user's is lost, whatever the command and whatever its folder holds.
#include "base/random.h"
#include "support/support.h"

#include <string.h>

#define SIZE "stagelab size motor.ini --no-report "
#define ANALYZE "stagelab analyze moves.dat --no-report "
#define SIMULATE "stagelab simulate --plant cfg/plant.json --config cfg --move 0.1 --no-report "
#define TUNE "stagelab tune cfg/plant.json --config cfg --no-report "
#define BATCH "stagelab batch jobs.json --no-report "

static void prepare(void) {
    CHECK_EXIT(run_shell("cp -r '%s' cfg && cp '%s' motor.ini && cp '%s' runs.csv",
                         project_path("configs/example"),
                         project_path("configs/size/drv02_linear.ini"),
                         project_path("datasets/accuracy/linear_runs.csv")),
               0);
    Text moves = {.arena = test_arena()};
    text_printf(&moves, "0.001\t0\nGroup1.Pos.SetpointPosition\tGroup1.Pos.FollowingError\n");
    for (int i = 0; i < 20; i++)
        text_printf(&moves, "1\t%d\n", i == 7);
    scratch_write("moves.dat", moves.bytes);
    scratch_write("jobs.json", "{\"jobs\": [{\"name\": \"gentle\", \"command\": \"size\", "
                               "\"inputs\": \"motor.ini\"}, {\"name\": \"a\", \"inputs\": "
                               "\"moves.dat\"}]}");
}

static void check_stops(const char *command, const char *folder, const char *message) {
    CHECK_EXIT(run_shell("rm -rf before && cp -a %s before", folder), 0);
    Run run = run_shell("%s -o %s", command, folder);
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, message);
    CHECK_EXIT(run_shell("diff -r before %s", folder), 0);
}

Test(keeping, a_real_configuration_and_a_real_capture_stay) {
    prepare();
    check_stops(SIZE, "cfg", "cfg/stages.ini: was not written by stagelab");
    CHECK_EXIT(
        run_shell(ANALYZE "-o cfg && " ANALYZE "-o cfg && cmp cfg/stages.ini before/stages.ini"),
        0);
    scratch_write("Gathering.dat", "mine");
    Run run = run_shell(SIMULATE "-o .");
    CHECK_EXIT(run, 2);
    CHECK_CONTAINS(run.err, "./Gathering.dat: was not written by stagelab");
    CHECK(strcmp(file_contents(scratch_path("Gathering.dat"), NULL), "mine") == 0);
}

Test(keeping, a_result_is_the_same_whatever_it_replaced) {
    prepare();
    CHECK_EXIT(run_shell(SIZE "-o out && cp -r out sized"), 0);
    Run run = run_shell("stagelab analyze moves.dat --json -o out");
    CHECK_CONTAINS(run.err, "the earlier results are kept in out/earlier-1\n");
    CHECK(run.json);
    CHECK_EXIT(run_shell("stagelab analyze moves.dat -o new && diff -r -x earlier-1 out new && "
                         "diff -r -x '.*' sized out/earlier-1"),
               0);
}

Test(keeping, a_second_tuning_keeps_the_way_back) {
    prepare();
    CHECK_EXIT(run_shell(TUNE "-o out && cp -r out first && cp out/stages.ini cfg"), 0);
    CHECK_EXIT(run_shell(TUNE "--ms 1.7 -o out && cp -r out second"), 0);
    CHECK_EXIT(run_shell("test -s first/revert.tcl && diff -r -x '.*' first out/earlier-1"), 0);
    Run run = run_shell("stagelab tune moves.dat --config cfg --no-report -o out");
    CHECK_EXIT(run, 3);
    CHECK_CONTAINS(run.err, "kept in out/earlier-2");
    CHECK_EXIT(
        run_shell("test ! -e out/apply.tcl && cmp second/revert.tcl out/earlier-2/revert.tcl"), 0);
}

Test(keeping, an_earlier_result_may_be_the_input) {
    prepare();
    CHECK_EXIT(run_shell(SIZE "-o out && echo '; mine' >> out/stages.ini"), 0);
    check_stops(ANALYZE, "out", "out/stages.ini: has been changed");
    check_stops("stagelab map runs.csv --config out --no-report", "out", "is an input");
    CHECK(run_shell("stagelab check out --no-report -o out").exit_code < 2);
    CHECK_EXIT(run_shell(ANALYZE "-o out && grep mine out/stages.ini && test -s out/system.ini"),
               0);
}

Test(keeping, a_batch_stops_before_its_first_job) {
    static const char *const CASES[][2] = {
        {"echo mine >> out/gentle/stages.ini", "gentle/stages.ini: has been changed"},
        {"echo mine >> out/result.json", "out/result.json: has been changed"},
        {"sed -i 's/\"exit\":0/\"exit\":1/' out/.jobs/a.job", "a.job: is not a record"},
        {"rm -r out/a && mkdir out/a && echo mine > out/a/result.json", "was not written by"}};
    prepare();
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        CHECK_EXIT(run_shell("rm -rf out && " BATCH "-o out && %s", CASES[i][0]), 0);
        check_stops(BATCH "--force --window 2", "out", CASES[i][1]);
    }
}

// Takes the hashes out of a folder of results, and of the records of a batch.
#define AS_RELEASE_1                                                                               \
    "find out -name .stagelab.sha256 -delete && find out -name '*.job' "                           \
    "-exec sed -i 's/\"sha256\":\"[0-9a-f]*\",//' {} +"

Test(keeping, a_batch_keeps_earlier_results_through_failures) {
    prepare();
    CHECK_EXIT(run_shell(BATCH "-o out && " AS_RELEASE_1 " && echo mine >> out/gentle/stages.ini"),
               0);
    Run run = run_shell(BATCH "-o out");
    CHECK_EXIT(run, 0);
    CHECK_CONTAINS(run.err, "kept in out/gentle/earlier-1");
    CHECK_CONTAINS(run.err, "2 run");
    CHECK_EXIT(run_shell("grep mine out/gentle/earlier-1/stages.ini && cp -r out before"), 0);
    CHECK(run_shell("(ulimit -f 1; " BATCH "--set Load=3 -o out)").exit_code != 0);
    CHECK_EXIT(run_shell("diff -r before/gentle out/gentle"), 0);
    run = run_shell("rm motor.ini; " BATCH "-o out");
    CHECK_EXIT(run, 1);
    CHECK_EXIT(run_shell("test ! -e out/gentle/result.json && "
                         "cmp before/gentle/stages.ini out/gentle/earlier-2/stages.ini"),
               0);
}

// Each plants or edits $f, with a mark that no other file has; true if $f is then the user's.
static const char *meddling(Random *random, int mark) {
    static const char *const NAMES[] = {
        "stages.ini",    "system.ini",    "plant.json",          "result.json",   "report.html",
        "Gathering.dat", "setpoints.dat", "gentle/stages.ini",   "a/result.json", "PosMapping.txt",
        "findings.txt",  "notes.txt",     "earlier-1/stages.ini"};
    static const char *const WAYS[] = {
        "test ! -L $f && echo $m >> $f",
        "test ! -e $f && echo $m > $m && ln -s $PWD/$m $f",
        "test ! -e $f && echo $m > $m && ln $m $f",
    };
    return text_format(test_arena(), "f=out/%s m=mark%d; mkdir -p ${f%%/*} && %s",
                       NAMES[random_index(random, COUNT_OF(NAMES))], mark,
                       WAYS[random_index(random, 2) ? 0 : 1 + random_index(random, 2)]);
}

static const char *any_command(Random *random) {
    static const char *const COMMANDS[] = {
        SIZE,
        SIZE "--set Load=1",
        ANALYZE "--window ",
        SIMULATE "--set KP=3000",
        BATCH,
        BATCH "--set Load=",
        "stagelab check cfg --no-report --set KD=",
        "stagelab check out --no-report --set KD=",
        "stagelab tune moves.dat --no-report --config cfg --set KI=",
        "stagelab map runs.csv --no-report --lines 1",
        "stagelab trajectory --no-report --config cfg --export pvt --move 0."};
    const char *command = COMMANDS[random_index(random, COUNT_OF(COMMANDS))];
    bool takes_digit = !text_same(command, SIZE) && !text_same(command, BATCH);
    return takes_digit ? text_format(test_arena(), "%s%zu", command, 1 + random_index(random, 3))
                       : command;
}

// The hash of each file in `out` that has a mark, and of each that may be loaded.
#define PRECIOUS                                                                                   \
    "{ grep -RlE 'mark[0-9]' out; find out -name '*.ini' -o -name '*.pvt' -o -name 'Pos*.txt'; } " \
    "| "                                                                                           \
    "xargs -r sha256sum | cut -c-64 | sort -u"
#define ALL "find -L out -type f | sort | xargs -r sha256sum"

static void check_random_history(unsigned long seed) {
    enum { FOLDERS = 4, STEPS = 5 };
    Random *random = random_new(test_arena(), seed);
    size_t written = 0, stopped = 0;
    prepare();
    for (int step = 0; step < FOLDERS * STEPS; step++) {
        if (step % STEPS == 0)
            run_shell("rm -rf out; mkdir out");
        if (random_index(random, 3) == 0)
            run_shell(AS_RELEASE_1);
        if (random_index(random, 3) > 0)
            run_shell("%s", meddling(random, step));
        const char *command = any_command(random);
        Run run = run_shell(PRECIOUS " > precious; " ALL " > before; %s -o out", command);
        Run lost = run_shell(ALL " > after; cut -c-64 after | sort -u | comm -13 - precious");
        if (lost.out[0] || run.exit_code < 0 || run.exit_code > 3 ||
            (run.exit_code == 2 && run_shell("cmp before after").exit_code != 0))
            check_failed(text_format(test_arena(), "step %d: %s: %s", step, command, run.err),
                         __FILE__, __LINE__);
        written += run.exit_code != 2;
        stopped += strstr(run.err, "nothing was written") != NULL;
    }
    CHECK(written >= FOLDERS && stopped > 0);
}

Test(keeping, no_foreign_byte_is_lost_in_a_random_history) {
    check_random_history(1);
}

Test(keeping, no_foreign_byte_is_lost_in_another) {
    check_random_history(2);
}
