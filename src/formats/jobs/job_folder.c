// Finds the gatherings under a folder. A damaged one is still a job, so that it is reported;
// notes, configurations and stagelab's own results are not.
#include "formats/jobs/job_file.h"

#include "base/text.h"
#include "formats/decode.h"

#include <errno.h>
#include <fts.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HEAD_BYTES = 8192, MOST_NAMED = 5 };

static bool has_extension(const char *name, const char *extensions) {
    const char *dot = strrchr(name, '.');
    char pattern[16];
    return dot && snprintf(pattern, sizeof pattern, "%s ", dot) < (int)sizeof pattern &&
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

static bool holds(const FTSENT *folder, size_t length, const char *name) {
    Arena scratch = {0};
    bool found =
        access(text_format(&scratch, "%.*s/%s", (int)length, folder->fts_path, name), F_OK) == 0;
    arena_free(&scratch);
    return found;
}

// Of the files beside a result.json only a simulated gathering is one.
static bool is_result(const FTSENT *entry) {
    return strcmp(entry->fts_name, "Gathering.dat") != 0 &&

           holds(entry, entry->fts_pathlen - entry->fts_namelen, "result.json") &&
           strstr("report.xlsx frf.csv replay.dat setpoints.dat stream.csv", entry->fts_name);
}

static bool is_gathering(const FTSENT *entry) {
    if (has_extension(entry->fts_name, ".dat .log .csv .tsv .xlsx "))
        return true;
    return (has_extension(entry->fts_name, ".txt ") || !strchr(entry->fts_name, '.')) &&
           looks_numeric(entry->fts_path);
}

static bool is_passed_over(const FTSENT *folder, const struct stat *results) {
    return folder->fts_name[0] == '.' || strcmp(folder->fts_name, "stagelab-out") == 0 ||
           (folder->fts_statp->st_ino == results->st_ino &&
            folder->fts_statp->st_dev == results->st_dev) ||
           holds(folder, folder->fts_pathlen, JOB_RECORDS);
}

static int by_name(const FTSENT **a, const FTSENT **b) {
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

typedef struct {
    Arena *arena;
    const char *base;
    Jobs *jobs;
    Text others; // names of the first files that are no gatherings
    size_t other_count;
} Search;

static void consider_file(Search *search, const FTSENT *entry) {
    struct stat status;
    bool regular = stat(entry->fts_path, &status) != 0 || S_ISREG(status.st_mode);
    if (entry->fts_name[0] == '.' || !regular || is_result(entry))
        return;
    const char *path = text_format(search->arena, "%s", entry->fts_path + strlen(search->base));
    if (is_gathering(entry)) {
        BatchJob job = {.name = job_name_from_path(search->arena, path),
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
static bool walk(Search *search, const char *results, Findings *findings, Error *error) {
    struct stat own = {0};
    (void)stat(results, &own);
    FTS *tree = fts_open((char *[]){(char *)search->base, NULL},
                         FTS_PHYSICAL | FTS_COMFOLLOW | FTS_NOCHDIR, by_name);
    if (!tree)
        return FAIL(error, "%s: cannot read: %s", search->base, strerror(errno));
    for (FTSENT *entry; search->jobs->count <= MOST_JOBS && (entry = fts_read(tree));) {
        if (entry->fts_info == FTS_D && entry->fts_level > 0 && is_passed_over(entry, &own))
            fts_set(tree, entry, FTS_SKIP);
        else if (entry->fts_info == FTS_F || entry->fts_info == FTS_SL)
            consider_file(search, entry);
        else if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_NS)
            findings_add(findings, SEVERITY_WARNING, "unreadable-folder", "%s cannot be read: %s.",
                         decode_name(search->arena, entry->fts_name), strerror(entry->fts_errno));
    }
    fts_close(tree);
    return true;
}

bool jobs_in_folder(Arena *arena, const char *folder, const char *results, Jobs *jobs,
                    Findings *findings, Error *error) {
    size_t length = strlen(folder);
    while (length > 0 && folder[length - 1] == '/')
        length--;
    Search search = {
        arena, text_format(arena, "%.*s/", (int)length, folder), jobs, {.arena = arena}, 0};
    if (!walk(&search, results, findings, error))
        return false;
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
    jobs_settle_names(arena, jobs);
    return true;
}
