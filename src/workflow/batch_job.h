// One job of a batch: its command line, and running it unless its result is still good.
#pragma once

#include "formats/jobs/job_record.h"
#include "workflow/exit_code.h"

#include <stdio.h>

typedef struct {
    const char *name; // NULL when there is no such option
    bool is_path;
} KnownOption;

// The commands that jobs may name, which the caller supplies.
typedef struct {
    bool (*has_command)(const char *command, Error *error);
    // With a NULL command, an option of any.
    KnownOption (*find_option)(const char *command, const char *name);
    // `words` starts with the command's name.
    ExitCode (*run)(size_t count, const char *const *words, FILE *out, FILE *messages);
} CommandRunner;

// Not 0 to 2, so that no other end of a process is taken for one of these.
typedef enum {
    JOB_RAN = 10,
    JOB_UNCHANGED,
    JOB_MISSING,    // under JOB_ONLY_CHECK: never run, or changed since
    JOB_UNRECORDED, // the batch's folder cannot be written
} BatchOutcome;

typedef enum { JOB_IF_CHANGED, JOB_ALWAYS, JOB_ONLY_CHECK } BatchMode;

// Fails for a command or an option that the job cannot have.
bool batch_check_job(const CommandRunner *runner, const BatchJob *job, Error *error);
BatchOutcome batch_run_job(const CommandRunner *runner, const BatchJob *job,
                           const char *batch_folder, BatchMode mode);
