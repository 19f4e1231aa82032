#include "support/support.h"

#include <ftw.h>
#include <gsl/gsl_errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static Arena arena;
static char *scratch_folder;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

__attribute__((constructor)) static void start(void) {
    gsl_set_error_handler_off();
}

__attribute__((destructor)) static void finish(void) {
    if (scratch_folder)
        nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    arena_free(&arena);
}

Arena *test_arena(void) {
    return &arena;
}

const char *project_path(const char *relative) {
    return text_format(&arena, "%s/%s", SOURCE_FOLDER, relative);
}

const char *shared_path(const char *relative) {
    const char *path = text_format(&arena, "%s/../shared/%s", SOURCE_FOLDER, relative);
    if (!file_exists(path))
        cr_skip_test("needs ../shared/%s", relative);
    return path;
}

const char *scratch_path(const char *relative) {
    if (!scratch_folder) {
        const char *temporary = getenv("TMPDIR");
        scratch_folder = text_format(&arena, "%s/stagelab-XXXXXX", temporary ? temporary : "/tmp");
        CHECK(mkdtemp(scratch_folder));
    }
    return text_format(&arena, "%s/%s", scratch_folder, relative);
}

const char *scratch_write_bytes(const char *relative, const void *bytes, size_t size) {
    for (const char *slash = strchr(relative, '/'); slash; slash = strchr(slash + 1, '/'))
        mkdir(scratch_path(text_slice(&arena, relative, (size_t)(slash - relative))), 0777);
    const char *path = scratch_path(relative);
    FILE *file = fopen(path, "wb");
    CHECK(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
    return path;
}

const char *scratch_write(const char *relative, const char *text) {
    return scratch_write_bytes(relative, text, strlen(text));
}

const char *file_contents(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    if (!file)
        check_failed(text_format(&arena, "cannot open %s", path), __FILE__, __LINE__);
    Text text = {.arena = &arena};
    char block[65536];
    for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0;)
        text_append(&text, block, got);
    fclose(file);
    if (size)
        *size = text.size;
    return text_string(&text);
}

bool file_exists(const char *path) {
    return access(path, F_OK) == 0;
}

static void destroy_json(void *json) {
    json_decref(json);
}

static json_t *parse_json(const char *text) {
    json_t *json = json_loads(text, 0, NULL);
    return json ? arena_adopt(&arena, json, destroy_json) : NULL;
}

Run run_shell(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *command = text_vformat(&arena, format, arguments);
    va_end(arguments);
    int status =
        system(text_format(&arena, "cd '%s' && PATH='%s':$PATH && { %s\n} </dev/null >.out 2>.err",
                           scratch_path(""), BUILD_FOLDER, command));
    Run run = {.exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : -1,
               .out = file_contents(scratch_path(".out"), NULL),
               .err = file_contents(scratch_path(".err"), NULL)};
    run.json = parse_json(run.out);
    // A sanitizer's exit code could pass for the one that a test expects.
    if (strstr(run.err, "Sanitizer") || strstr(run.err, "runtime error:"))
        check_failed(run.err, __FILE__, __LINE__);
    return run;
}

json_t *json_file(const char *path) {
    json_t *json = parse_json(file_contents(path, NULL));
    CHECK(json);
    return json;
}

json_t *json_at(json_t *root, const char *path) {
    while (root && *path) {
        size_t length = strcspn(path + 1, ".[") + 1;
        root = *path == '[' ? json_array_get(root, strtoul(path + 1, NULL, 10))
                            : json_object_get(root, text_slice(&arena, path, length));
        path += length + (path[length] == '.');
    }
    return root;
}

double json_number_at(json_t *root, const char *path) {
    json_t *value = json_at(root, path);
    if (!json_is_number(value))
        check_failed(text_format(&arena, "no number at %s", path), __FILE__, __LINE__);
    return json_number_value(value);
}

const char *json_string_at(json_t *root, const char *path) {
    json_t *value = json_at(root, path);
    if (!json_is_string(value))
        check_failed(text_format(&arena, "no string at %s", path), __FILE__, __LINE__);
    return json_string_value(value);
}

const char *json_finding(json_t *result, const char *id) {
    json_t *findings = json_at(result, "findings");
    for (size_t i = 0; i < json_array_size(findings); i++)
        if (strcmp(json_string_at(json_array_get(findings, i), "id"), id) == 0)
            return json_string_at(json_array_get(findings, i), "message");
    return NULL;
}

_Noreturn void check_failed(const char *what, const char *file, int line) {
    cr_assert_fail("%s:%d: %s", file, line, what);
    abort();
}

void check_near(double actual, double expected, double tolerance, const char *what,
                const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance))
        check_failed(text_format(&arena, "%s is %.12g, not %.12g within %.3g", what, actual,
                                 expected, tolerance),
                     file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (!text || !strstr(text, part))
        check_failed(text_format(&arena, "\"%s\" is not in: %.2000s", part, text ? text : "NULL"),
                     file, line);
}

void check_exit(Run run, int exit_code, const char *file, int line) {
    if (run.exit_code != exit_code)
        check_failed(text_format(&arena, "exit code %d, not %d: %.1500s%.1500s", run.exit_code,
                                 exit_code, run.err, run.out),
                     file, line);
}
