// {"format": 1, "options": {...}, "jobs": [{"name", "command", "inputs": [...], "options": {...}}]}
#include "formats/jobs/job_file.h"

#include "base/text.h"
#include "formats/decode.h"
#include "formats/json_file.h"
#include "formats/system.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 120 };

typedef struct {
    Arena *arena;
    const char *where; // starts a message
    Error *error;
} Reader;

const char *batch_path(Arena *arena, const BatchJob *job, const char *path) {
    if (path[0] == '/')
        return path;
    // "./" keeps a name that starts with a dash from being an option or standard input.
    return text_format(arena, "%s%s", job->base[0] || path[0] != '-' ? job->base : "./", path);
}

const char *batch_name_from_path(Arena *arena, const char *path) {
    const char *dot = strrchr(system_file_name(path), '.');
    return dot ? text_slice(arena, path, (size_t)(dot - path)) : path;
}

// Windows drives refuse more characters than Linux does. A long name keeps its end.
static char *safe_name(Arena *arena, const char *wanted) {
    const char *name = decode_name(arena, wanted);
    while (strlen(name) > LONGEST_NAME || (*name & 0xc0) == 0x80 || *name == '.' || *name == '/')
        name++;
    char *safe = text_format(arena, "%s", name[0] ? name : "job");
    for (char *at = safe; *at; at++)
        if (iscntrl((unsigned char)*at) || strchr("/\\:*?\"<>|", *at))
            *at = '_';
    return safe;
}

// False when the name was taken already.
static bool take_name(Arena *arena, json_t *taken, const char *name) {
    char *folded = text_format(arena, "%s", name);
    for (char *at = folded; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return !json_object_get(taken, folded) &&
           json_object_set_new_nocheck(taken, folded, json_true()) == 0;
}

void batch_settle_names(Arena *arena, BatchJobs *jobs) {
    json_t *taken = json_pack("{sbsbsb}", "result.json", 1, "report.html", 1, "report.xlsx", 1);
    for (size_t i = 0; i < jobs->count; i++) {
        const char *name = safe_name(arena, jobs->items[i].name);
        while (!take_name(arena, taken, name))
            name = text_format(arena, "%s-%zu", name, i + 1);
        jobs->items[i].name = name;
    }
    json_decref(taken);
}

static bool check_keys(const Reader *reader, json_t *object, const char *known) {
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        const char *key = json_object_iter_key(at);
        if (!strstr(known, text_format(reader->arena, "\"%s\"", key)))
            return FAIL(reader->error, "%s: there is no key \"%s\"; the keys are %s", reader->where,
                        key, known);
    }
    return true;
}

static bool add_option(const Reader *reader, BatchOption option, const json_t *value,
                       BatchOptions *options) {
    if (json_is_false(value) || json_is_null(value))
        return true;
    if (json_is_number(value))
        option.value = text_format(reader->arena, "%.15g", json_number_value(value));
    else if (json_is_string(value))
        option.value = json_string_value(value);
    else if (!json_is_true(value))
        return FAIL(reader->error,
                    "%s: option \"%s\" takes a text, a number, true, or a list of them",
                    reader->where, option.name);
    LIST_PUSH(reader->arena, options, option);
    return true;
}

// A default is dropped where the job has the key itself.
static bool read_options(const Reader *reader, json_t *object, const json_t *overriding,
                         bool is_default, BatchOptions *options) {
    if (object && !json_is_object(object))
        return FAIL(reader->error, "%s: \"options\" must be an object, as {\"window\": 0.001}",
                    reader->where);
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        BatchOption option = {.name = json_object_iter_key(at), .is_default = is_default};
        const json_t *value = json_object_iter_value(at);
        if (json_object_get(overriding, option.name))
            continue;
        for (size_t i = 0; i < (json_is_array(value) ? json_array_size(value) : 1); i++)
            if (!add_option(reader, option, json_is_array(value) ? json_array_get(value, i) : value,
                            options))
                return false;
    }
    return true;
}

static bool read_text(const Reader *reader, const json_t *value, const char *what,
                      const char **text) {
    if (value && !json_string_length(value))
        return FAIL(reader->error, "%s: %s must be a text, and not empty", reader->where, what);
    *text = value ? json_string_value(value) : *text;
    return true;
}

static bool read_job(const Reader *reader, json_t *entry, json_t *defaults, BatchJob *job) {
    if (!json_is_object(entry))
        return FAIL(reader->error, "%s: must be an object, as {\"inputs\": [\"Gathering.dat\"]}",
                    reader->where);
    if (!check_keys(reader, entry, "\"name\", \"command\", \"inputs\", \"options\", \"comment\""))
        return false;
    const json_t *inputs = json_object_get(entry, "inputs");
    for (size_t i = 0; i < (json_is_array(inputs) ? json_array_size(inputs) : inputs != NULL);
         i++) {
        const char *path = NULL;
        if (!read_text(reader, json_is_array(inputs) ? json_array_get(inputs, i) : inputs,
                       "an input", &path))
            return false;
        LIST_PUSH(reader->arena, &job->inputs, path);
    }
    if (!read_text(reader, json_object_get(entry, "command"), "\"command\"", &job->command))
        return false;
    job->name = job->inputs.count
                    ? text_format(reader->arena, "%s-%s", job->command,
                                  batch_name_from_path(reader->arena,
                                                       system_file_name(job->inputs.items[0])))
                    : job->command;
    json_t *options = json_object_get(entry, "options");
    return read_text(reader, json_object_get(entry, "name"), "\"name\"", &job->name) &&
           read_options(reader, options, NULL, false, &job->options) &&
           read_options(reader, defaults, options, true, &job->options);
}

bool batch_file_read(Arena *arena, const Source *source, BatchJobs *jobs, Error *error) {
    if (!json_file_detect(source))
        return FAIL(error,
                    "%s: is not a job file, which is JSON; give one, or a folder of gatherings",
                    source->name);
    json_t *top = json_file_read(arena, source, JOB_FORMAT, error);
    Reader reader = {arena, source->name, error};
    if (!top || !check_keys(&reader, top, "\"format\", \"options\", \"jobs\", \"comment\""))
        return false;
    const json_t *entries = json_object_get(top, "jobs");
    if (json_array_size(entries) == 0 || json_array_size(entries) > MOST_JOBS)
        return FAIL(error, "%s: \"jobs\" must be a list of 1 to %d jobs", source->name, MOST_JOBS);
    const char *base =
        text_slice(arena, source->path, (size_t)(system_file_name(source->path) - source->path));
    for (size_t i = 0; i < json_array_size(entries); i++) {
        BatchJob job = {.command = "analyze", .base = base};
        reader.where = text_format(arena, "%s: job %zu", source->name, i + 1);
        if (!read_job(&reader, json_array_get(entries, i), json_object_get(top, "options"), &job))
            return false;
        LIST_PUSH(arena, jobs, job);
    }
    batch_settle_names(arena, jobs);
    return true;
}
