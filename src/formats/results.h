// Writing a job's files. They appear whole or not at all, and never in place of an input.
#pragma once

#include "formats/source.h"

typedef struct {
    const char *name; // within the folder; may have one level of its own, as "gentle/stages.ini"
    const char *bytes;
    size_t size;
} ResultFile;

// Makes the folder where needed. Files that an earlier result.json there lists under `files`, and
// that this job does not write, are removed, so that no stale proposal lies beside a new result.
// Nothing else in the folder is touched.
bool results_write(const char *folder, const ResultFile *files, size_t count, const Sources *inputs,
                   Error *error);
