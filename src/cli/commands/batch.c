// stagelab batch: many jobs on all cores, and one overview of them.
#include "report/present/batch.h"
#include "cli/job.h"
#include "cli/run.h"
#include "cli/study.h"
#include "formats/system.h"

#include <omp.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    Jobs jobs;
    const char *folder;
    JobMode mode;
    int *status; // for each job, a JobOutcome or how else its process ended
    size_t done, unchanged;
} Batch;

static bool has_option(const BatchJob *job, size_t among, const char *name) {
    for (size_t i = 0; i < among; i++)
        if (strcmp(job->options.items[i].name, name) == 0)
            return true;
    return false;
}

// The batch's options go to each job that does not set them itself.
static void pass_options(Call *call, BatchJob *job) {
    size_t own = job->options.count;
    for (size_t i = 0; i < call->options.count; i++) {
        const Option *option = call->options.items[i].option;
        const char *word = text_format(call->job->arena, " %s ", option->name);
        if (strstr(" output json jobs shard merge force ", word) ||
            has_option(job, own, option->name))
            continue;
        const char *value = option->type == OPTION_FLAG ? NULL : call->options.items[i].text;
        LIST_PUSH(call->job->arena, &job->options,
                  (JobOption){option->name, value, true, .from_command_line = true});
    }
}

static bool read_jobs(Call *call, Jobs *jobs) {
    const char *path = call->job->inputs.items[0];
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        if (!jobs_in_folder(call->job->arena, path, call->folder, jobs, call->job->findings,
                            &call->job->error))
            return false;
    } else {
        const Source *source = source_open(&call->job->sources, path, &call->job->error);
        if (!source || !job_file_read(call->job->arena, source, jobs, &call->job->error))
            return false;
    }
    for (size_t i = 0; i < jobs->count; i++) {
        pass_options(call, &jobs->items[i]);
        if (!job_check(&jobs->items[i], &call->job->error))
            return false;
    }
    return true;
}

static void list_passed_options(Call *call) {
    for (size_t i = 0; i < call->options.count; i++) {
        const GivenOption *given = &call->options.items[i];
        if (given->option->repeatable)
            job_setting(call->job, (Setting){text_format(call->job->arena, "%s %s",
                                                         given->option->name, given->text),
                                             cell_flag(true), NULL, "option"});
        else if (given->option->type != OPTION_FLAG)
            call_text(call, given->option->name);
    }
}

// Keeps every Nth job. Shard 0 is shard N, so that arrays may count from 0 or from 1.
static bool keep_shard(Call *call, Jobs *jobs) {
    const char *text = call_nth(call, "shard", 0), *slash = strchr(text, '/');
    double index = -1, count = 0;
    if (!slash ||
        !text_to_number(text_slice(call->job->arena, text, (size_t)(slash - text)), &index) ||
        !text_to_number(slash + 1, &count) || index != floor(index) || count != floor(count) ||
        index < 0 || index > count || count < 1 || count > MOST_JOBS)
        return FAIL(&call->job->error, "--shard takes I/N with I from 1 to N, as 2/8, not \"%s\"",
                    text);
    size_t kept = 0, shards = (size_t)count, first = ((size_t)index + shards - 1) % shards;
    for (size_t i = first; i < jobs->count; i += shards)
        jobs->items[kept++] = jobs->items[i];
    jobs->count = kept;
    // Shards run at the same time, so each has an overview of its own.
    call->folder = text_format(call->job->arena, "%s/" JOB_RECORDS "/shard-%zu-of-%zu",
                               call->folder, first + 1, shards);
    return true;
}

static int run_task(void *context, size_t task) {
    const Batch *batch = context;
    return (int)job_run(&batch->jobs.items[task], batch->folder, batch->mode);
}

static void note_task(void *context, size_t task, int status) {
    Batch *batch = context;
    batch->status[task] = status;
    batch->unchanged += status == JOB_UNCHANGED;
    batch->done++;
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "\r%zu of %zu jobs, %zu unchanged%s", batch->done, batch->jobs.count,
                batch->unchanged, batch->done == batch->jobs.count ? "\r\033[K" : "");
}

static JobRecord record_of(Call *call, const Batch *batch, size_t task) {
    int status = batch->status[task];
    if (status == JOB_RAN || status == JOB_UNCHANGED)
        return job_record_read(call->job->arena, batch->folder, &batch->jobs.items[task]);
    JobRecord record = {.exists = status != JOB_MISSING, .exit_code = EXIT_BAD_INPUT};
    if (status == JOB_UNRECORDED)
        record.message = "its results cannot be written";
    else if (status >= TASK_KILLED)
        record.message = text_format(call->job->arena, "its process was ended by signal %d",
                                     status - TASK_KILLED);
    else if (record.exists)
        record.message = "its process ended early, perhaps for want of memory";
    return record;
}

static bool run(Call *call) {
    bool merge = call_given(call, "merge"), shard = call_given(call, "shard");
    Batch batch = {.folder = call->folder,
                   .mode = merge                       ? JOB_ONLY_CHECK
                           : call_given(call, "force") ? JOB_ALWAYS
                                                       : JOB_IF_CHANGED};
    if (merge && (shard || call_given(call, "force")))
        return FAIL(&call->job->error,
                    "--merge runs no job, so it takes neither --shard nor --force");
    if (!read_jobs(call, &batch.jobs) || (shard && !keep_shard(call, &batch.jobs)))
        return false;
    list_passed_options(call);
    batch.status = NEW(call->job->arena, int, batch.jobs.count);
    Workload workload = {batch.jobs.count, (size_t)omp_get_max_threads(), &batch, run_task,
                         note_task};
    if (!system_run_tasks(&workload, &call->job->error))
        return false;
    // Not in the result, which is the same however much was left to do.
    if (!merge)
        fprintf(stderr, "stagelab: %zu run, %zu skipped as unchanged\n",
                batch.done - batch.unchanged, batch.unchanged);
    JobRecord *records = NEW(call->job->arena, JobRecord, batch.jobs.count);
    for (size_t i = 0; i < batch.jobs.count; i++) {
        records[i] = record_of(call, &batch, i);
        call->job->negative |= !records[i].exists || records[i].exit_code != EXIT_DONE;
    }
    call->document->title = "Batch";
    present_batch(call->document, &batch.jobs, records, shard ? "../../" : "");
    return true;
}

const Command COMMAND_BATCH = {
    .name = "batch",
    .rank = 120,
    .summary = "Run a job file, or analyse every gathering under a folder",
    .inputs = "JOBS.json | DIR",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Runs jobs on all cores, each into a folder of its own, and lists the worst axes first. "
        "One bad file does not stop the rest; the exit code is then 1. A job whose inputs and "
        "options are unchanged is skipped, so a run that was stopped resumes. Options such as "
        "--config and --window are passed on to the jobs.",
    .options =
        (const Option[]){
            {"shard", OPTION_TEXT, "I/N", .help = "Run only every Nth job, from the Ith"},
            {"merge", OPTION_FLAG,
             .help = "Run nothing: make the overview from what the shards have left"},
            {"force", OPTION_FLAG, .help = "Run unchanged jobs too"},
            ANALYSIS_OPTIONS,
            {0}},
    .examples = (const char *const[]){"stagelab batch datasets/moves",
                                      "stagelab batch configs/jobs/nightly.json", NULL},
    .run = run,
};
