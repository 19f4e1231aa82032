#include "formats/results.h"

#include "support/support.h"

#include <signal.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define RESULT(name, text)                                                                         \
    { name, text, sizeof(text) - 1 }
#define OLD_LIST                                                                                   \
    "{\"format\": 1, \"command\": \"tune\", "                                                      \
    "\"files\": [\"stages.ini\", \"gentle/stages.ini\", \"../outside\"]}"
#define OUT "a b/é"

enum { SIZE_LIMIT = 1000, NOBODY = 65534 };

static const ResultFile OLD[] = {RESULT("result.json", OLD_LIST), RESULT("stages.ini", "old"),
                                 RESULT("gentle/stages.ini", "gentle")};
static const char LARGE[2 * SIZE_LIMIT] = "large";
static const ResultFile LATER[] = {RESULT("stages.ini", "new"), RESULT("report.html", LARGE),
                                   RESULT("result.json", "{}")};

static const char *kept;

static bool write_files(const ResultFile *files, size_t count, const Sources *inputs,
                        Error *error) {
    return results_write(test_arena(), &(Results){scratch_path(OUT "/"), files, count, inputs},
                         &kept, error);
}

static void write_old(void) {
    Error error;
    CHECK_OK(write_files(OLD, COUNT_OF(OLD), NULL, &error), error);
}

static bool write_later(const Sources *inputs, Error *error) {
    return write_files(LATER, COUNT_OF(LATER), inputs, error);
}

static void write_as_release_1(void) {
    for (size_t i = 0; i < COUNT_OF(OLD); i++)
        scratch_write(text_format(test_arena(), OUT "/%s", OLD[i].name), OLD[i].bytes);
}

// Every file and folder, hidden ones too, each before a space.
static const char *listing(void) {
    return run_shell("cd 'a b' && find . -mindepth 1 -printf '%%P\\n' | LC_ALL=C sort | "
                     "sed 's|^é/||' | tr '\\n' ' '")
        .out;
}

static void check_listing(const char *expected) {
    if (strcmp(listing(), expected) != 0)
        check_failed(listing(), __FILE__, __LINE__);
}

static size_t count_held(const char *level, const ResultFile *files, size_t count) {
    size_t held = 0, size = 0;
    for (size_t i = 0; i < count; i++) {
        const char *path =
            scratch_path(text_format(test_arena(), OUT "/%s%s", level, files[i].name));
        const char *bytes = file_exists(path) ? file_contents(path, &size) : NULL;
        held += bytes && size == files[i].size && memcmp(bytes, files[i].bytes, size) == 0;
    }
    return held;
}

#define HOLDS(level, files) (count_held(level, files, COUNT_OF(files)) == COUNT_OF(files))

Test(results, keep_what_may_be_loaded_and_touch_nothing_else) {
    for (int shared = 0; shared <= 1; shared++) {
        Error error;
        write_old();
        write_old();
        CHECK(!kept);
        scratch_write(shared ? OUT "/notes" : "a b/outside", "mine");
        CHECK(chmod(scratch_path(OUT), 0750) == 0);
        CHECK_OK(write_later(NULL, &error), error);
        CHECK_CONTAINS(kept, OUT "/earlier-1");
        check_listing(text_format(test_arena(),
                                  "%sé .stagelab.sha256 earlier-1 earlier-1/gentle "
                                  "earlier-1/gentle/stages.ini earlier-1/result.json "
                                  "earlier-1/stages.ini %sreport.html result.json stages.ini ",
                                  shared ? "" : "outside ", shared ? "notes " : ""));
        scratch_write(OUT "/earlier-1/why.txt", "mine");
        write_old();
        CHECK(HOLDS("", OLD) && HOLDS("earlier-1/", OLD) && HOLDS("earlier-2/", LATER));
        struct stat status;
        CHECK(stat(scratch_path(OUT), &status) == 0 && (status.st_mode & 0777) == 0750);
        CHECK_EXIT(run_shell("cd '" OUT "' && grep mine earlier-1/why.txt && "
                             "sha256sum -c .stagelab.sha256 && cd ../.. && rm -r 'a b'"),
                   0);
    }
}

Test(results, replace_mere_reports_without_a_copy) {
    static const ResultFile FIRST[] = {RESULT("result.json", "1"), RESULT("replay.dat", "1")};
    Error error;
    scratch_write(OUT "/notes", "mine");
    CHECK(write_files(FIRST, COUNT_OF(FIRST), NULL, &error) && write_later(NULL, &error) && !kept);
    check_listing("é .stagelab.sha256 notes report.html result.json stages.ini ");
}

Test(results, stop_at_what_is_not_ours_or_has_changed) {
    static const char *const CASES[][2] = {
        {"echo mine > report.html", "report.html: was not written by stagelab"},
        {"printf odd > stages.ini", "stages.ini: has been changed"},
        {"echo >> gentle/stages.ini", "gentle/stages.ini: has been changed"},
        {"echo >> result.json", "result.json: has been changed"},
        {"chmod a-w stages.ini", "stages.ini: has been made read-only"},
        {"mv stages.ini ../mine && ln -s ../mine stages.ini", "stages.ini: is a link"},
        {"ln -s nowhere report.html", "report.html: is a link"},
        {"mkdir report.html", "report.html: a folder has that name"},
        {"echo mine >> .stagelab.sha256", ".stagelab.sha256:4: is not a list of hashes"},
        {"sed -i 's|gentle|..|' .stagelab.sha256", ".stagelab.sha256:3: is not a list of hashes"},
        {"rm .stagelab.sha256 && echo {} > result.json", "stages.ini: was not written"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Error error;
        write_old();
        CHECK_EXIT(run_shell("(cd '" OUT "' && %s) && cp -a 'a b' before", CASES[i][0]), 0);
        CHECK(!write_later(NULL, &error));
        CHECK_CONTAINS(error.message, CASES[i][1]);
        CHECK_EXIT(run_shell("diff -r --no-dereference 'a b' before && rm -rf 'a b' before"), 0);
    }
}

Test(results, never_reach_through_a_link) {
    Error error;
    write_old();
    CHECK_EXIT(run_shell("cd '" OUT "' && mv gentle .. && ln -s ../gentle . && ln stages.ini .."),
               0);
    CHECK(!write_files(OLD, COUNT_OF(OLD), NULL, &error));
    CHECK_CONTAINS(error.message, "gentle: is a file or a link");
    CHECK_OK(write_later(NULL, &error), error);
    CHECK_EXIT(run_shell("cd 'a b' && grep gentle gentle/stages.ini && grep old stages.ini && "
                         "echo edited > stages.ini && grep old é/earlier-1/stages.ini"),
               0);
}

Test(results, never_replace_or_remove_an_input) {
    Error error;
    write_old();
    int (*const links[])(const char *, const char *) = {link, symlink};
    for (size_t i = 0; i < COUNT_OF(links); i++) {
        Sources inputs = {.arena = test_arena()};
        CHECK(links[i](scratch_path(OUT "/stages.ini"), scratch_path("input")) == 0);
        CHECK(source_open(&inputs, scratch_path("input"), &error) && !write_later(&inputs, &error));
        CHECK_CONTAINS(error.message, "stages.ini: is an input");
        Results around = {scratch_path("new/../" OUT), LATER, COUNT_OF(LATER), &inputs};
        CHECK(!results_write(test_arena(), &around, &kept, &error));
        CHECK(unlink(scratch_path("input")) == 0);
    }
    Sources inputs = {.arena = test_arena()};
    CHECK(source_open(&inputs, scratch_path(OUT "/gentle/stages.ini"), &error));
    CHECK_OK(write_later(&inputs, &error), error);
    CHECK_OK(write_later(NULL, &error), error);
    CHECK(file_exists(scratch_path(OUT "/gentle/stages.ini")) && HOLDS("earlier-1/", OLD));
    write_old(); // it is still known as ours
}

Test(results, set_aside_a_folder_of_release_1) {
    Error error;
    write_as_release_1();
    scratch_write(OUT "/report.html", "edited");
    scratch_write("a b/outside", "mine");
    CHECK_OK(write_later(NULL, &error), error);
    CHECK(HOLDS("", LATER) && HOLDS("earlier-1/", OLD) && file_exists(scratch_path("a b/outside")));
    CHECK_CONTAINS(file_contents(scratch_path(OUT "/earlier-1/report.html"), NULL), "edited");
}

Test(results, of_jobs_at_once_are_each_kept_whole) {
    enum { JOBS = 6 };
    for (int shared = 0; shared <= 1; shared++) {
        scratch_write(shared ? OUT "/notes" : "a b/outside", "mine");
        for (int job = 0; job < JOBS; job++)
            if (fork() == 0) {
                const char *text = text_format(test_arena(), "%d\n", job);
                ResultFile files[] = {{"apply.tcl", text, 2}, {"result.json", text, 2}};
                Error error;
                _exit(!write_files(files, COUNT_OF(files), NULL, &error));
            }
        for (int job = 0, status = 0; job < JOBS; job++)
            CHECK(wait(&status) > 0 && status == 0);
        Run run = run_shell("for d in '" OUT "' '" OUT "'/earlier-*; do cmp \"$d/apply.tcl\" "
                            "\"$d/result.json\" && cat \"$d/apply.tcl\"; done | sort; rm -r 'a b'");
        CHECK(strcmp(run.out, "0\n1\n2\n3\n4\n5\n") == 0);
    }
}

// Writes the later results in a child process, after `hinder`, and expects them to fail.
static void check_hindered(void (*hinder)(void), const char *cause) {
    pid_t child = fork();
    if (child == 0) {
        Error error;
        hinder();
        _exit(!write_later(NULL, &error) && strstr(error.message, cause) ? 0 : 1);
    }
    int status = 0;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void fill_the_disk(void) {
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){SIZE_LIMIT, SIZE_LIMIT});
}

static void take_away_the_rights(void) {
    if (chmod(scratch_path(OUT), 0555) != 0 || (geteuid() == 0 && setuid(NOBODY) != 0))
        _exit(1);
}

Test(results, survive_a_full_disk) {
    scratch_path("");
    check_hindered(fill_the_disk, "report.html: cannot write: File too large");
    check_listing("");
    write_old();
    for (int shared = 0; shared <= 1; shared++) {
        scratch_write(shared ? OUT "/notes" : "a b/outside", "mine");
        const char *before = listing();
        check_hindered(fill_the_disk, "nothing was changed");
        check_listing(before);
        CHECK(HOLDS("", OLD));
    }
}

Test(results, survive_an_unwritable_folder) {
    write_old();
    check_hindered(take_away_the_rights, "cannot write: Permission denied");
    CHECK(chmod(scratch_path(OUT), 0755) == 0 && HOLDS("", OLD));
    Error error;
    Results onto_a_file = {scratch_path(OUT "/stages.ini"), OLD, COUNT_OF(OLD), NULL};
    CHECK(!results_write(test_arena(), &onto_a_file, &kept, &error));
    CHECK_CONTAINS(error.message, "Not a directory");
}

// A kill before a call that changes no name and no byte is the same as one before the next call.
static bool changes_the_disk(unsigned long long call) {
    static const unsigned long long CALLS[] = {
#ifdef SYS_rename
        SYS_rename, SYS_link,   SYS_unlink,   SYS_rmdir,    SYS_mkdir,
#endif
        SYS_write,  SYS_linkat, SYS_unlinkat, SYS_renameat, SYS_renameat2, SYS_mkdirat};
    for (size_t i = 0; i < COUNT_OF(CALLS); i++)
        if (call == CALLS[i])
            return true;
    return false;
}

// Kills the writing of the later results before its Nth such call. False if it had fewer.
static bool kill_before_call(int calls) {
    pid_t child = fork();
    if (child == 0) {
        Error error;
        if (ptrace(PTRACE_TRACEME, 0, NULL, NULL) != 0 || raise(SIGSTOP) != 0)
            _exit(1);
        _exit(!write_later(NULL, &error));
    }
    int status = 0;
    if (waitpid(child, &status, 0) != child || !WIFSTOPPED(status))
        cr_skip_test("processes cannot be traced here");
    CHECK(ptrace(PTRACE_SETOPTIONS, child, NULL, (long)PTRACE_O_TRACESYSGOOD) == 0);
    while (calls > 0) {
        CHECK(ptrace(PTRACE_SYSCALL, child, NULL, NULL) == 0 &&
              waitpid(child, &status, 0) == child);
        if (!WIFSTOPPED(status)) {
            CHECK(status == 0);
            return false;
        }
        struct __ptrace_syscall_info call;
        CHECK(ptrace(PTRACE_GET_SYSCALL_INFO, child, sizeof call, &call) > 0);
        calls -= call.op == PTRACE_SYSCALL_INFO_ENTRY && changes_the_disk(call.entry.nr);
    }
    CHECK(kill(child, SIGKILL) == 0 && waitpid(child, &status, 0) == child);
    return true;
}

static void check_every_kill(void (*prepare)(void), bool shared) {
    int calls = 0;
    for (bool killed = true; killed;) {
        prepare();
        if (shared)
            scratch_write(OUT "/notes", "mine");
        killed = kill_before_call(++calls);
        CHECK(HOLDS("", OLD) || HOLDS("earlier-1/", OLD));
        CHECK(!count_held("", OLD, COUNT_OF(OLD)) || !count_held("", LATER, COUNT_OF(LATER)));
        bool whole = HOLDS("", OLD) || HOLDS("", LATER);
        CHECK(whole || (shared && !file_exists(scratch_path(OUT "/result.json"))));
        Error error;
        CHECK_OK(write_later(NULL, &error), error);
        CHECK(HOLDS("", LATER) && HOLDS("earlier-1/", OLD));
        CHECK(file_exists(scratch_path(OUT "/notes")) == shared);
        const char *left = run_shell("find 'a b'; rm -r 'a b'").out;
        CHECK(!strstr(left, "partial") && !strstr(left, "earlier-2"));
    }
    CHECK(calls > 10);
}

Test(results, survive_a_kill_at_every_step) {
    check_every_kill(write_old, false);
}

Test(results, survive_a_kill_at_every_step_among_other_files) {
    check_every_kill(write_old, true);
}

Test(results, of_release_1_survive_a_kill_at_every_step) {
    check_every_kill(write_as_release_1, true);
}
