// With the folder locked, all new files are first written and flushed in a hidden one, so a full
// disk or a kill changes nothing. The hidden folder then takes the place of the old one in a single
// step. Where that cannot be done, as among the user's own files, the steps are:
//   1. the earlier result appears, whole, in a numbered folder;
//   2. the manifest lists both old and new, so that the next job knows whichever it finds;
//   3. the old files go, result.json first, and only then the new ones come, result.json last;
//   4. the manifest lists the new alone, and the numbered folder goes unless it must be kept.
#include "formats/results.h"

#include "formats/earlier.h"
#include "formats/staging.h"
#include "formats/system.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define INSIDE "stagelab"         // names the hidden folder where it is within the results' own
#define BOTH_MANIFESTS ".old+new" // staged for step 2

typedef struct {
    Arena *arena;
    Results results;
    const char *parent, *name; // of the folder
    int lock;
    bool made; // the folder is new
    Manifest written;
    Earlier earlier;
    const char *numbered; // the name of the folder for the earlier result
    bool to_keep, kept;   // whether it must stay there, and whether it is there
    Staging staging;
    Error *error;
} Change;

static char *path_of(const Change *change, const char *name) {
    return text_format(change->arena, "%s/%s", change->results.folder, name);
}

static char *staged(const Change *change, const char *name) {
    return text_format(change->arena, "%s/%s", change->staging.path, name);
}

static bool cannot_write(const char *path, Error *error) {
    return FAIL(error, "%s: cannot write: %s", path, strerror(errno));
}

static bool cannot_stage(const Change *change, const char *name) {
    return FAIL(change->error, "%s: cannot write: %s; nothing was changed", path_of(change, name),
                strerror(errno));
}

static bool stage_manifest(const Change *change, const char *name, const Manifest *old) {
    Text text = {.arena = change->arena};
    manifest_write(&text, old);
    manifest_write(&text, &change->written);
    manifest_write(&text, &change->earlier.staying);
    ResultFile file = {name, text_string(&text), text.size};
    return staging_write(change->arena, &change->staging, "", &file, NULL) ||
           cannot_stage(change, MANIFEST_NAME);
}

// A second name needs no space. A file that can still be edited under another name is copied.
static bool stage_earlier(const Change *change) {
    const char *level = text_format(change->arena, "%s/", change->numbered);
    for (size_t i = 0; i < change->earlier.files.count; i++) {
        const EarlierFile *old = &change->earlier.files.items[i];
        const char *name = text_format(change->arena, "%s%s", level, old->file.name);
        const char *to = staged(change, name);
        bool linked = !old->is_input && old->status.st_nlink == 1 &&
                      staging_make_parents(change->arena, to) &&
                      link(path_of(change, old->file.name), to) == 0;
        if (linked
                ? !staging_flush_path(to)
                : !staging_write(change->arena, &change->staging, level, &old->file, &old->status))
            return cannot_stage(change, name);
    }
    return true;
}

static bool stage_all(const Change *change, bool with_earlier) {
    for (size_t i = 0; i < change->results.count; i++)
        if (!staging_write(change->arena, &change->staging, "", &change->results.files[i], NULL))
            return cannot_stage(change, change->results.files[i].name);
    return stage_manifest(change, MANIFEST_NAME, &(Manifest){0}) &&
           (!with_earlier || stage_earlier(change)) &&
           (staging_flush(&change->staging) || cannot_stage(change, "")) &&
           earlier_confirm(change->arena, &change->results, &change->earlier, change->error);
}

static bool is_leaving(const Change *change, const char *name) {
    for (size_t i = 0; i < change->earlier.files.count; i++)
        if (strcmp(change->earlier.files.items[i].file.name, name) == 0)
            return !change->earlier.files.items[i].is_input;
    return strcmp(name, MANIFEST_NAME) == 0;
}

// No folder is exchanged that the shell which started us is in, or that we could not clear.
static bool is_free_folder(const char *path) {
    struct stat folder, working;
    return lstat(path, &folder) == 0 && S_ISDIR(folder.st_mode) && (folder.st_mode & S_IWUSR) &&
           folder.st_uid == geteuid() && stat(".", &working) == 0 &&
           (folder.st_ino != working.st_ino || folder.st_dev != working.st_dev);
}

typedef enum { ONLY_LOOK, LINK_NUMBERED } Visit;

// Whether all within `level` ("" or "gentle/") is leaving, or lies in a numbered folder. Those are
// carried into the staged folder, by second names for their files.
static bool can_leave_behind(const Change *change, const char *level, Visit visit) {
    DIR *folder = is_free_folder(level[0] ? path_of(change, level) : change->results.folder)
                      ? opendir(path_of(change, level))
                      : NULL;
    if (!folder)
        return false;
    bool can = true, empty = true;
    for (const struct dirent *entry; can && (entry = readdir(folder));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0)
            continue;
        empty = false;
        const char *name = text_format(change->arena, "%s%s", level, entry->d_name);
        const char *path = path_of(change, name);
        bool carried = earlier_number(text_slice(change->arena, name, strcspn(name, "/"))) > 0;
        bool linking = carried && visit == LINK_NUMBERED;
        struct stat status;
        if (lstat(path, &status) != 0)
            can = false;
        else if (S_ISDIR(status.st_mode))
            can = (!linking || mkdir(staged(change, name), status.st_mode & ACCESSPERMS) == 0) &&
                  can_leave_behind(change, text_format(change->arena, "%s/", name), visit);
        else if (linking)
            can = linkat(AT_FDCWD, path, AT_FDCWD, staged(change, name), 0) == 0;
        else
            can = carried || is_leaving(change, name);
    }
    closedir(folder);
    return can && (!empty || (change->made && !level[0]));
}

typedef enum { EXCHANGED, FAILED, NOT_POSSIBLE } Exchange;

// A mount point or a Windows drive cannot be exchanged.
static Exchange exchange_folder(Change *change) {
    if (change->name[0] == '.' || !can_leave_behind(change, "", ONLY_LOOK) ||
        !staging_open(change->arena, change->parent, change->name, &change->staging))
        return NOT_POSSIBLE;
    Exchange outcome = NOT_POSSIBLE;
    if (!stage_all(change, change->to_keep && !change->kept))
        outcome = FAILED;
    else if (can_leave_behind(change, "", LINK_NUMBERED) && staging_flush(&change->staging) &&
             staging_exchange(&change->staging, change->results.folder, &change->lock))
        outcome = EXCHANGED;
    if (outcome == EXCHANGED) {
        change->kept = change->to_keep;
        staging_flush_path(change->parent); // before the old files go
    }
    staging_close(&change->staging);
    return outcome;
}

static bool flush_level(const Change *change, const char *name) {
    const char *level =
        path_of(change, text_slice(change->arena, name, (size_t)(system_file_name(name) - name)));
    return staging_flush_path(level) || cannot_write(level, change->error);
}

static bool move_in(const Change *change, const char *from, const char *name) {
    const char *to = path_of(change, name);
    bool below = strchr(name, '/');
    if ((below && !staging_make_parents(change->arena, to)) ||
        rename(staged(change, from), to) != 0)
        return cannot_write(to, change->error);
    return !below || flush_level(change, name);
}

// result.json alone, or all the others. A file that is written again as it is stays until then.
static bool remove_old(const Change *change, bool result) {
    for (size_t i = 0; i < change->earlier.files.count; i++) {
        const EarlierFile *old = &change->earlier.files.items[i];
        if (old->is_input || old->repeated || (strcmp(old->file.name, RESULT_NAME) == 0) != result)
            continue;
        char *path = path_of(change, old->file.name);
        if (unlink(path) != 0)
            return cannot_write(path, change->error);
        *strrchr(path, '/') = '\0';
        if (strchr(old->file.name, '/') && rmdir(path) != 0) // it goes once it is empty
            staging_flush_path(path);
    }
    return true;
}

static bool move_new(const Change *change, bool result) {
    for (size_t i = 0; i < change->results.count; i++) {
        const char *name = change->results.files[i].name;
        if ((strcmp(name, RESULT_NAME) == 0) == result && !move_in(change, name, name))
            return false;
    }
    return flush_level(change, "");
}

static bool replace_one_by_one(Change *change) {
    Manifest old = {0};
    bool losing = change->to_keep;
    for (size_t i = 0; i < change->earlier.files.count; i++) {
        const EarlierFile *file = &change->earlier.files.items[i];
        if (!file->is_input)
            LIST_PUSH(change->arena, &old, (ManifestEntry){file->file.name, file->sha256, false});
        losing = losing || (!file->is_input && !file->repeated);
    }
    bool aside = losing && !change->kept;
    if (!stage_manifest(change, BOTH_MANIFESTS, &old) || !stage_all(change, aside) ||
        (aside && !move_in(change, change->numbered, change->numbered)))
        return false;
    change->kept = losing;
    if ((aside && !flush_level(change, "")) || !move_in(change, BOTH_MANIFESTS, MANIFEST_NAME) ||
        !flush_level(change, "") || !remove_old(change, true) || !remove_old(change, false) ||
        !move_new(change, false) || !move_new(change, true) ||
        !move_in(change, MANIFEST_NAME, MANIFEST_NAME) || !flush_level(change, ""))
        return false;
    if (aside && !change->to_keep)
        rename(path_of(change, change->numbered), staged(change, change->numbered));
    change->kept = change->to_keep;
    return true;
}

static bool is_writable(const Change *change, const char *name) {
    char *level = path_of(change, name);
    strrchr(level, '/')[1] = '\0';
    return access(level, W_OK | X_OK) == 0 || errno == ENOENT || cannot_write(level, change->error);
}

static bool replace(Change *change) {
    const Results *results = &change->results;
    if (!earlier_find(change->arena, results, &change->written, &change->earlier, change->error))
        return false;
    for (size_t i = 0; i < results->count; i++)
        if (!is_writable(change, results->files[i].name))
            return false;
    for (size_t i = 0; i < change->earlier.files.count; i++)
        if (!is_writable(change, change->earlier.files.items[i].file.name))
            return false;
    if (results->count == 0 && change->earlier.files.count == 0)
        return true;
    change->to_keep = earlier_must_be_kept(&change->earlier);
    change->numbered =
        earlier_folder(change->arena, results->folder, &change->earlier, &change->kept);
    staging_sweep(change->arena, change->parent, change->name);
    staging_sweep(change->arena, results->folder, INSIDE);
    Exchange outcome = exchange_folder(change);
    if (outcome != NOT_POSSIBLE)
        return outcome == EXCHANGED;
    if (!staging_open(change->arena, results->folder, INSIDE, &change->staging))
        return cannot_stage(change, "");
    bool done = replace_one_by_one(change);
    staging_close(&change->staging);
    return done;
}

static bool lock_and_replace(Change *change) {
    const char *folder = change->results.folder;
    // Until "new" exists, "new/../config" would not be seen to hold an input.
    if (!staging_make_parents(change->arena, folder) ||
        (change->lock = staging_take_folder(folder, &change->made)) < 0)
        return cannot_write(folder, change->error);
    bool done = replace(change);
    bool withdrawn = done && change->results.count == 0;
    if (withdrawn && !change->kept && change->earlier.staying.count == 0)
        unlink(path_of(change, MANIFEST_NAME));
    if (withdrawn || (!done && change->made))
        rmdir(folder); // if it is empty
    close(change->lock);
    return done;
}

bool results_write(Arena *arena, const Results *results, const char **kept, Error *error) {
    *kept = NULL;
    size_t length = strlen(results->folder);
    if (length == 0)
        return FAIL(error, "the folder for the results has no name");
    while (length > 1 && results->folder[length - 1] == '/')
        length--;
    Arena scratch = {0};
    Change change = {.arena = &scratch, .results = *results, .error = error};
    const char *folder = change.results.folder = text_slice(&scratch, results->folder, length);
    change.name = system_file_name(folder);
    change.parent = text_format(&scratch, "%.*s.", (int)(change.name - folder), folder);
    for (size_t i = 0; i < results->count; i++) {
        const ResultFile *file = &results->files[i];
        const char *sha256 = manifest_sha256(&scratch, file->bytes, file->size);
        LIST_PUSH(&scratch, &change.written, (ManifestEntry){file->name, sha256, false});
    }
    bool done = lock_and_replace(&change);
    if (change.kept)
        *kept = text_format(arena, "%s/%s", folder, change.numbered);
    arena_free(&scratch);
    return done;
}

bool results_check_folder(const char *folder, bool reports, Error *error) {
    static const ResultFile USUAL[] = {
        {.name = RESULT_NAME}, {.name = "report.html"}, {.name = "report.xlsx"}};
    if (access(folder, F_OK) != 0)
        return true;
    Arena scratch = {0};
    Earlier earlier;
    bool made = false;
    int lock = staging_take_folder(folder, &made);
    Results results = {folder, USUAL, reports ? COUNT_OF(USUAL) : 1, NULL};
    bool clear = lock < 0 ? cannot_write(folder, error)
                          : earlier_find(&scratch, &results, &(Manifest){0}, &earlier, error);
    if (lock >= 0)
        close(lock);
    arena_free(&scratch);
    return clear;
}
