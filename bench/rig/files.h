// Paths, folders and child processes.
#pragma once

#include <stdbool.h>

typedef struct {
    char text[1024];
} RigPath;

__attribute__((format(printf, 1, 2))) RigPath rig_text(const char *format, ...);
bool rig_exists(const char *path);
// Makes the folder and its parents.
bool rig_make_folder(const char *path);
// Prints "PATH: CAUSE" to standard error, and returns false.
bool rig_complain(const char *path, const char *cause);

typedef struct {
    int exit_code; // -1: it did not start, or a signal ended it
    double cpu_s;
} RigRun;

// `arguments` ends with NULL. Both of the child's output streams go to the file `log`.
RigRun rig_run(const char *const *arguments, const char *log);
