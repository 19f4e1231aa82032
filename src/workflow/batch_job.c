#include "workflow/batch_job.h"

#include "base/text.h"
#include "formats/system.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Strings words; // to run
    Strings plain; // those that are no paths
    Strings paths;
} CommandLine;

bool batch_check_job(const CommandRunner *runner, const BatchJob *job, Error *error) {
    Error cause;
    bool known = runner->has_command(job->command, &cause);
    if (!known || text_same(job->command, "batch"))
        return FAIL(error, "job %s: %s", job->name,
                    known ? "a job cannot be a batch" : cause.message);
    for (size_t i = 0; i < job->options.count; i++) {
        const BatchOption *option = &job->options.items[i];
        const char *name = option->name;
        if (text_same(name, "output") || text_same(name, "jobs") || text_same(name, "json"))
            return FAIL(error, "job %s: \"%s\" is an option of the batch, not of a job", job->name,
                        name);
        if (!runner->find_option(option->is_default ? NULL : job->command, name).name)
            return FAIL(error, "job %s: %s has no option \"%s\"", job->name, job->command, name);
    }
    return true;
}

static void add_option(Arena *arena, const BatchJob *job, const KnownOption *option,
                       const BatchOption *given, CommandLine *line) {
    bool is_path = given->value && option->is_path;
    const char *text =
        is_path && !given->from_command_line ? batch_path(arena, job, given->value) : given->value;
    const char *word =
        text_format(arena, "--%s%s%s", option->name, text ? "=" : "", text ? text : "");
    LIST_PUSH(arena, &line->words, word);
    LIST_PUSH(arena, &line->plain, is_path ? option->name : word);
    if (is_path)
        LIST_PUSH(arena, &line->paths, text);
}

static CommandLine command_line(Arena *arena, const CommandRunner *runner, const BatchJob *job,
                                const char *folder) {
    CommandLine line = {0};
    LIST_PUSH(arena, &line.words, job->command);
    LIST_PUSH(arena, &line.plain, job->command);
    for (size_t i = 0; i < job->options.count; i++) {
        KnownOption option = runner->find_option(job->command, job->options.items[i].name);
        if (option.name)
            add_option(arena, job, &option, &job->options.items[i], &line);
    }
    LIST_PUSH(arena, &line.words, text_format(arena, "--output=%s", folder));
    LIST_PUSH(arena, &line.words, "--jobs=1");
    LIST_PUSH(arena, &line.words, "--");
    for (size_t i = 0; i < job->inputs.count; i++) {
        const char *path = batch_path(arena, job, job->inputs.items[i]);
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

static BatchRecord run_line(Arena *arena, const CommandRunner *runner, const CommandLine *line,
                            const char *folder) {
    char *printed = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&printed, &size);
    if (!stream)
        return (BatchRecord){.exit_code = EXIT_BAD_INPUT, .message = "out of memory"};
    BatchRecord record = {
        .exit_code = (int)runner->run(line->words.count, line->words.items, stream, stream)};
    fclose(stream);
    if (record.exit_code >= EXIT_BAD_INPUT)
        record.message = failure_of(arena, printed, line, folder);
    free(printed);
    if (record.exit_code != EXIT_BAD_INPUT)
        batch_record_from_result(arena, folder, &record);
    return record;
}

// The inputs are hashed before the run, so one that changes meanwhile is run again next time.
// So is a job that failed: the cause may have been a full disk.
static BatchOutcome run_on(Arena *arena, const CommandRunner *runner, const BatchJob *job,
                           const char *batch_folder, BatchMode mode) {
    const char *folder = text_format(arena, "%s/%s", batch_folder, job->name);
    CommandLine line = command_line(arena, runner, job, folder);
    Sources sources = {.arena = arena};
    const char *fingerprint = batch_fingerprint(&sources, &line.plain, &line.paths, folder);
    BatchRecord record = batch_record_read(arena, batch_folder, job);
    bool current = record.exists && strcmp(record.fingerprint, fingerprint) == 0;
    if (mode == JOB_ONLY_CHECK)
        return current ? JOB_UNCHANGED : JOB_MISSING;
    if (mode == JOB_IF_CHANGED && current && !record.unhashed && record.exit_code != EXIT_BAD_INPUT)
        return JOB_UNCHANGED;
    record = run_line(arena, runner, &line, folder);
    record.fingerprint = batch_fingerprint(&sources, &line.plain, &line.paths, folder);
    Error error;
    return batch_record_write(batch_folder, job, &record, &error) ? JOB_RAN : JOB_UNRECORDED;
}

BatchOutcome batch_run_job(const CommandRunner *runner, const BatchJob *job,
                           const char *batch_folder, BatchMode mode) {
    Arena arena = {0};
    BatchOutcome outcome = run_on(&arena, runner, job, batch_folder, mode);
    arena_free(&arena);
    return outcome;
}
