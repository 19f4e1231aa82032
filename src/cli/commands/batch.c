// stagelab batch: many jobs on all cores, and one overview of them.
#include "report/present/batch.h"
#include "cli/options.h"
#include "cli/run.h"
#include "cli/study.h"

#include <unistd.h>

static bool has_command(const char *name, Error *error) {
    return command_find(name, error) != NULL;
}

static KnownOption find_option(const char *command_name, const char *name) {
    Error ignored;
    const Option *option =
        command_name ? option_find(command_find(command_name, &ignored), name) : NULL;
    for (const Command *const *command = COMMANDS; !command_name && !option && *command; command++)
        option = option_find(*command, name);
    return option ? (KnownOption){option->name, option->type == OPTION_PATH} : (KnownOption){0};
}

static void print_progress(size_t done, size_t total, size_t unchanged) {
    fprintf(stderr, "\r%zu of %zu jobs, %zu unchanged%s", done, total, unchanged,
            done == total ? "\r\033[K" : "");
}

static bool run(Call *call) {
    BatchRequest request = {.folder = call->folder,
                            .shard = call_argument(call, "shard"),
                            .merge = call_argument(call, "merge"),
                            .force = call_argument(call, "force"),
                            .runner = {has_command, find_option, run_job_of_batch},
                            .progress = isatty(STDERR_FILENO) ? print_progress : NULL};
    for (size_t i = 0; i < call->options.count; i++) {
        const Option *option = call->options.items[i].option;
        BatchArgument given = {call_argument(call, option->name), option->type == OPTION_FLAG,
                               option->repeatable};
        given.argument.text = call->options.items[i].text;
        LIST_PUSH(call->job->arena, &request.given, given);
    }
    BatchResult result;
    if (!workflow_batch(call->job, &request, &result))
        return false;
    if (!request.merge.given)
        fprintf(stderr, "stagelab: %zu run, %zu skipped as unchanged\n", result.ran,
                result.unchanged);
    call->folder = result.overview_folder;
    present_batch(call->document, &result);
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
