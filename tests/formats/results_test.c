#include "formats/results.h"

#include "support/support.h"

#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define RESULT(name, text)                                                                         \
    { name, text, sizeof(text) - 1 }
#define OLD_LIST                                                                                   \
    "{\"command\": \"tune\", \"files\": [\"stages.ini\", \"gentle/stages.ini\", \"../outside\"]}"

enum { SIZE_LIMIT = 1000, NOBODY = 65534 };

static const ResultFile OLD[] = {RESULT("result.json", OLD_LIST), RESULT("stages.ini", "old"),
                                 RESULT("gentle/stages.ini", "old")};
static const char LARGE[2 * SIZE_LIMIT] = "large";
static const ResultFile LATER[] = {RESULT("stages.ini", "new"), RESULT("report.html", LARGE),
                                   RESULT("result.json", "{}")};

static void write_old(void) {
    Error error;
    CHECK_OK(results_write(scratch_path("a b/é/"), OLD, COUNT_OF(OLD), NULL, &error), error);
}

static bool write_later(const Sources *inputs, Error *error) {
    return results_write(scratch_path("a b/é"), LATER, COUNT_OF(LATER), inputs, error);
}

// Every file and folder, hidden ones too, each between spaces.
static void check_listing(const char *expected) {
    Run run =
        run_shell("cd 'a b' && find . -mindepth 1 -printf '%%P\\n' | LC_ALL=C sort | tr '\\n' ' '");
    if (strcmp(run.out, expected) != 0)
        check_failed(run.out, __FILE__, __LINE__);
}

static bool stages_are(const char *text) {
    return strcmp(file_contents(scratch_path("a b/é/stages.ini"), NULL), text) == 0;
}

Test(results, replace_earlier_results_and_nothing_else) {
    Error error;
    write_old();
    scratch_write("a b/outside", "mine");
    CHECK(chmod(scratch_path("a b/é"), 0750) == 0);
    CHECK_OK(write_later(NULL, &error), error);
    check_listing("outside é é/report.html é/result.json é/stages.ini ");
    struct stat status;
    CHECK(stat(scratch_path("a b/é"), &status) == 0 && (status.st_mode & 0777) == 0750);
    write_old(); // report.html is now on no list, so it counts as the user's
    CHECK(stages_are("old"));
    CHECK_OK(write_later(NULL, &error), error);
    scratch_write("a b/é/notes.txt", "mine");
    write_old();
    CHECK_OK(write_later(NULL, &error), error);
    check_listing("outside é é/notes.txt é/report.html é/result.json é/stages.ini ");
    CHECK(stages_are("new"));
}

Test(results, never_replace_or_remove_an_input) {
    Error error;
    write_old();
    int (*const links[])(const char *, const char *) = {link, symlink};
    for (size_t i = 0; i < COUNT_OF(links); i++) {
        Sources inputs = {.arena = test_arena()};
        CHECK(links[i](scratch_path("a b/é/stages.ini"), scratch_path("input")) == 0);
        CHECK(source_open(&inputs, scratch_path("input"), &error) && !write_later(&inputs, &error));
        CHECK_CONTAINS(error.message, "stages.ini: is an input");
        CHECK(
            !results_write(scratch_path("new/../a b/é"), LATER, COUNT_OF(LATER), &inputs, &error));
        CHECK(unlink(scratch_path("input")) == 0);
    }
    check_listing("é é/gentle é/gentle/stages.ini é/result.json é/stages.ini ");
    Sources inputs = {.arena = test_arena()};
    CHECK(source_open(&inputs, scratch_path("a b/é/gentle/stages.ini"), &error));
    CHECK_OK(write_later(&inputs, &error), error);
    CHECK(file_exists(scratch_path("a b/é/gentle/stages.ini")));
}

// Writes the later results in a child process, after `hinder`; returns its wait status.
static int write_hindered(void (*hinder)(void), const char *cause) {
    pid_t child = fork();
    if (child == 0) {
        Error error;
        hinder();
        _exit(!write_later(NULL, &error) && strstr(error.message, cause) ? 0 : 1);
    }
    int status = 0;
    CHECK(waitpid(child, &status, 0) == child);
    return status;
}

static void fill_the_disk(void) {
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){SIZE_LIMIT, SIZE_LIMIT});
}

static void die(int signal_number) {
    (void)signal_number;
    raise(SIGKILL);
}

static void kill_while_writing(void) {
    fill_the_disk();
    signal(SIGXFSZ, die);
}

static void take_away_the_rights(void) {
    if (chmod(scratch_path("a b/é"), 0555) != 0 || (geteuid() == 0 && setuid(NOBODY) != 0))
        _exit(1);
}

Test(results, survive_a_full_disk_and_a_kill) {
    CHECK(write_hindered(fill_the_disk, "report.html: cannot write: File too large") == 0);
    check_listing("");
    for (int shared_folder = 0; shared_folder <= 1; shared_folder++) {
        write_old();
        if (shared_folder)
            scratch_write("a b/é/notes.txt", "mine");
        CHECK(write_hindered(fill_the_disk, "nothing was changed") == 0 && stages_are("old"));
        CHECK(WIFSIGNALED(write_hindered(kill_while_writing, "")) && stages_are("old"));
        CHECK(!file_exists(scratch_path("a b/é/report.html")));
        write_old();
        CHECK(!strstr(run_shell("find .").out, "partial"));
    }
}

Test(results, survive_an_unwritable_folder) {
    write_old();
    CHECK(write_hindered(take_away_the_rights, "cannot write: Permission denied") == 0);
    CHECK(chmod(scratch_path("a b/é"), 0755) == 0 && stages_are("old"));
    Error error;
    CHECK(!results_write(scratch_path("a b/é/stages.ini"), OLD, COUNT_OF(OLD), NULL, &error));
    CHECK_CONTAINS(error.message, "Not a directory");
}
