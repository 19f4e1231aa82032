// Writing a job's files. They appear whole or not at all, and take the place of nothing but
// stagelab's own unchanged files.
#pragma once

#include "formats/source.h"

typedef struct {
    const char *name; // within the folder; may have one level of its own, as "gentle/stages.ini"
    const char *bytes;
    size_t size;
} ResultFile;

typedef struct {
    const char *folder;
    const ResultFile *files;
    size_t count;          // with none, the earlier result is only withdrawn
    const Sources *inputs; // these stay where they are; may be NULL
} Results;

// Makes the folder where needed. An earlier result there goes, so that no stale proposal lies
// beside a new one. If it has anything that may be loaded, or has no hashes, it goes to a numbered
// folder within, and `*kept` is that folder's path; else NULL.
bool results_write(Arena *arena, const Results *results, const char **kept, Error *error);
// Fails for what would stop a result with its reports from going there. Changes nothing.
bool results_check_folder(const char *folder, bool reports, Error *error);
