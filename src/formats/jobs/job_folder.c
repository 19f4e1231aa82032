// Finds the gatherings under a folder. A damaged one is still a job, so that it is reported;
// notes, configurations and stagelab's own results are not.
#include "formats/jobs/job_file.h"

#include "base/c_locale.h"
#include "base/text.h"
#include "formats/decode.h"
#include "formats/system.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HEAD_BYTES = 8192, MOST_NAMED = 5 };

static bool has_extension(const char *name, const char *extensions) {
    const char *dot = strrchr(name, '.');
    char pattern[16];
    return dot && c_snprintf(pattern, sizeof pattern, "%s ", dot) < (int)sizeof pattern &&
           strcasestr(extensions, pattern);
}

// More digits than letters, in any encoding.
static bool looks_numeric(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file)
        return true;
    char head[HEAD_BYTES];
    size_t size = fread(head, 1, sizeof head, file), digits = 0, letters = 0;
    fclose(file);
    for (size_t i = 0; i < size; i++) {
        digits += head[i] >= '0' && head[i] <= '9';
        letters += (head[i] | 0x20) >= 'a' && (head[i] | 0x20) <= 'z';
    }
    return digits > letters;
}

static bool holds(const WalkEntry *folder, size_t length, const char *name) {
    Arena scratch = {0};
    bool found =
        access(text_format(&scratch, "%.*s/%s", (int)length, folder->path, name), F_OK) == 0;
    arena_free(&scratch);
    return found;
}

// Of the files beside a result.json only a simulated gathering is one.
static bool is_result(const WalkEntry *entry) {
    return strcmp(entry->name, "Gathering.dat") != 0 &&
           holds(entry, strlen(entry->path) - strlen(entry->name), "result.json") &&
           strstr("report.xlsx frf.csv plant.mat replay.dat setpoints.dat stream.csv", entry->name);
}

static bool is_gathering(const WalkEntry *entry) {
    if (has_extension(entry->name, ".dat .log .csv .tsv .xlsx .mat .npy .npz .h5 .hdf5 "))
        return true;
    return (has_extension(entry->name, ".txt ") || !strchr(entry->name, '.')) &&
           looks_numeric(entry->path);
}

static bool is_passed_over(const WalkEntry *folder, const struct stat *results) {
    return folder->name[0] == '.' || strcmp(folder->name, "stagelab-out") == 0 ||
           (folder->inode == results->st_ino && folder->device == results->st_dev) ||
           holds(folder, strlen(folder->path), JOB_RECORDS);
}

typedef struct {
    Arena *arena;
    const char *base;
    BatchJobs *jobs;
    Text others; // names of the first files that are no gatherings
    size_t other_count;
    Findings *findings;
    struct stat results; // of the batch's own folder
} Search;

static void consider_file(Search *search, const WalkEntry *entry) {
    struct stat status;
    bool regular = stat(entry->path, &status) != 0 || S_ISREG(status.st_mode);
    if (entry->name[0] == '.' || !regular || is_result(entry))
        return;
    const char *path = text_format(search->arena, "%s", entry->path + strlen(search->base));
    if (is_gathering(entry)) {
        BatchJob job = {.name = batch_name_from_path(search->arena, path),
                        .command = "analyze",
                        .base = search->base};
        LIST_PUSH(search->arena, &job.inputs, path);
        LIST_PUSH(search->arena, search->jobs, job);
    } else if (search->other_count++ < MOST_NAMED) {
        text_printf(&search->others, "%s%s", search->others.size ? ", " : "",
                    decode_name(search->arena, path));
    }
}

// Links to files are followed; links to folders are not, since they may lead in a circle.
static WalkStep visit(void *context, const WalkEntry *entry) {
    Search *search = context;
    if (entry->kind == WALK_FOLDER)
        return is_passed_over(entry, &search->results) ? WALK_SKIP_FOLDER : WALK_ON;
    if (entry->kind == WALK_FILE)
        consider_file(search, entry);
    else
        findings_add(search->findings, SEVERITY_WARNING, "unreadable-folder",
                     "%s cannot be read: %s.", decode_name(search->arena, entry->name),
                     strerror(entry->cause));
    return search->jobs->count <= MOST_JOBS ? WALK_ON : WALK_STOP;
}

bool batch_from_folder(Arena *arena, const char *folder, const char *results, BatchJobs *jobs,
                       Findings *findings, Error *error) {
    size_t length = strlen(folder);
    while (length > 0 && folder[length - 1] == '/')
        length--;
    Search search = {.arena = arena,
                     .base = text_format(arena, "%.*s/", (int)length, folder),
                     .jobs = jobs,
                     .others = {.arena = arena},
                     .findings = findings};
    (void)stat(results, &search.results);
    if (!system_walk(search.base, visit, &search))
        return FAIL(error, "%s: cannot read: %s", search.base, strerror(errno));
    if (jobs->count == 0)
        return FAIL(error,
                    "%s: holds no gathering (.dat, .log, .csv, .tsv, .xlsx, or .txt with numbers)",
                    folder);
    if (jobs->count > MOST_JOBS)
        return FAIL(error, "%s: holds more than the limit of %d gatherings", folder, MOST_JOBS);
    if (search.other_count)
        findings_add(findings, SEVERITY_NOTE, "not-gatherings",
                     "Files passed over as no gatherings (%zu): %s%s.", search.other_count,
                     search.others.bytes, search.other_count > MOST_NAMED ? " and more" : "");
    batch_settle_names(arena, jobs);
    return true;
}
