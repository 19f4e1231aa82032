#include "workflow/capture_folder.h"

#include "formats/config/capture_record.h"
#include "formats/frf_file.h"
#include "formats/jobs/job_file.h"
#include "formats/system.h"
#include "identify/plant_set.h"
#include "workflow/load.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

// A file that cannot be read counts as a capture, so that its fault is reported in its turn.
static bool is_response_table(const Job *job, const char *path) {
    if (text_same(strrchr(path, '.'), ".dat"))
        return false;
    Arena scratch = {0};
    Job *trial = job_new(&scratch);
    trial->options = job->options;
    const Capture *table = job_capture(trial, path);
    bool response = table && frf_table_detect(table);
    arena_free(&scratch);
    return response;
}

typedef struct {
    bool stages, result; // it holds a stages.ini, a result.json
} Holdings;

static WalkStep note_holding(void *context, const WalkEntry *entry) {
    Holdings *holdings = context;
    if (entry->kind == WALK_FOLDER)
        return WALK_SKIP_FOLDER;
    holdings->stages |= text_same(entry->name, "stages.ini");
    holdings->result |= text_same(entry->name, "result.json");
    return WALK_ON;
}

// Beside a result.json, stages.ini is a proposal and not what was in force.
static void adopt_configuration(Job *job, const char *folder) {
    Holdings holdings = {0};
    if (job->options.config_path || !system_walk(folder, note_holding, &holdings) ||
        !holdings.stages || holdings.result)
        return;
    job->options.config_path = folder;
    findings_add(job->findings, SEVERITY_NOTE, "config-from-folder",
                 "The stages.ini beside the captures is taken as the configuration under which "
                 "they were made. Give --config for another.");
}

// capture.tcl spells the positioner into the names of its files, with _ for all but letters and
// digits.
static bool is_scripted(Job *job, const char *name) {
    const char *positioner = job->options.positioner.given ? job->options.positioner.text : "";
    char *start = text_format(job->arena, "capture-%s%s", positioner, *positioner ? "-" : "");
    for (size_t i = 0; positioner[i]; i++)
        start[strlen("capture-") + i] = isalnum((unsigned char)positioner[i]) ? positioner[i] : '_';
    return capture_record_path(job->arena, name) &&
           strncasecmp(system_file_name(name), start, strlen(start)) == 0;
}

// The first kind that the folder holds is taken: what capture.tcl saved, its other captures, its
// response tables, which beside captures are more often made from them than measured, and the same
// in its subfolders.
static bool open_folder(Job *job, const char *folder, Words *paths) {
    enum { KINDS = 6 };
    BatchJobs found = {0};
    if (!batch_from_folder(job->arena, folder, "", &found, NULL, &job->error))
        return false;
    int *kinds = NEW(job->arena, int, found.count), taken = KINDS;
    for (size_t i = 0; i < found.count; i++) {
        const char *name = found.items[i].inputs.items[0];
        kinds[i] = strchr(name, '/') ? KINDS / 2 : 0;
        if (kinds[i] <= taken && !is_scripted(job, name))
            kinds[i] += 1 + is_response_table(job, batch_path(job->arena, &found.items[i], name));
        taken = kinds[i] < taken ? kinds[i] : taken;
    }
    Text used = {.arena = job->arena};
    size_t before = paths->count;
    for (size_t i = 0; i < found.count; i++)
        if (kinds[i] == taken) {
            const char *name = found.items[i].inputs.items[0];
            LIST_PUSH(job->arena, paths, batch_path(job->arena, &found.items[i], name));
            text_printf(&used, "%s%s", used.size ? ", " : "", name);
        }
    if (paths->count > PLANT_SET_MAX)
        return FAIL(&job->error, "%s: holds %zu captures, and one stage may have at most %d",
                    folder, paths->count - before, PLANT_SET_MAX);
    findings_add(job->findings, SEVERITY_NOTE, "folder-of-captures",
                 "Of the files in the folder, these are used: %s.", used.bytes);
    adopt_configuration(job, folder);
    return true;
}

bool inputs_with_folders_opened(Job *job, Words *paths) {
    *paths = (Words){0};
    for (size_t i = 0; i < job->inputs.count; i++) {
        if (!system_is_folder(job->inputs.items[i]))
            LIST_PUSH(job->arena, paths, job->inputs.items[i]);
        else if (!open_folder(job, job->inputs.items[i], paths))
            return false;
    }
    return true;
}
