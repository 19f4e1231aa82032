#include "formats/script/disk.h"

#include "base/words.h"
#include "formats/decode.h"
#include "formats/manifest.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

// Twenty full gatherings and more; a controller's own disk is no larger.
enum { MOST_FILES = 2000, MOST_BYTES = 1 << 29, LONGEST_NAME = 200 };
static const char RESERVED[] = "result.json|report.html|report.xlsx|stdout.txt|pulses.csv";

// Without ".", ".." and repeated slashes, and with a slash at the end.
static const char *tidied(Arena *arena, const char *path) {
    Words parts = words_of(arena, path, "/");
    size_t depth = 0;
    for (size_t i = 0; i < parts.count; i++)
        if (strcmp(parts.items[i], "..") == 0)
            depth -= depth > 0;
        else if (strcmp(parts.items[i], ".") != 0)
            parts.items[depth++] = parts.items[i];
    Text text = {.arena = arena};
    for (size_t i = 0; i < depth; i++)
        text_printf(&text, "/%s", parts.items[i]);
    text_append(&text, "/", 1);
    return text.bytes;
}

static const char *within(Arena *arena, const char *whole, const char *folder) {
    if (!folder || folder[0] != '/')
        return NULL;
    const char *start = tidied(arena, folder);
    size_t length = strlen(start);
    return strncmp(whole, start, length) == 0 ? whole + length : NULL;
}

static bool trespass(Disk *disk, const char *path, Error *error) {
    (void)FAIL(error, "\"%s\" is beyond the script's folder and the result folder", path);
    if (!disk->trespass)
        disk->trespass = text_format(disk->sources->arena, "%s", error->message);
    return false;
}

// The controller's public folders all stand for the same two.
const char *disk_name(Disk *disk, Arena *arena, const char *path, Error *error) {
    const char *folders[] = {
        DISK_SCRIPTS,    "/Admin/Public/Gathering", "/Admin/Public/Trajectories",
        "/Admin/Public", disk->result_folder,       disk->script_folder};
    bool absolute = path[0] == '/';
    const char *whole =
        tidied(arena, absolute ? path : text_format(arena, DISK_SCRIPTS "/%s", path));
    // A relative path may go over to the folders of gatherings and trajectories, and no further.
    size_t count = absolute ? COUNT_OF(folders) : 3;
    for (size_t i = 0; i < count && path[0] != '|' && path[0] != '~'; i++) {
        const char *name = within(arena, whole, folders[i]);
        if (name)
            return text_slice(arena, name, strlen(name) - (*name != 0));
    }
    trespass(disk, path, error);
    return NULL;
}

static DiskFile *held(const Disk *disk, const char *name) {
    for (size_t i = 0; i < disk->files.count; i++)
        if (!disk->files.items[i]->deleted && strcmp(disk->files.items[i]->name, name) == 0)
            return disk->files.items[i];
    return NULL;
}

static DiskFile *add_file(Disk *disk, const char *name) {
    Arena *arena = disk->sources->arena;
    DiskFile *file = NEW(arena, DiskFile, 1);
    *file = (DiskFile){text_format(arena, "%s", name), .contents = {.arena = arena}};
    LIST_PUSH(arena, &disk->files, file);
    return file;
}

DiskFile *disk_add_source(Disk *disk, const char *name, const Source *source) {
    DiskFile *file = add_file(disk, name);
    text_append(&file->contents, source->bytes, source->size);
    return file;
}

// A link may not lead out of the folder, and only plain files are read.
static DiskFile *load(Disk *disk, Arena *scratch, const char *name, Error *error) {
    char folder[PATH_MAX], real[PATH_MAX];
    struct stat status;
    const char *path = text_format(scratch, "%s/%s", disk->script_folder, name);
    if (!realpath(disk->script_folder, folder) || !realpath(path, real) ||
        stat(real, &status) != 0 || !S_ISREG(status.st_mode)) {
        (void)FAIL(error, "there is no file \"%s\" beside the script", name);
        return NULL;
    }
    if (!within(scratch, real, folder)) {
        trespass(disk, name, error);
        return NULL;
    }
    if (status.st_size > MOST_BYTES) {
        (void)FAIL(error, "%s is larger than %d bytes", name, MOST_BYTES);
        return NULL;
    }
    const Source *source =
        source_open(disk->sources, text_format(disk->sources->arena, "%s", path), error);
    return source ? disk_add_source(disk, name, source) : NULL;
}

DiskFile *disk_find(Disk *disk, const char *path, Error *error) {
    Arena scratch = {0};
    const char *name = disk_name(disk, &scratch, path, error);
    DiskFile *file = name ? held(disk, name) : NULL;
    if (name && !file)
        file = load(disk, &scratch, name, error);
    arena_free(&scratch);
    return file;
}

const char *disk_text(Disk *disk, Arena *arena, const char *path, Error *error) {
    const DiskFile *file = disk_find(disk, path, error);
    Lines lines = {0};
    if (!file || (file->contents.size &&
                  !decode_lines(arena,
                                source_from_memory(arena, file->name, file->contents.bytes,
                                                   file->contents.size),
                                &lines, error)))
        return NULL;
    Text text = {.arena = arena};
    for (size_t i = 0; i < lines.count; i++)
        text_printf(&text, "%s\n", lines.lines[i]);
    return text_string(&text);
}

static bool is_folder_of(const char *folder, const char *name) {
    size_t length = strlen(folder);
    return strncmp(folder, name, length) == 0 && name[length] == '/';
}

static bool may_write(const Disk *disk, Arena *scratch, const char *name, Error *error) {
    if (!*name || strlen(name) > LONGEST_NAME || !manifest_allows(name) ||
        word_matches(RESERVED, text_slice(scratch, name, strcspn(name, "/"))))
        return FAIL(error, "a result cannot be named \"%s\"", name);
    if (disk->files.count >= MOST_FILES && !held(disk, name))
        return FAIL(error, "a run may make at most %d files", MOST_FILES);
    for (size_t i = 0; i < disk->files.count; i++) {
        const DiskFile *file = disk->files.items[i];
        if (!file->deleted && (is_folder_of(file->name, name) || is_folder_of(name, file->name)))
            return FAIL(error, "\"%s\" and \"%s\" cannot both be files", name, file->name);
    }
    return true;
}

static void empty(Disk *disk, DiskFile *file) {
    disk->written_bytes -= file->written ? file->contents.size : 0;
    arena_release(file->contents.arena, file->contents.bytes);
    file->contents = (Text){.arena = file->contents.arena};
}

DiskFile *disk_create(Disk *disk, const char *path, bool keep, Error *error) {
    Arena scratch = {0};
    Error absent = {0};
    const char *name = disk_name(disk, &scratch, path, error);
    DiskFile *file = NULL;
    if (name && may_write(disk, &scratch, name, error)) {
        file = keep ? disk_find(disk, path, &absent) : held(disk, name);
        file = file ? file : add_file(disk, name);
        if (!keep)
            empty(disk, file);
        disk->written_bytes += file->written ? 0 : file->contents.size;
        file->written = true;
    }
    arena_free(&scratch);
    return file;
}

bool disk_write(Disk *disk, DiskFile *file, size_t at, const char *bytes, size_t size,
                Error *error) {
    Text *contents = &file->contents;
    size_t growth = at + size > contents->size ? at + size - contents->size : 0;
    if (disk->written_bytes + growth > MOST_BYTES)
        return FAIL(error, "a run may write at most %d bytes", MOST_BYTES);
    disk->written_bytes += growth;
    while (contents->size < at)
        text_append(contents, "", 1);
    size_t over = contents->size - at < size ? contents->size - at : size;
    if (over)
        memcpy(contents->bytes + at, bytes, over);
    text_append(contents, bytes + over, size - over);
    return true;
}

bool disk_remove(Disk *disk, const char *path, Error *error) {
    Arena scratch = {0};
    Error absent = {0};
    bool inside = disk_name(disk, &scratch, path, error) != NULL;
    arena_free(&scratch);
    DiskFile *file = inside ? disk_find(disk, path, &absent) : NULL;
    if (!file)
        return inside;
    if (!file->written)
        return FAIL(error, "%s is in the script's folder, which can only be read", file->name);
    empty(disk, file);
    file->deleted = true;
    return true;
}

bool disk_copy(Disk *disk, const char *from, const char *to, bool move, Error *error) {
    Error absent = {0};
    const DiskFile *old = disk_find(disk, from, error);
    if (!old || old == disk_find(disk, to, &absent))
        return old != NULL;
    if (move && !old->written)
        return disk_remove(disk, from, error);
    DiskFile *copy = disk_create(disk, to, false, error);
    return copy &&
           disk_write(disk, copy, 0, text_string(&old->contents), old->contents.size, error) &&
           (!move || disk_remove(disk, from, error));
}
