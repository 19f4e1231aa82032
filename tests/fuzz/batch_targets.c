// The targets for job files and baselines.
#include "fuzz/targets.h"

#include "formats/jobs/baseline_file.h"
#include "formats/jobs/job_file.h"

#include <string.h>

bool fuzz_jobs(Arena *arena, const Source *source, Error *error) {
    BatchJobs jobs = {0};
    if (!batch_file_read(arena, source, &jobs, error))
        return false;
    for (size_t i = 0; i < jobs.count; i++) {
        const char *name = jobs.items[i].name;
        PROMISE(name[0] && name[0] != '.' && !strchr(name, '/'));
    }
    return true;
}

bool fuzz_baseline(Arena *arena, const Source *source, Error *error) {
    Runs runs = {0};
    return baseline_read(arena, source, &runs, error);
}
