#include "formats/system.h"

#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <malloc.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { HUGE_PAGE = 2 << 20 };

void system_prepare_process(void) {
    signal(SIGXFSZ, SIG_IGN); // a file size limit is then a failed write, like a full disk
    // Scratch arrays come and go by the thousand: keeping their pages saves a tenth of the time.
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
}

typedef struct {
    void *start;
    size_t size;
} Mapping;

static void unmap(void *object) {
    const Mapping *mapping = object;
    munmap(mapping->start, mapping->size);
}

// The file is laid over a slightly longer run of zero pages, which makes the padding.
const char *system_map_file(Arena *arena, int file, size_t size, size_t padding) {
    Mapping mapping = {.size = size + padding};
    mapping.start = mmap(NULL, mapping.size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping.start == MAP_FAILED)
        return NULL;
    arena_adopt(arena, arena_copy(arena, &mapping, 1, sizeof mapping), unmap);
    if (mmap(mapping.start, size, PROT_READ, MAP_PRIVATE | MAP_FIXED, file, 0) == MAP_FAILED)
        return NULL;
    return mapping.start;
}

void system_release_pages(const char *from, size_t size) {
    size_t into_page = (uintptr_t)from % (size_t)sysconf(_SC_PAGESIZE);
    madvise((void *)(from - into_page), size + into_page, MADV_DONTNEED);
}

void system_prefer_huge_pages(void *bytes, size_t size) {
    size_t lead = -(uintptr_t)bytes % HUGE_PAGE;
    if (size >= lead + HUGE_PAGE)
        madvise((char *)bytes + lead, (size - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

const char *system_file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool system_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

const char *system_path_of_open_file(Arena *arena, int file) {
    const char *path = text_format(arena, "/proc/self/fd/%d", file);
    return access(path, W_OK) == 0 ? path : NULL;
}

static bool write_all(int file, const char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file, bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

const char *system_file_of_bytes(Arena *arena, const char *bytes, size_t size) {
    int file = memfd_create("input", MFD_CLOEXEC);
    return file >= 0 && write_all(file, bytes, size) ? system_path_of_open_file(arena, file) : NULL;
}

bool system_try_lock(int file) {
    return flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void system_lock(int file) {
    while (flock(file, LOCK_EX) != 0 && errno == EINTR)
        continue;
}

bool system_exchange(const char *a, const char *b) {
    return renameat2(AT_FDCWD, a, AT_FDCWD, b, RENAME_EXCHANGE) == 0;
}

static int by_name(const FTSENT **a, const FTSENT **b) {
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

// False for an entry that is not visited.
static bool describe(const FTSENT *found, WalkEntry *entry) {
    *entry = (WalkEntry){.kind = WALK_FILE, .path = found->fts_path, .name = found->fts_name};
    switch (found->fts_info) {
    case FTS_D:
        entry->kind = WALK_FOLDER;
        entry->device = found->fts_statp->st_dev;
        entry->inode = found->fts_statp->st_ino;
        return found->fts_level > 0;
    case FTS_DNR:
    case FTS_NS:
        entry->kind = WALK_UNREADABLE;
        entry->cause = found->fts_errno;
        return true;
    default:
        return found->fts_info == FTS_F || found->fts_info == FTS_SL;
    }
}

bool system_walk(const char *folder, WalkStep (*visit)(void *context, const WalkEntry *entry),
                 void *context) {
    FTS *tree = fts_open((char *[]){(char *)folder, NULL},
                         FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, by_name);
    if (!tree)
        return false;
    WalkStep step = WALK_ON;
    for (FTSENT *found; step != WALK_STOP && (found = fts_read(tree));) {
        WalkEntry entry;
        step = describe(found, &entry) ? visit(context, &entry) : WALK_ON;
        if (step == WALK_SKIP_FOLDER)
            fts_set(tree, found, FTS_SKIP);
    }
    fts_close(tree);
    return true;
}

typedef struct {
    pid_t process;
    size_t task;
} Worker;

// A worker ends with its parent, so that nothing goes on writing after a batch was stopped.
static pid_t start(const Workload *workload, size_t task) {
    pid_t parent = getpid(), process = fork();
    if (process != 0)
        return process;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    _exit(getppid() == parent ? workload->run(workload->context, task) : 0);
}

// Waits for one of the busy workers, and returns how many are left.
static size_t finish_one(const Workload *workload, Worker *workers, size_t busy) {
    int status = 0;
    pid_t process = wait(&status);
    for (size_t i = 0; i < busy; i++)
        if (workers[i].process == process) {
            workload->finished(workload->context, workers[i].task,
                               WIFEXITED(status) ? WEXITSTATUS(status)
                                                 : TASK_KILLED + WTERMSIG(status));
            workers[i] = workers[busy - 1];
            return busy - 1;
        }
    return process < 0 && errno != EINTR ? 0 : busy;
}

bool system_run_tasks(const Workload *workload, Error *error) {
    Arena scratch = {0};
    Worker *workers = NEW(&scratch, Worker, workload->workers);
    signal(SIGCHLD, SIG_DFL); // where it is inherited as ignored, no status would come back
    fflush(NULL);
    size_t next = 0, busy = 0;
    int cause = 0;
    do {
        for (; next < workload->tasks && busy < workload->workers; next++, busy++) {
            workers[busy] = (Worker){start(workload, next), next};
            cause = errno;
            if (workers[busy].process < 0)
                break; // tried again once another has ended
        }
        if (busy == 0)
            break;
        busy = finish_one(workload, workers, busy);
    } while (busy > 0 || next < workload->tasks);
    arena_free(&scratch);
    return next == workload->tasks || FAIL(error, "cannot start a process: %s", strerror(cause));
}

// The address space that the process has already; under a sanitizer that is terabytes.
static size_t mapped_bytes(void) {
    char pages[32] = {0};
    int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    bool known = file >= 0 && read(file, pages, sizeof pages - 1) > 0;
    close(file);
    return known ? strtoul(pages, NULL, 10) * (size_t)sysconf(_SC_PAGESIZE) : 0;
}

static void confine(size_t bytes, unsigned seconds) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    bytes += mapped_bytes();
    setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes});
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

static bool read_all(int file, char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t got = read(file, bytes + done, size - done);
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

// The reply comes after its size, which tells a whole one from a cut one.
bool system_run_confined(void (*task)(const void *context, Text *reply), const void *context,
                         size_t bytes, unsigned seconds, Text *reply) {
    int ends[2];
    if (pipe(ends) != 0)
        return false;
    pid_t process = fork();
    if (process == 0) {
        close(ends[0]);
        confine(bytes, seconds);
        task(context, reply);
        _exit(!write_all(ends[1], (const char *)&reply->size, sizeof reply->size) ||
              !write_all(ends[1], reply->bytes, reply->size));
    }
    close(ends[1]);
    size_t size = 0;
    bool whole = read_all(ends[0], (char *)&size, sizeof size) && size <= bytes;
    if (whole) {
        *reply = (Text){reply->arena, NEW(reply->arena, char, size + 1), size, size + 1};
        whole = read_all(ends[0], reply->bytes, size);
    }
    close(ends[0]);
    while (process > 0 && waitpid(process, NULL, 0) < 0 && errno == EINTR)
        continue;
    return whole;
}
