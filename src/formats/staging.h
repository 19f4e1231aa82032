// A hidden folder in which files are written and flushed before they are renamed into place. It is
// locked while in use, so that the next job can tell what a killed one left behind, and clear it.
// Where one of these functions fails, errno says why.
#pragma once

#include "formats/results.h"

#include <sys/stat.h>

typedef struct {
    const char *path;
    int lock;
} Staging;

// Makes the folder, in `parent`, for results named `name`.
bool staging_open(Arena *arena, const char *parent, const char *name, Staging *staging);
// Clears what killed jobs left there, if anything.
void staging_sweep(Arena *arena, const char *parent, const char *name);
// `level` is "", or a folder within and its slash. The file gets the rights and the date of
// `original`, unless that is NULL.
bool staging_write(Arena *arena, const Staging *staging, const char *level, const ResultFile *file,
                   const struct stat *original);
// Flushes the names of all that is staged.
bool staging_flush(const Staging *staging);
// Swaps the staged files with all that `folder` holds, in one step. False where the system cannot.
// `lock` is the caller's hold on `folder`; the two locks change places too.
bool staging_exchange(Staging *staging, const char *folder, int *lock);
// Removes what is still there.
void staging_close(const Staging *staging);

// Makes the folders above the last slash of `path`.
bool staging_make_parents(Arena *arena, const char *path);
// Makes a folder where needed, which `*made` says, and waits until no other job has it. Returns
// what to close to let it go, or -1.
int staging_take_folder(const char *path, bool *made);
// Flushes a file, or the names in a folder.
bool staging_flush_path(const char *path);
