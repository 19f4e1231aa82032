#include "formats/earlier.h"

#include "formats/system.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>

#define NUMBERED "earlier-"
enum { MOST_DIGITS = 9 };

// Files that only report. Any other, known today or not, is taken for one that may be loaded.
static const char *const ONLY_REPORTS[] = {RESULT_NAME, "report.html", "report.xlsx", "*.dat",
                                           "frf*.csv",  "pulses.csv",  "findings.txt"};

typedef struct {
    Arena *arena;
    const Results *results;
    const Manifest *written;
    Manifest listed; // with no hashes where the folder is release 1's
    Sources read;
    Earlier *earlier;
    Error *error;
} Search;

static char *path_of(Arena *arena, const Results *results, const char *name) {
    return text_format(arena, "%s/%s", results->folder, name);
}

static bool in_the_way(const char *path, const char *cause, Error *error) {
    return FAIL(error,
                "%s: %s; nothing was written. Move it away, or choose another folder with -o", path,
                cause);
}

static bool is_input(const Sources *inputs, const struct stat *status) {
    for (size_t i = 0; inputs && i < inputs->count; i++)
        if (inputs->items[i]->inode == status->st_ino && inputs->items[i]->device == status->st_dev)
            return true;
    return false;
}

// The level above a name such as "gentle/stages.ini", if a file or a link stands in its place.
static const char *false_level(Arena *arena, const Results *results, const char *name) {
    const char *slash = strchr(name, '/');
    if (!slash)
        return NULL;
    const char *path = path_of(arena, results, text_slice(arena, name, (size_t)(slash - name)));
    struct stat status;
    return lstat(path, &status) == 0 && !S_ISDIR(status.st_mode) ? path : NULL;
}

static void list_unhashed(Search *search, const char *name) {
    if (name && manifest_allows(name))
        LIST_PUSH(search->arena, &search->listed,
                  (ManifestEntry){.name = text_format(search->arena, "%s", name)});
}

// Release 1 lists a command's own files in result.json, and its reports nowhere.
static void list_release_1(Search *search) {
    const char *path = path_of(search->arena, search->results, RESULT_NAME);
    struct stat status;
    json_t *result =
        lstat(path, &status) == 0 && S_ISREG(status.st_mode) ? json_load_file(path, 0, NULL) : NULL;
    search->earlier->unhashed = json_is_string(json_object_get(result, "command")) &&
                                json_is_number(json_object_get(result, "format"));
    if (search->earlier->unhashed) {
        list_unhashed(search, RESULT_NAME);
        list_unhashed(search, "report.html");
        list_unhashed(search, "report.xlsx");
        const json_t *names = json_object_get(result, "files");
        for (size_t i = 0; i < json_array_size(names); i++)
            list_unhashed(search, json_string_value(json_array_get(names, i)));
    }
    json_decref(result);
}

static bool list_files(Search *search) {
    const char *path = path_of(search->arena, search->results, MANIFEST_NAME);
    struct stat status;
    if (lstat(path, &status) != 0) {
        list_release_1(search);
        return true;
    }
    if (!S_ISREG(status.st_mode))
        return in_the_way(path, "was not written by stagelab", search->error);
    const Source *source = source_open(&search->read, path, search->error);
    return source && manifest_read(search->arena, source, &search->listed, search->error);
}

// With a NULL hash, under any.
static bool has_entry(const Manifest *manifest, const char *name, const char *sha256) {
    for (size_t i = 0; i < manifest->count; i++) {
        const ManifestEntry *entry = &manifest->items[i];
        if (strcmp(entry->name, name) == 0 &&
            (!sha256 || (entry->sha256 && strcmp(entry->sha256, sha256) == 0)))
            return true;
    }
    return false;
}

static bool examine(Search *search, const ManifestEntry *entry) {
    Earlier *earlier = search->earlier;
    const char *path = path_of(search->arena, search->results, entry->name);
    struct stat status;
    if (false_level(search->arena, search->results, entry->name) || lstat(path, &status) != 0 ||
        !S_ISREG(status.st_mode))
        return true; // a link or a folder in its place is the user's
    if (entry->apart && !has_entry(search->written, entry->name, NULL)) {
        LIST_PUSH(search->arena, &earlier->staying, *entry);
        return true;
    }
    const Source *source = source_open(&search->read, path, search->error);
    if (!source)
        return false;
    const char *sha256 = source_sha256(source);
    bool ours = earlier->unhashed || has_entry(&search->listed, entry->name, sha256);
    bool input = is_input(search->results->inputs, &status);
    if (!ours && !input)
        return in_the_way(path, "has been changed since stagelab wrote it", search->error);
    if (!(status.st_mode & S_IWUSR) && !input && !earlier->unhashed)
        return in_the_way(path, "has been made read-only", search->error);
    if (ours && input)
        LIST_PUSH(search->arena, &earlier->staying, (ManifestEntry){entry->name, sha256, true});
    EarlierFile file = {{entry->name, source->bytes, source->size},
                        sha256,
                        status,
                        input,
                        has_entry(search->written, entry->name, sha256)};
    LIST_PUSH(search->arena, &earlier->files, file);
    return true;
}

// By its inode, since a disk may take two spellings for one name.
static bool is_earlier(const Earlier *earlier, const char *name, const struct stat *status) {
    for (size_t i = 0; i < earlier->files.count; i++) {
        const EarlierFile *file = &earlier->files.items[i];
        if (text_same(file->file.name, name) && file->status.st_ino == status->st_ino)
            return true;
    }
    return false;
}

static bool check_place(Arena *arena, const Results *results, const Earlier *earlier,
                        const char *name, Error *error) {
    const char *path = path_of(arena, results, name), *level = false_level(arena, results, name);
    struct stat status;
    if (!manifest_allows(name))
        return FAIL(error, "%s: a result cannot have this name", path);
    if (level)
        return in_the_way(level, "is a file or a link, where a folder is needed", error);
    if (stat(path, &status) == 0 && is_input(results->inputs, &status))
        return FAIL(
            error, "%s: is an input and is never overwritten; choose another folder with -o", path);
    if (lstat(path, &status) != 0)
        return errno == ENOENT || FAIL(error, "%s: cannot write: %s", path, strerror(errno));
    return is_earlier(earlier, name, &status) ||
           in_the_way(path,
                      S_ISDIR(status.st_mode)   ? "a folder has that name"
                      : S_ISLNK(status.st_mode) ? "is a link, which stagelab did not make"
                                                : "was not written by stagelab",
                      error);
}

static bool check_places(Arena *arena, const Results *results, const Earlier *earlier,
                         Error *error) {
    for (size_t i = 0; i < results->count; i++)
        if (!check_place(arena, results, earlier, results->files[i].name, error))
            return false;
    return true;
}

bool earlier_find(Arena *arena, const Results *results, const Manifest *written, Earlier *earlier,
                  Error *error) {
    *earlier = (Earlier){0};
    Search search = {arena, results, written, {0}, {.arena = arena}, earlier, error};
    if (!list_files(&search))
        return false;
    Manifest before = search.listed;
    for (before.count = 0; before.count < search.listed.count; before.count++) {
        const ManifestEntry *entry = &search.listed.items[before.count];
        if (!has_entry(&before, entry->name, NULL) && !examine(&search, entry))
            return false;
    }
    return check_places(arena, results, earlier, error);
}

bool earlier_confirm(Arena *arena, const Results *results, const Earlier *earlier, Error *error) {
    for (size_t i = 0; i < earlier->files.count; i++) {
        const struct stat *then = &earlier->files.items[i].status;
        const char *path = path_of(arena, results, earlier->files.items[i].file.name);
        struct stat now;
        if (lstat(path, &now) != 0 || now.st_ino != then->st_ino || now.st_size != then->st_size ||
            now.st_mtim.tv_sec != then->st_mtim.tv_sec ||
            now.st_mtim.tv_nsec != then->st_mtim.tv_nsec)
            return in_the_way(path, "is being changed by another program", error);
    }
    return check_places(arena, results, earlier, error);
}

static bool only_reports(const char *name) {
    for (size_t i = 0; i < COUNT_OF(ONLY_REPORTS); i++)
        if (fnmatch(ONLY_REPORTS[i], system_file_name(name), 0) == 0)
            return true;
    return false;
}

bool earlier_must_be_kept(const Earlier *earlier) {
    for (size_t i = 0; i < earlier->files.count; i++) {
        const EarlierFile *file = &earlier->files.items[i];
        if (earlier->unhashed ||
            (!file->is_input && !file->repeated && !only_reports(file->file.name)))
            return true;
    }
    return false;
}

unsigned long earlier_number(const char *name) {
    if (strncasecmp(name, NUMBERED, strlen(NUMBERED)) != 0)
        return 0;
    const char *number = name + strlen(NUMBERED);
    size_t digits = strspn(number, "0123456789");
    return digits <= MOST_DIGITS && !number[digits] ? strtoul(number, NULL, 10) : 0;
}

static bool holds_all(Arena *arena, const char *folder, const Earlier *earlier) {
    Sources read = {.arena = arena};
    struct stat status;
    if (lstat(folder, &status) != 0 || !S_ISDIR(status.st_mode))
        return false;
    for (size_t i = 0; i < earlier->files.count; i++) {
        const ResultFile *file = &earlier->files.items[i].file;
        const char *path = text_format(arena, "%s/%s", folder, file->name);
        Error ignored;
        const Source *copy = lstat(path, &status) == 0 && S_ISREG(status.st_mode)
                                 ? source_open(&read, path, &ignored)
                                 : NULL;
        if (!copy || copy->size != file->size || memcmp(copy->bytes, file->bytes, file->size) != 0)
            return false;
    }
    return true;
}

const char *earlier_folder(Arena *arena, const char *folder, const Earlier *earlier,
                           bool *present) {
    unsigned long newest = 0;
    DIR *names = opendir(folder);
    for (const struct dirent *entry; names && (entry = readdir(names));)
        if (earlier_number(entry->d_name) > newest)
            newest = earlier_number(entry->d_name);
    if (names)
        closedir(names);
    *present = newest > 0 && earlier->files.count > 0 &&
               holds_all(arena, text_format(arena, "%s/" NUMBERED "%lu", folder, newest), earlier);
    return text_format(arena, NUMBERED "%lu", *present ? newest : newest + 1);
}
