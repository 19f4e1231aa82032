// What most tests need: memory, files, and a way to run the program as a user does.
// Criterion gives each test its own process; all that is made here goes when it ends.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/text.h"

#include <criterion/criterion.h>
#include <jansson.h>

Arena *test_arena(void);

// A file of this checkout, such as "configs/example/stages.ini".
const char *project_path(const char *relative);
// A file of the reference material in ../shared. Where that is absent the test is skipped.
const char *shared_path(const char *relative);
// A name in this test's own empty folder.
const char *scratch_path(const char *relative);
// Writes a scratch file, making its folders, and returns its path.
const char *scratch_write(const char *relative, const char *text);
const char *scratch_write_bytes(const char *relative, const void *bytes, size_t size);
// The whole file, which must exist. `size` may be NULL.
const char *file_contents(const char *path, size_t *size);
bool file_exists(const char *path);

typedef struct {
    int exit_code;
    const char *out, *err;
    json_t *json; // standard output, where it is JSON
} Run;

// Runs a shell command in the scratch folder, with the program under test on the PATH.
PRINTF_LIKE(1) Run run_shell(const char *format, ...);
#define RUN_STAGELAB(...) run_shell("stagelab " __VA_ARGS__)

json_t *json_file(const char *path);
// The value at a path such as "modes[0].frequency_hz", or NULL.
json_t *json_at(json_t *root, const char *path);
// These two fail the test when the value is missing or of another type.
double json_number_at(json_t *root, const char *path);
const char *json_string_at(json_t *root, const char *path);
// The message of the finding with this id in a result, or NULL.
const char *json_finding(json_t *result, const char *id);

// Functions, not Criterion's macros: those expand to so much code that builds and linters crawl.
void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);
void check_exit(Run run, int exit_code, const char *file, int line);
_Noreturn void check_failed(const char *what, const char *file, int line);

// Each ends the test at its first failure.
#define CHECK(condition) ((condition) ? (void)0 : check_failed(#condition, __FILE__, __LINE__))
// For a call that fills `error` when it returns false.
#define CHECK_OK(call, error) ((call) ? (void)0 : check_failed((error).message, __FILE__, __LINE__))
#define CHECK_NEAR(actual, expected, tolerance)                                                    \
    check_near((actual), (expected), (tolerance), #actual, __FILE__, __LINE__)
#define CHECK_RELATIVE(actual, expected, fraction)                                                 \
    check_near((actual), (expected), __builtin_fabs((double)(expected)) * (fraction), #actual,     \
               __FILE__, __LINE__)
#define CHECK_CONTAINS(text, part) check_contains((text), (part), __FILE__, __LINE__)
#define CHECK_EXIT(run, code) check_exit((run), (code), __FILE__, __LINE__)
