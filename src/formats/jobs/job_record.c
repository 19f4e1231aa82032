#include "formats/jobs/job_record.h"

#include "base/text.h"
#include "formats/decode.h"
#include "formats/json_file.h"
#include "formats/manifest.h"
#include "formats/staging.h"
#include "formats/system.h"

#include <errno.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const RESULT_FILES[] = {"result.json", "report.html", "report.xlsx"};
static const char *const CONFIG_FILES[] = {"stages.ini", "system.ini", "system.ref"};

static json_t *load(Arena *arena, const char *folder, const char *name) {
    return json_load_file(text_format(arena, "%s/%s", folder, name), 0, NULL);
}

// A copy, or NULL.
static const char *text_at(Arena *arena, const json_t *object, const char *key) {
    const char *text = json_member_text(object, key, NULL);
    return text ? text_format(arena, "%s", text) : NULL;
}

static void add_hash(Sources *sources, Text *text, const char *folder, const char *name) {
    const char *path = text_format(text->arena, "%s%s", folder, name ? name : "");
    struct stat status;
    Error ignored;
    const Source *source = stat(path, &status) == 0 && S_ISREG(status.st_mode)
                               ? source_open(sources, path, &ignored)
                               : NULL;
    text_printf(text, "%s\n", source ? source_sha256(source) : "none");
}

// A configuration names further files, such as mapping tables. The result lists all that were
// read, by name: they lie in the folder given, or beside the file given.
static void add_path(Sources *sources, Text *text, const char *path, const json_t *inputs) {
    struct stat status;
    bool is_folder = stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    const char *folder =
        is_folder ? text_format(text->arena, "%s/", path)
                  : text_slice(text->arena, path, (size_t)(system_file_name(path) - path));
    text_printf(text, "%s\n", is_folder ? "" : system_file_name(path));
    add_hash(sources, text, path, NULL);
    for (size_t i = 0; is_folder && i < COUNT_OF(CONFIG_FILES); i++)
        add_hash(sources, text, folder, CONFIG_FILES[i]);
    for (size_t i = 0; i < json_array_size(inputs); i++)
        add_hash(sources, text, folder, text_at(text->arena, json_array_get(inputs, i), "file"));
}

const char *batch_fingerprint(Sources *sources, const Strings *words, const Strings *paths,
                              const char *folder) {
    Arena *arena = sources->arena;
    Text text = {.arena = arena};
    text_printf(&text, "%s\n", STAGELAB_VERSION);
    for (size_t i = 0; i < words->count; i++)
        text_append(&text, words->items[i], strlen(words->items[i]) + 1);
    json_t *result = load(arena, folder, RESULT_FILES[0]);
    for (size_t i = 0; i < paths->count; i++)
        add_path(sources, &text, paths->items[i], json_object_get(result, "inputs"));
    Sources outputs = {.arena = arena}; // these change with the run, so none is remembered
    const char *within = text_format(arena, "%s/", folder);
    const json_t *files = json_object_get(result, "files");
    for (size_t i = 0; i < COUNT_OF(RESULT_FILES); i++)
        add_hash(&outputs, &text, within, RESULT_FILES[i]);
    for (size_t i = 0; i < json_array_size(files); i++)
        add_hash(&outputs, &text, within, json_string_value(json_array_get(files, i)));
    json_decref(result);
    return source_sha256(source_from_memory(arena, "job", text.bytes, text.size));
}

// From a positioner of result.json, or from a record, which keeps the same form.
static void read_axes(Arena *arena, const json_t *top, BatchRecord *record) {
    const json_t *axes = json_object_get(top, "positioners");
    for (size_t i = 0; i < json_array_size(axes); i++) {
        const json_t *axis = json_array_get(axes, i),
                     *error = json_object_get(axis, "following_error");
        const json_t *chief = json_array_get(json_object_get(axis, "diagnoses"), 0);
        AxisRecord entry = {text_at(arena, axis, "name"),
                            text_at(arena, axis, "unit"),
                            json_member_number(error, "peak"),
                            json_member_number(error, "rms"),
                            json_member_number(axis, "move_count"),
                            SEVERITY_NOTE,
                            text_at(arena, chief, "id"),
                            text_at(arena, chief, "keys"),
                            json_is_true(json_object_get(axis, "excited"))};
        for (Severity level = SEVERITY_NOTE; level <= SEVERITY_ERROR; level++)
            if (text_same(json_string_value(json_object_get(chief, "severity")),
                          severity_name(level)))
                entry.severity = level;
        LIST_PUSH(arena, &record->axes, entry);
    }
}

void batch_record_from_result(Arena *arena, const char *folder, BatchRecord *record) {
    json_t *result = load(arena, folder, RESULT_FILES[0]);
    if (!record->message)
        record->message = text_at(arena, json_object_get(result, "verdict"), "message");
    read_axes(arena, result, record);
    json_decref(result);
}

// A record opens with the hash of its other members, as `body` has them.
static const char *sealed(Arena *arena, const char *body) {
    return text_format(arena, "{\"sha256\":\"%s\",%s", manifest_sha256(arena, body, strlen(body)),
                       body + 1);
}

typedef enum { RECORD_REPLACEABLE, RECORD_UNHASHED, RECORD_FOREIGN } RecordKind;

static RecordKind kind_of(Arena *arena, const char *path) {
    struct stat status;
    if (lstat(path, &status) != 0)
        return RECORD_REPLACEABLE;
    Sources read = {.arena = arena};
    Error ignored;
    const Source *source = S_ISREG(status.st_mode) ? source_open(&read, path, &ignored) : NULL;
    const char *comma = source ? strchr(source->bytes, ',') : NULL;
    if (!comma || strlen(source->bytes) != source->size)
        return RECORD_FOREIGN;
    if (strcmp(source->bytes, sealed(arena, text_format(arena, "{%s", comma + 1))) == 0)
        return RECORD_REPLACEABLE;
    static const char RELEASE_1[] = "{\"format\":1,\"fingerprint\":";
    return strncmp(source->bytes, RELEASE_1, strlen(RELEASE_1)) == 0 ? RECORD_UNHASHED
                                                                     : RECORD_FOREIGN;
}

static const char *record_path(Arena *arena, const char *batch_folder, const BatchJob *job) {
    return text_format(arena, "%s/" JOB_RECORDS "/%s.job", batch_folder, job->name);
}

bool batch_record_check(const char *batch_folder, const BatchJob *job, Error *error) {
    Arena scratch = {0};
    const char *path = record_path(&scratch, batch_folder, job);
    bool clear = kind_of(&scratch, path) != RECORD_FOREIGN ||
                 FAIL(error,
                      "%s: is not a record as stagelab wrote it; nothing was written. Move it "
                      "away, or choose another folder with -o",
                      path);
    arena_free(&scratch);
    return clear;
}

// A record of release 1 has no hash, so it is kept under a number.
static bool clear_place(Arena *arena, const char *path) {
    RecordKind kind = kind_of(arena, path);
    struct stat status;
    for (size_t number = 1; kind == RECORD_UNHASHED; number++) {
        const char *aside = text_format(arena, "%s.earlier-%zu", path, number);
        if (lstat(aside, &status) != 0)
            return rename(path, aside) == 0;
    }
    errno = EEXIST;
    return kind == RECORD_REPLACEABLE;
}

static bool replace_record(Arena *arena, const char *path, const char *text) {
    ResultFile file = {system_file_name(path), text, strlen(text)};
    const char *folder = text_slice(arena, path, (size_t)(file.name - path));
    Staging staging;
    if (!staging_make_parents(arena, path) || !staging_open(arena, folder, file.name, &staging))
        return false;
    bool done = staging_write(arena, &staging, "", &file, NULL) && clear_place(arena, path) &&
                rename(text_format(arena, "%s/%s", staging.path, file.name), path) == 0;
    int cause = errno;
    staging_close(&staging);
    errno = cause;
    return done;
}

BatchRecord batch_record_read(Arena *arena, const char *batch_folder, const BatchJob *job) {
    json_t *top = load(arena, batch_folder, text_format(arena, JOB_RECORDS "/%s.job", job->name));
    BatchRecord record = {.fingerprint = text_at(arena, top, "fingerprint"),
                          .exit_code = (int)json_integer_value(json_object_get(top, "exit")),
                          .message = text_at(arena, top, "message")};
    record.exists = record.fingerprint && json_member_number(top, "format") == JOB_FORMAT;
    record.unhashed = !json_object_get(top, "sha256");
    if (record.exists)
        read_axes(arena, top, &record);
    json_decref(top);
    return record;
}

// json_real gives NULL for NaN, which "o?" packs as null.
static json_t *axis_json(const AxisRecord *axis) {
    return json_pack("{s:s?, s:s?, s:o?, s:{s:o?, s:o?}, s:[{s:s?, s:s, s:s?}], s:b}", "name",
                     axis->name, "unit", axis->unit, "move_count", json_real(axis->moves),
                     "following_error", "peak", json_real(axis->peak), "rms", json_real(axis->rms),
                     "diagnoses", "id", axis->diagnosis, "severity", severity_name(axis->severity),
                     "keys", axis->keys, "excited", axis->excited);
}

bool batch_record_write(const char *batch_folder, const BatchJob *job, const BatchRecord *record,
                        Error *error) {
    Arena scratch = {0};
    json_t *axes = json_array();
    for (size_t i = 0; i < record->axes.count; i++)
        json_array_append_new(axes, axis_json(&record->axes.items[i]));
    json_t *top = json_pack("{s:i, s:s, s:i, s:s?, s:o}", "format", JOB_FORMAT, "fingerprint",
                            record->fingerprint, "exit", record->exit_code, "message",
                            record->message ? decode_name(&scratch, record->message) : NULL,
                            "positioners", axes);
    const char *text = arena_adopt(&scratch, json_dumps(top, JSON_COMPACT), free);
    json_decref(top);
    const char *path = record_path(&scratch, batch_folder, job);
    bool written = replace_record(&scratch, path, sealed(&scratch, text)) ||
                   FAIL(error, "%s: cannot write: %s", path, strerror(errno));
    arena_free(&scratch);
    return written;
}
