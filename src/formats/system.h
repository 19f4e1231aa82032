// All that stagelab asks of Linux and glibc in particular, and its processes and mapped memory.
// A port replaces system.c; scripts/check-layers keeps these calls out of every other file.
#pragma once

#include "base/arena.h"
#include "base/error.h"
#include "base/text.h"

#include <sys/types.h>

// Sets signals and the allocator for a whole program. A library's caller may leave it out.
void system_prepare_process(void);

// The bytes of an open file and `padding` zeros, for as long as the arena. NULL where it fails.
const char *system_map_file(Arena *arena, int file, size_t size, size_t padding);
// Two hints, which a port may ignore. Released pages of a mapped file can still be read.
void system_release_pages(const char *from, size_t size);
void system_prefer_huge_pages(void *bytes, size_t size);

// The part of a path after its last separator, which may be empty.
const char *system_file_name(const char *path);
bool system_is_folder(const char *path);
// A path that reaches an open file even once it has no name; NULL where there is none.
const char *system_path_of_open_file(Arena *arena, int file);
// The path of a copy in memory, which lasts as long as the process; NULL where it fails.
const char *system_file_of_bytes(Arena *arena, const char *bytes, size_t size);
// Locks until the file is closed. False when another holds it; a disk without locks counts as free.
bool system_try_lock(int file);
// The same, waiting for its turn.
void system_lock(int file);
// Swaps two paths in one step. False, with nothing changed, where that cannot be done.
bool system_exchange(const char *a, const char *b);

typedef enum { WALK_FOLDER, WALK_FILE, WALK_UNREADABLE } WalkKind; // a link counts as a file
typedef enum { WALK_ON, WALK_SKIP_FOLDER, WALK_STOP } WalkStep;

typedef struct {
    WalkKind kind;
    const char *path, *name;
    dev_t device; // with the inode, of a folder
    ino_t inode;
    int cause; // the errno of one that is unreadable
} WalkEntry;

// Visits all below `folder` in the order of the names, and enters no link. False with errno set.
bool system_walk(const char *folder, WalkStep (*visit)(void *context, const WalkEntry *entry),
                 void *context);

// `status` for a process that was ended by signal S is TASK_KILLED + S.
enum { TASK_KILLED = 256 };

typedef struct {
    size_t tasks, workers;
    void *context;
    int (*run)(void *context, size_t task);                   // in the new process; 0 to 255
    void (*finished)(void *context, size_t task, int status); // in this one, in any order
} Workload;

// Runs many tasks, each in a process of its own: PLplot cannot be shared by threads, memory cannot
// build up, and a task that dies takes no other with it. The caller must not have used OpenMP yet,
// since its threads do not survive a fork.
bool system_run_tasks(const Workload *workload, Error *error);

// Runs `task` in a process of its own, which prints nothing and may take so many more bytes and
// seconds of processor time. `*reply` gets what it wrote; false when it did not finish. The task
// must not use OpenMP.
bool system_run_confined(void (*task)(const void *context, Text *reply), const void *context,
                         size_t bytes, unsigned seconds, Text *reply);
