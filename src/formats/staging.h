// A hidden folder in which files are written before they are renamed into place. It is locked
// while in use, so that the next job can tell what a killed one left behind, and clear it.
#pragma once

#include "formats/results.h"

typedef struct {
    const char *path;
    int lock;
} Staging;

// Makes the folder, in `parent`, for results named `name`. On failure errno says why.
bool staging_open(Arena *arena, const char *parent, const char *name, Staging *staging);
// On failure errno says why.
bool staging_write(Arena *arena, const Staging *staging, const ResultFile *file);
// Swaps the staged files with all that `folder` holds, in one step. False where the system cannot.
bool staging_exchange(Staging *staging, const char *folder);
// Removes what is still there.
void staging_close(const Staging *staging);
// Makes the folders above the last slash of `path`. On failure errno says why.
bool staging_make_parents(Arena *arena, const char *path);
