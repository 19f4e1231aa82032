#include "formats/staging.h"

#include "base/text.h"
#include "formats/system.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SLOTS = 64, OPEN_FOLDERS = 4 };

// True while `path` still names the open folder.
static bool is_at(int folder, const char *path) {
    struct stat opened, named;
    return fstat(folder, &opened) == 0 && stat(path, &named) == 0 &&
           opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

// -1 when another job has the folder.
static int lock_folder(const char *path) {
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0)
        return -1;
    if (system_try_lock(folder) && is_at(folder, path))
        return folder;
    close(folder);
    return -1;
}

static int remove_below_top(const char *path, const struct stat *status, int type,
                            struct FTW *place) {
    (void)status, (void)type;
    return place->level > 0 ? remove(path) : 0;
}

static bool empty_folder(const char *path) {
    return nftw(path, remove_below_top, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT) == 0;
}

static bool is_ours(int folder) {
    struct stat status;
    return fstat(folder, &status) == 0 && status.st_uid == geteuid();
}

static const char *slot_path(Arena *arena, const char *parent, const char *name, int slot) {
    return text_format(arena, "%s/.%.200s.partial-%d", parent, name, slot);
}

bool staging_open(Arena *arena, const char *parent, const char *name, Staging *staging) {
    for (int slot = 0; slot < SLOTS; slot++) {
        staging->path = slot_path(arena, parent, name, slot);
        bool made = mkdir(staging->path, 0777) == 0;
        if (!made && errno != EEXIST)
            return false;
        staging->lock = lock_folder(staging->path);
        if (staging->lock < 0)
            continue;
        if ((made || is_ours(staging->lock)) && empty_folder(staging->path))
            return true;
        close(staging->lock);
    }
    errno = EBUSY;
    return false;
}

void staging_sweep(Arena *arena, const char *parent, const char *name) {
    Staging left;
    if (access(slot_path(arena, parent, name, 0), F_OK) == 0 &&
        staging_open(arena, parent, name, &left))
        staging_close(&left);
}

// While we wait, the job that has the folder may exchange or remove it.
int staging_take_folder(const char *path, bool *made) {
    for (;;) {
        struct stat status;
        *made = mkdir(path, 0777) == 0;
        if (!*made && errno != EEXIST)
            return -1;
        int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
        if (folder < 0 &&
            (errno != ENOENT || (lstat(path, &status) == 0 && S_ISLNK(status.st_mode))))
            return -1;
        if (folder < 0)
            continue;
        system_lock(folder);
        if (is_at(folder, path))
            return folder;
        close(folder);
    }
}

bool staging_make_parents(Arena *arena, const char *path) {
    char *copy = text_format(arena, "%s", path);
    for (char *slash = copy; *slash && (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (mkdir(copy, 0777) != 0 && errno != EEXIST)
            return false;
    }
    return true;
}

static bool write_all(int file, const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t written = write(file, bytes, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return false;
        bytes += written;
        size -= (size_t)written;
    }
    return true;
}

// Some file systems cannot flush a folder, and say so with EINVAL.
static bool flush(int file) {
    return fsync(file) == 0 || errno == EINVAL;
}

static bool close_after(int file, bool done) {
    int cause = errno;
    if (close(file) != 0) // a network disk may report that it is full only here
        return false;
    errno = cause;
    return done;
}

bool staging_write(Arena *arena, const Staging *staging, const char *level, const ResultFile *file,
                   const struct stat *original) {
    const char *path = text_format(arena, "%s/%s%s", staging->path, level, file->name);
    if ((level[0] || strchr(file->name, '/')) && !staging_make_parents(arena, path))
        return false;
    int written = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                       original ? original->st_mode & ACCESSPERMS : DEFFILEMODE);
    if (written < 0)
        return false;
    bool whole = write_all(written, file->bytes, file->size);
    if (whole && original)
        futimens(written, (struct timespec[]){original->st_atim, original->st_mtim});
    return close_after(written, whole && flush(written));
}

bool staging_flush_path(const char *path) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    return file >= 0 && close_after(file, flush(file));
}

static int flush_if_folder(const char *path, const struct stat *status, int type,
                           struct FTW *place) {
    (void)status, (void)place;
    return type == FTW_D && !staging_flush_path(path) ? -1 : 0;
}

bool staging_flush(const Staging *staging) {
    return nftw(staging->path, flush_if_folder, OPEN_FOLDERS, FTW_PHYS) == 0;
}

bool staging_exchange(Staging *staging, const char *folder, int *lock) {
    // A folder that was set up for sharing keeps its owner and its rights.
    struct stat before, staged;
    int old = *lock;
    if (fstat(old, &before) != 0 || fstat(staging->lock, &staged) != 0 ||
        before.st_uid != staged.st_uid || before.st_gid != staged.st_gid ||
        fchmod(staging->lock, before.st_mode & ~S_IFMT) != 0 ||
        !system_exchange(staging->path, folder))
        return false;
    *lock = staging->lock;
    staging->lock = old;
    return true;
}

void staging_close(const Staging *staging) {
    if (is_at(staging->lock, staging->path) && empty_folder(staging->path))
        rmdir(staging->path);
    close(staging->lock);
}
