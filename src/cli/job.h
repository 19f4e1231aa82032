// One job of a batch: its command line, and running it unless its result is still good.
#pragma once

#include "formats/jobs/job_record.h"

// Not 0 to 2, so that no other end of a process is taken for one of these.
typedef enum {
    JOB_RAN = 10,
    JOB_UNCHANGED,
    JOB_MISSING,    // under JOB_ONLY_CHECK: never run, or changed since
    JOB_UNRECORDED, // the batch's folder cannot be written
} JobOutcome;

typedef enum { JOB_IF_CHANGED, JOB_ALWAYS, JOB_ONLY_CHECK } JobMode;

// Fails for a command or an option that the job cannot have.
bool job_check(const BatchJob *job, Error *error);
JobOutcome job_run(const BatchJob *job, const char *batch_folder, JobMode mode);
