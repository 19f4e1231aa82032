// Runs many tasks, each in a process of its own: PLplot cannot be shared by threads, memory cannot
// build up, and a task that dies takes no other with it. The caller must not have used OpenMP yet,
// since its threads do not survive a fork.
#pragma once

#include "base/error.h"

#include <stddef.h>

// `status` for a process that was ended by signal S is TASK_KILLED + S.
enum { TASK_KILLED = 256 };

typedef struct {
    size_t tasks, workers;
    void *context;
    int (*run)(void *context, size_t task);                   // in the new process; 0 to 255
    void (*finished)(void *context, size_t task, int status); // in this one, in any order
} Workload;

bool workers_run(const Workload *workload, Error *error);
