// The jobs of a batch: from a job file, or one for each gathering under a folder.
#pragma once

#include "base/findings.h"
#include "formats/source.h"

enum { JOB_FORMAT = 1, MOST_JOBS = 100000 };
// The hidden folder in which a batch notes what it has done.
#define JOB_RECORDS ".jobs"

typedef struct {
    const char *name;       // without the dashes
    const char *value;      // NULL for a flag
    bool is_default;        // for every job whose command has it and that does not set it itself
    bool from_command_line; // a path then starts from the working folder
} BatchOption;

typedef LIST(BatchOption) BatchOptions;

typedef struct {
    const char *name; // also its folder: unique whatever the letter case, and safe as a file name
    const char *command;
    const char *base; // the folder that its paths start from: "" or ending in a slash
    LIST(const char *) inputs;
    BatchOptions options;
} BatchJob;

typedef LIST(BatchJob) BatchJobs;

bool batch_file_read(Arena *arena, const Source *source, BatchJobs *jobs, Error *error);
// In the order of their paths. `results` is the batch's own folder, which is passed over.
bool batch_from_folder(Arena *arena, const char *folder, const char *results, BatchJobs *jobs,
                       Findings *findings, Error *error);

// A path of the job as this process must open it.
const char *batch_path(Arena *arena, const BatchJob *job, const char *path);
// Makes the names safe, and numbers those that repeat.
void batch_settle_names(Arena *arena, BatchJobs *jobs);
// A path without the extension of its last part.
const char *batch_name_from_path(Arena *arena, const char *path);
