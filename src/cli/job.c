#include "cli/job.h"

#include "cli/options.h"
#include "cli/run.h"
#include "formats/system.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Strings words; // to run
    Strings plain; // those that are no paths
    Strings paths;
} CommandLine;

static bool any_command_has(const char *name) {
    for (const Command *const *command = COMMANDS; *command; command++)
        if (option_find(*command, name))
            return true;
    return false;
}

bool job_check(const BatchJob *job, Error *error) {
    Error cause;
    const Command *command = command_find(job->command, &cause);
    if (!command || text_same(job->command, "batch"))
        return FAIL(error, "job %s: %s", job->name,
                    command ? "a job cannot be a batch" : cause.message);
    for (size_t i = 0; i < job->options.count; i++) {
        const JobOption *option = &job->options.items[i];
        const char *name = option->name;
        if (text_same(name, "output") || text_same(name, "jobs") || text_same(name, "json"))
            return FAIL(error, "job %s: \"%s\" is an option of the batch, not of a job", job->name,
                        name);
        if (option->is_default ? !any_command_has(name) : !option_find(command, name))
            return FAIL(error, "job %s: %s has no option \"%s\"", job->name, job->command, name);
    }
    return true;
}

static void add_option(Arena *arena, const BatchJob *job, const Option *option,
                       const JobOption *given, CommandLine *line) {
    bool is_path = given->value && option->type == OPTION_PATH;
    const char *text =
        is_path && !given->from_command_line ? job_path(arena, job, given->value) : given->value;
    const char *word =
        text_format(arena, "--%s%s%s", option->name, text ? "=" : "", text ? text : "");
    LIST_PUSH(arena, &line->words, word);
    LIST_PUSH(arena, &line->plain, is_path ? option->name : word);
    if (is_path)
        LIST_PUSH(arena, &line->paths, text);
}

static CommandLine command_line(Arena *arena, const BatchJob *job, const char *folder) {
    Error ignored;
    const Command *command = command_find(job->command, &ignored);
    CommandLine line = {0};
    LIST_PUSH(arena, &line.words, job->command);
    LIST_PUSH(arena, &line.plain, job->command);
    for (size_t i = 0; i < job->options.count; i++) {
        const Option *option = option_find(command, job->options.items[i].name);
        if (option)
            add_option(arena, job, option, &job->options.items[i], &line);
    }
    LIST_PUSH(arena, &line.words, text_format(arena, "--output=%s", folder));
    LIST_PUSH(arena, &line.words, "--jobs=1");
    LIST_PUSH(arena, &line.words, "--");
    for (size_t i = 0; i < job->inputs.count; i++) {
        const char *path = job_path(arena, job, job->inputs.items[i]);
        LIST_PUSH(arena, &line.words, path);
        LIST_PUSH(arena, &line.paths, path);
    }
    return line;
}

static void drop_folder_of(char *message, const char *path) {
    size_t length = (size_t)(system_file_name(path) - path);
    for (char *at = message; length > 0 && (at = memmem(at, strlen(at), path, length));) {
        if (at == message || at[-1] == ' ')
            memmove(at, at + length, strlen(at + length) + 1);
        else
            at++;
    }
}

// The last line of the messages, with no folder in it: a result must not tell where it was made.
static const char *failure_of(Arena *arena, const char *messages, const CommandLine *line,
                              const char *folder) {
    static const char PREFIX[] = "stagelab: ";
    const char *last = NULL;
    for (const char *at = messages; (at = strstr(at, PREFIX)); at++)
        if (at == messages || at[-1] == '\n')
            last = at + strlen(PREFIX);
    if (!last)
        return NULL;
    char *message = text_slice(arena, last, strcspn(last, "\n"));
    for (size_t i = 0; i < line->paths.count; i++)
        drop_folder_of(message, line->paths.items[i]);
    drop_folder_of(message, folder);
    return message;
}

static JobRecord run_line(Arena *arena, const CommandLine *line, const char *folder) {
    char *printed = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&printed, &size);
    if (!stream)
        return (JobRecord){.exit_code = EXIT_BAD_INPUT, .message = "out of memory"};
    JobRecord record = {
        .exit_code = (int)run_command_line(line->words.count, line->words.items, stream, stream)};
    fclose(stream);
    if (record.exit_code >= EXIT_BAD_INPUT)
        record.message = failure_of(arena, printed, line, folder);
    free(printed);
    if (record.exit_code == EXIT_BAD_INPUT)
        job_remove_result(arena, folder);
    else
        job_record_from_result(arena, folder, &record);
    return record;
}

// The inputs are hashed before the run, so one that changes meanwhile is run again next time.
// So is a job that failed: the cause may have been a full disk.
static JobOutcome run_on(Arena *arena, const BatchJob *job, const char *batch_folder,
                         JobMode mode) {
    const char *folder = text_format(arena, "%s/%s", batch_folder, job->name);
    CommandLine line = command_line(arena, job, folder);
    Sources sources = {.arena = arena};
    const char *fingerprint = job_fingerprint(&sources, &line.plain, &line.paths, folder);
    JobRecord record = job_record_read(arena, batch_folder, job);
    bool current = record.exists && strcmp(record.fingerprint, fingerprint) == 0;
    if (mode == JOB_ONLY_CHECK)
        return current ? JOB_UNCHANGED : JOB_MISSING;
    if (mode == JOB_IF_CHANGED && current && record.exit_code != EXIT_BAD_INPUT)
        return JOB_UNCHANGED;
    record = run_line(arena, &line, folder);
    record.fingerprint = job_fingerprint(&sources, &line.plain, &line.paths, folder);
    Error error;
    return job_record_write(batch_folder, job, &record, &error) ? JOB_RAN : JOB_UNRECORDED;
}

JobOutcome job_run(const BatchJob *job, const char *batch_folder, JobMode mode) {
    Arena arena = {0};
    JobOutcome outcome = run_on(&arena, job, batch_folder, mode);
    arena_free(&arena);
    return outcome;
}
