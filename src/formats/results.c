// All files are first written to a hidden folder, so a full disk or a kill changes nothing. That
// folder then takes the place of the old one in a single step. Where the old one also holds files
// that are not ours, ours are renamed into it one by one, result.json last.
#include "formats/results.h"

#include "base/text.h"
#include "formats/staging.h"

#include <dirent.h>
#include <errno.h>
#include <jansson.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char RESULT_NAME[] = "result.json";

typedef struct {
    Arena *arena;
    const char *folder;
    const ResultFile *files;
    size_t count;
    const Sources *inputs;
    LIST(const char *) stale; // written by the earlier job, and not by this one
} Delivery;

static char *path_of(const Delivery *delivery, const char *name) {
    return text_format(delivery->arena, "%s/%s", delivery->folder, name);
}

static bool is_input(const Delivery *delivery, const char *path) {
    struct stat status;
    if (!delivery->inputs || stat(path, &status) != 0)
        return false;
    for (size_t i = 0; i < delivery->inputs->count; i++) {
        const Source *input = delivery->inputs->items[i];
        if (input->inode == status.st_ino && input->device == status.st_dev)
            return true;
    }
    return false;
}

static bool is_written(const Delivery *delivery, const char *name) {
    for (size_t i = 0; i < delivery->count; i++)
        if (strcmp(delivery->files[i].name, name) == 0)
            return true;
    return false;
}

static bool is_of_type(const char *path, mode_t type) {
    struct stat status;
    return lstat(path, &status) == 0 && (status.st_mode & S_IFMT) == type;
}

// An edited result.json must not lead out of the folder, by its names or through a link.
static bool stays_inside(const Delivery *delivery, const char *name) {
    const char *slash = strchr(name, '/');
    if (!slash)
        return true;
    const char *level = text_slice(delivery->arena, name, (size_t)(slash - name));
    return level[0] && level[0] != '.' && !strchr(slash + 1, '/') &&
           is_of_type(path_of(delivery, level), S_IFDIR);
}

static void find_stale_files(Delivery *delivery) {
    const char *earlier = path_of(delivery, RESULT_NAME);
    json_t *result = is_of_type(earlier, S_IFREG) ? json_load_file(earlier, 0, NULL) : NULL;
    const json_t *names =
        json_object_get(result, "command") ? json_object_get(result, "files") : NULL;
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (name && !is_written(delivery, name) && stays_inside(delivery, name) &&
            is_of_type(path_of(delivery, name), S_IFREG) &&
            !is_input(delivery, path_of(delivery, name)))
            LIST_PUSH(delivery->arena, &delivery->stale, text_format(delivery->arena, "%s", name));
    }
    json_decref(result);
}

static bool is_replaced(const Delivery *delivery, const char *name) {
    for (size_t i = 0; i < delivery->stale.count; i++)
        if (strcmp(delivery->stale.items[i], name) == 0)
            return true;
    return is_written(delivery, name);
}

// `level` is "" for the folder itself, and "gentle/" for one within it.
static bool holds_only_replaced_files(const Delivery *delivery, const char *level) {
    DIR *folder = opendir(path_of(delivery, level));
    if (!folder)
        return false;
    bool only = true;
    size_t count = 0;
    for (const struct dirent *entry; only && (entry = readdir(folder));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
            continue;
        const char *name = text_format(delivery->arena, "%s%s", level, entry->d_name);
        count++;
        only = !level[0] && is_of_type(path_of(delivery, name), S_IFDIR)
                   ? holds_only_replaced_files(delivery, text_format(delivery->arena, "%s/", name))
                   : is_replaced(delivery, name);
    }
    closedir(folder);
    return only && count > 0;
}

// The working folder stays: the shell that started us is in it.
static bool can_be_exchanged(const Delivery *delivery, const char *name) {
    struct stat folder, working;
    return name[0] != '.' && lstat(delivery->folder, &folder) == 0 && S_ISDIR(folder.st_mode) &&
           stat(".", &working) == 0 &&
           (folder.st_ino != working.st_ino || folder.st_dev != working.st_dev) &&
           holds_only_replaced_files(delivery, "");
}

static bool cannot_write(const char *path, Error *error) {
    return FAIL(error, "%s: cannot write: %s", path, strerror(errno));
}

static bool check_places(const Delivery *delivery, Error *error) {
    if (access(path_of(delivery, "."), W_OK | X_OK) != 0)
        return errno == ENOENT || cannot_write(delivery->folder, error);
    for (size_t i = 0; i < delivery->count; i++) {
        char *path = path_of(delivery, delivery->files[i].name);
        if (is_input(delivery, path))
            return FAIL(error,
                        "%s: is an input and is never overwritten; choose another folder with -o",
                        path);
        if (is_of_type(path, S_IFDIR))
            return FAIL(error, "%s: cannot write: a folder has that name", path);
        strrchr(path, '/')[1] = '\0';
        if (access(path, W_OK | X_OK) != 0 && errno != ENOENT)
            return cannot_write(path, error);
    }
    return true;
}

static bool stage_files(const Delivery *delivery, const Staging *staging, Error *error) {
    for (size_t i = 0; i < delivery->count; i++)
        if (!staging_write(delivery->arena, staging, &delivery->files[i]))
            return FAIL(error, "%s/%s: cannot write: %s; nothing was changed", delivery->folder,
                        delivery->files[i].name, strerror(errno));
    return true;
}

static bool move_file(const Delivery *delivery, const Staging *staging, const char *name,
                      Error *error) {
    const char *from = text_format(delivery->arena, "%s/%s", staging->path, name);
    const char *to = path_of(delivery, name);
    return (staging_make_parents(delivery->arena, to) && rename(from, to) == 0) ||
           cannot_write(to, error);
}

static bool move_one_by_one(const Delivery *delivery, const Staging *staging, Error *error) {
    for (size_t i = 0; i < delivery->count; i++)
        if (strcmp(delivery->files[i].name, RESULT_NAME) != 0 &&
            !move_file(delivery, staging, delivery->files[i].name, error))
            return false;
    for (size_t i = 0; i < delivery->stale.count; i++) {
        char *path = path_of(delivery, delivery->stale.items[i]);
        unlink(path);
        *strrchr(path, '/') = '\0';
        if (strchr(delivery->stale.items[i], '/'))
            rmdir(path); // once it is empty
    }
    return !is_written(delivery, RESULT_NAME) || move_file(delivery, staging, RESULT_NAME, error);
}

static bool deliver_inside(const Delivery *delivery, Error *error) {
    Staging staging;
    if (!staging_make_parents(delivery->arena, path_of(delivery, "")) ||
        !staging_open(delivery->arena, delivery->folder, "stagelab", &staging))
        return cannot_write(delivery->folder, error);
    bool done =
        stage_files(delivery, &staging, error) && move_one_by_one(delivery, &staging, error);
    staging_close(&staging);
    return done;
}

static bool deliver(Delivery *delivery, Error *error) {
    // Until "new" exists, "new/../config" would not be seen to hold an input.
    if (!staging_make_parents(delivery->arena, delivery->folder))
        return cannot_write(delivery->folder, error);
    if (!check_places(delivery, error))
        return false;
    find_stale_files(delivery);
    const char *folder = delivery->folder, *slash = strrchr(folder, '/');
    const char *name = slash ? slash + 1 : folder;
    const char *parent =
        slash ? text_slice(delivery->arena, folder, (size_t)(slash - folder)) : ".";
    struct stat status;
    bool fresh = lstat(folder, &status) != 0;
    Staging staging;
    if (!(fresh || can_be_exchanged(delivery, name)) ||
        !staging_open(delivery->arena, parent, name, &staging))
        return deliver_inside(delivery, error);
    bool staged = stage_files(delivery, &staging, error);
    bool placed =
        staged && (fresh ? rename(staging.path, folder) == 0 : staging_exchange(&staging, folder));
    staging_close(&staging);
    // A mount point or a Windows drive cannot be exchanged.
    return placed || (staged && deliver_inside(delivery, error));
}

bool results_write(const char *folder, const ResultFile *files, size_t count, const Sources *inputs,
                   Error *error) {
    size_t length = strlen(folder);
    if (length == 0)
        return FAIL(error, "the folder for the results has no name");
    while (length > 1 && folder[length - 1] == '/')
        length--;
    Arena scratch = {0};
    Delivery delivery = {&scratch, text_slice(&scratch, folder, length), files, count, inputs, {0}};
    bool done = deliver(&delivery, error);
    arena_free(&scratch);
    return done;
}
