#include "workflow/batch.h"

#include "analyze/facts.h"
#include "formats/system.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_FINDINGS = 20 }; // the table of jobs has the rest

typedef struct {
    const BatchRequest *request;
    BatchJobs jobs;
    BatchMode mode;
    int *status; // for each job, a BatchOutcome or how else its process ended
    size_t done, unchanged;
} Batch;

static bool has_option(const BatchJob *job, size_t among, const char *name) {
    for (size_t i = 0; i < among; i++)
        if (strcmp(job->options.items[i].name, name) == 0)
            return true;
    return false;
}

// The batch's options go to each job that does not set them itself.
static void pass_options(Arena *arena, const BatchRequest *request, BatchJob *job) {
    size_t own = job->options.count;
    for (size_t i = 0; i < request->given.count; i++) {
        const BatchArgument *given = &request->given.items[i];
        const char *name = given->argument.name;
        if (strstr(" output json jobs shard merge force ", text_format(arena, " %s ", name)) ||
            has_option(job, own, name))
            continue;
        const char *value = given->is_flag ? NULL : given->argument.text;
        LIST_PUSH(arena, &job->options,
                  (BatchOption){name, value, true, .from_command_line = true});
    }
}

static bool read_jobs(Job *job, const BatchRequest *request, BatchJobs *jobs) {
    const char *path = job->inputs.items[0];
    if (system_is_folder(path)) {
        if (!batch_from_folder(job->arena, path, request->folder, jobs, job->findings, &job->error))
            return false;
    } else {
        const Source *source = source_open(&job->sources, path, &job->error);
        if (!source || !batch_file_read(job->arena, source, jobs, &job->error))
            return false;
    }
    for (size_t i = 0; i < jobs->count; i++) {
        pass_options(job->arena, request, &jobs->items[i]);
        if (!batch_check_job(&request->runner, &jobs->items[i], &job->error))
            return false;
    }
    return true;
}

// The number of threads is left out, since no result may depend on it.
static void list_passed_options(Job *job, const BatchRequest *request) {
    for (size_t i = 0; i < request->given.count; i++) {
        const BatchArgument *given = &request->given.items[i];
        const Argument *argument = &given->argument;
        if (given->repeatable)
            job_setting(job,
                        (Setting){text_format(job->arena, "%s %s", argument->name, argument->text),
                                  cell_flag(true), NULL, "option"});
        else if (!given->is_flag && strcmp(argument->name, "jobs") != 0)
            job_text(job, argument);
    }
}

// Keeps every Nth job. Shard 0 is shard N, so that arrays may count from 0 or from 1.
static bool keep_shard(Job *job, const char *text, BatchJobs *jobs, BatchResult *result) {
    const char *slash = strchr(text, '/');
    double index = -1, count = 0;
    if (!slash || !text_to_number(text_slice(job->arena, text, (size_t)(slash - text)), &index) ||
        !text_to_number(slash + 1, &count) || index != floor(index) || count != floor(count) ||
        index < 0 || index > count || count < 1 || count > MOST_JOBS)
        return FAIL(&job->error, "--shard takes I/N with I from 1 to N, as 2/8, not \"%s\"", text);
    size_t kept = 0, shards = (size_t)count, first = ((size_t)index + shards - 1) % shards;
    for (size_t i = first; i < jobs->count; i += shards)
        jobs->items[kept++] = jobs->items[i];
    jobs->count = kept;
    // Shards run at the same time, so each has an overview of its own.
    result->overview_folder = text_format(job->arena, "%s/" JOB_RECORDS "/shard-%zu-of-%zu",
                                          result->overview_folder, first + 1, shards);
    result->way_to_jobs = "../../";
    return true;
}

// What can be seen to be in the way stops the batch before its first job.
static bool check_folders(Job *job, const Batch *batch, const char *overview_folder) {
    const BatchRequest *request = batch->request;
    bool reports = true;
    for (size_t i = 0; i < request->given.count; i++)
        reports = reports && !text_same(request->given.items[i].argument.name, "no-report");
    if (!results_check_folder(overview_folder, reports, &job->error))
        return false;
    for (size_t i = 0; batch->mode != JOB_ONLY_CHECK && i < batch->jobs.count; i++) {
        const BatchJob *one = &batch->jobs.items[i];
        if (!results_check_folder(text_format(job->arena, "%s/%s", request->folder, one->name),
                                  !has_option(one, one->options.count, "no-report"), &job->error) ||
            !batch_record_check(request->folder, one, &job->error))
            return false;
    }
    return true;
}

static int run_task(void *context, size_t task) {
    const Batch *batch = context;
    return (int)batch_run_job(&batch->request->runner, &batch->jobs.items[task],
                              batch->request->folder, batch->mode);
}

static void note_task(void *context, size_t task, int status) {
    Batch *batch = context;
    batch->status[task] = status;
    batch->unchanged += status == JOB_UNCHANGED;
    batch->done++;
    if (batch->request->progress)
        batch->request->progress(batch->done, batch->jobs.count, batch->unchanged);
}

static BatchRecord record_of(Arena *arena, const Batch *batch, size_t task) {
    int status = batch->status[task];
    if (status == JOB_RAN || status == JOB_UNCHANGED)
        return batch_record_read(arena, batch->request->folder, &batch->jobs.items[task]);
    BatchRecord record = {.exists = status != JOB_MISSING, .exit_code = EXIT_BAD_INPUT};
    if (status == JOB_UNRECORDED)
        record.message = "its results cannot be written";
    else if (status >= TASK_KILLED)
        record.message =
            text_format(arena, "its process was ended by signal %d", status - TASK_KILLED);
    else if (record.exists)
        record.message = "its process ended early, perhaps for want of memory";
    return record;
}

static const char *message_of(const BatchRecord *record) {
    if (!record->exists)
        return "not run, or changed since it was";
    return record->message ? record->message : "";
}

static FinishedJob finished_job(const BatchJob *job, BatchRecord record) {
    const char *page =
        has_option(job, job->options.count, "no-report") ? "result.json" : "report.html";
    return (FinishedJob){.job = job,
                         .record = record,
                         .message = message_of(&record),
                         .troubled = !record.exists || record.exit_code != EXIT_DONE,
                         .page = record.exists && record.exit_code != EXIT_BAD_INPUT ? page : NULL};
}

// An axis at its fatal limit, then the largest errors. One with no error recorded comes last.
static int worst_first(const void *a, const void *b) {
    const RankedAxis *first = a, *second = b;
    if (first->class != second->class)
        return (int)first->class - (int)second->class;
    int fatal =
        (second->axis->severity == SEVERITY_ERROR) - (first->axis->severity == SEVERITY_ERROR);
    double larger = fmax(second->peak, -1) - fmax(first->peak, -1);
    if (fatal || larger != 0)
        return fatal ? fatal : larger > 0 ? 1 : -1;
    return first->order < second->order ? -1 : 1;
}

static bool states_no_unit(const AxisRecord *axis) {
    return !axis->unit || text_same(axis->unit, "units");
}

static RankedAxis classed(const FinishedJob *job, const AxisRecord *axis, size_t order) {
    const Unit *unit = states_no_unit(axis) ? &MILLIMETRE : unit_of_position(axis->unit);
    RankedAxis ranked = {job, axis, order, AXES_OTHER, axis->peak, NAN};
    if (axis->excited) {
        ranked.class = AXES_EXCITED;
        ranked.peak = NAN;
    } else if (unit && (unit->kind == UNIT_LENGTH || unit->kind == UNIT_ANGLE)) {
        ranked.class = unit->kind == UNIT_LENGTH ? AXES_LENGTH : AXES_ANGLE;
        ranked.peak *= unit_factor(unit, unit->kind == UNIT_LENGTH ? &MILLIMETRE : &DEGREE);
    }
    return ranked;
}

static void note_assumed_units(Job *job, const BatchResult *result) {
    size_t ranked = 0, unstated = 0;
    for (; ranked < result->axes.count && result->axes.items[ranked].rank > 0; ranked++)
        unstated += states_no_unit(result->axes.items[ranked].axis);
    if (unstated > 0 && unstated < ranked)
        findings_add(job->findings, SEVERITY_NOTE, "unit-assumed",
                     "%zu of the %zu ranked axes state no unit, and are ranked as millimetres. "
                     "Give Unit in their configuration.",
                     unstated, ranked);
}

static void rank_axes(Arena *arena, BatchResult *result) {
    for (size_t i = 0; i < result->jobs.count; i++) {
        const FinishedJob *job = &result->jobs.items[i];
        for (size_t k = 0; k < job->record.axes.count; k++)
            LIST_PUSH(arena, &result->axes,
                      classed(job, &job->record.axes.items[k], result->axes.count));
    }
    if (result->axes.count)
        qsort(result->axes.items, result->axes.count, sizeof(RankedAxis), worst_first);
    for (size_t i = 0; i < result->axes.count && result->axes.items[i].class == AXES_LENGTH; i++)
        result->axes.items[i].rank = (double)i + 1;
}

// Returns how many did not end well.
static size_t report_troubled(Job *job, const BatchResult *result) {
    size_t troubled = 0;
    for (size_t i = 0; i < result->jobs.count; i++) {
        const FinishedJob *finished = &result->jobs.items[i];
        if (finished->troubled && troubled++ < MOST_FINDINGS)
            findings_add(job->findings, SEVERITY_ERROR,
                         !finished->record.exists                      ? "job-missing"
                         : finished->record.exit_code == EXIT_NEGATIVE ? "job-negative"
                                                                       : "job-failed",
                         "%s: %s", finished->job->name, finished->message);
    }
    return troubled;
}

static void give_verdict(Job *job, const BatchResult *result) {
    size_t troubled = report_troubled(job, result);
    job->negative = troubled > 0;
    size_t diagnosed = 0;
    for (size_t i = 0; i < result->axes.count; i++)
        diagnosed += result->axes.items[i].axis->severity > SEVERITY_NOTE;
    Text text = {.arena = job->arena};
    text_printf(&text, "%zu of %zu jobs ended well.", result->jobs.count - troubled,
                result->jobs.count);
    if (result->axes.count)
        text_printf(&text, " Axes with a diagnosis: %zu of %zu.", diagnosed, result->axes.count);
    const AxisRecord *worst = result->axes.count ? result->axes.items[0].axis : NULL;
    if (worst && result->axes.items[0].class <= AXES_ANGLE && worst->name && worst->unit &&
        worst->peak > 0)
        text_printf(&text, " The worst is %s in %s, with a peak error of %.3g %s.", worst->name,
                    result->axes.items[0].job->job->name, worst->peak, worst->unit);
    job_verdict(job,
                troubled    ? VERDICT_BAD
                : diagnosed ? VERDICT_CAUTION
                            : VERDICT_GOOD,
                "%s", text.bytes);
}

bool workflow_batch(Job *job, const BatchRequest *request, BatchResult *result) {
    bool merge = request->merge.given, shard = request->shard.given, force = request->force.given;
    *result = (BatchResult){.overview_folder = request->folder, .way_to_jobs = ""};
    Batch batch = {.request = request,
                   .mode = merge   ? JOB_ONLY_CHECK
                           : force ? JOB_ALWAYS
                                   : JOB_IF_CHANGED};
    if (merge && (shard || force))
        return FAIL(&job->error, "--merge runs no job, so it takes neither --shard nor --force");
    if (!read_jobs(job, request, &batch.jobs) ||
        (shard && !keep_shard(job, request->shard.text, &batch.jobs, result)) ||
        !check_folders(job, &batch, result->overview_folder))
        return false;
    list_passed_options(job, request);
    batch.status = NEW(job->arena, int, batch.jobs.count);
    Workload workload = {batch.jobs.count, (size_t)omp_get_max_threads(), &batch, run_task,
                         note_task};
    if (!system_run_tasks(&workload, &job->error))
        return false;
    result->ran = batch.done - batch.unchanged;
    result->unchanged = batch.unchanged;
    for (size_t i = 0; i < batch.jobs.count; i++)
        LIST_PUSH(job->arena, &result->jobs,
                  finished_job(&batch.jobs.items[i], record_of(job->arena, &batch, i)));
    rank_axes(job->arena, result);
    note_assumed_units(job, result);
    give_verdict(job, result);
    return true;
}
