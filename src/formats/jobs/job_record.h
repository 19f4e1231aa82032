// What a batch notes of each finished job: enough to skip it next time, and to list it in the
// overview without opening its result. A record is written last, so a job that was cut off has
// none.
#pragma once

#include "base/findings.h"
#include "formats/jobs/job_file.h"

typedef struct {
    const char *name, *unit;
    double peak, rms, moves;      // NaN where the result has none
    Severity severity;            // of its chief diagnosis; a note for none
    const char *diagnosis, *keys; // NULL for none
    bool excited;
} AxisRecord;

typedef struct {
    bool exists;
    bool unhashed; // left by release 1, like its result
    const char *fingerprint;
    int exit_code;
    const char *message; // the verdict, or why there is none
    LIST(AxisRecord) axes;
} BatchRecord;

typedef LIST(const char *) Strings;

// A hash of all that a job's result depends on, and of the result in `folder` itself. `words` is
// the command line with no path in it, and `paths` the files and folders that it names.
const char *batch_fingerprint(Sources *sources, const Strings *words, const Strings *paths,
                              const char *folder);

// Takes the verdict and the axes from the result.json in `folder`.
void batch_record_from_result(Arena *arena, const char *folder, BatchRecord *record);

// One that is missing or damaged does not exist.
BatchRecord batch_record_read(Arena *arena, const char *batch_folder, const BatchJob *job);
// Fails where a file that is not an unchanged record stands in the place of the job's.
bool batch_record_check(const char *batch_folder, const BatchJob *job, Error *error);
bool batch_record_write(const char *batch_folder, const BatchJob *job, const BatchRecord *record,
                        Error *error);
