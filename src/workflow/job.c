#include "workflow/job.h"

#include "engine/parameters/parameters.h"

#include <math.h>
#include <string.h>

Job *job_new(Arena *arena) {
    Job *job = NEW(arena, Job, 1);
    *job = (Job){.arena = arena, .sources = {.arena = arena}, .findings = NEW(arena, Findings, 1)};
    job->findings->arena = job->columns.arena = arena;
    return job;
}

const char *job_text(Job *job, const Argument *argument) {
    if (argument->value.kind != CELL_NULL)
        job_setting(job, (Setting){.key = argument->name,
                                   .value = argument->value,
                                   .origin = argument->given ? "option" : "default"});
    return argument->text;
}

double job_number(Job *job, const Argument *argument) {
    const char *text = job_text(job, argument);
    double number = NAN;
    return text && text_to_number(text, &number) ? number : NAN;
}

void job_setting(Job *job, Setting setting) {
    for (size_t i = 0; i < job->settings.count; i++)
        if (strcmp(job->settings.items[i].key, setting.key) == 0) {
            job->settings.items[i] = setting;
            return;
        }
    LIST_PUSH(job->arena, &job->settings, setting);
}

void job_verdict(Job *job, Verdict verdict, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    job->verdict = verdict;
    job->verdict_text = text_vformat(job->arena, format, arguments);
    va_end(arguments);
}

void job_add_file(Job *job, const char *name, const Text *contents) {
    LIST_PUSH(job->arena, &job->files, (ResultFile){name, text_string(contents), contents->size});
}

static void list_stage_value(Job *job, Stage *stage, const StageValue *value, bool prefixed) {
    const Parameter *parameter = parameter_find(value->key);
    const char *owner = stage->positioner ? stage->positioner : stage->name;
    double number = 0;
    Setting setting = {
        .key = prefixed && owner ? text_format(job->arena, "%s.%s", owner, value->key) : value->key,
        .value = text_to_number(value->text, &number) ? cell_precise(number, 10)
                                                      : cell_text(value->text),
        .unit = parameter ? parameter->unit : NULL,
        .origin = stage_where(stage, value->key)};
    job_setting(job, setting);
}

// Every configuration value that the command read; with several stages, under each one's name.
static void list_stage_settings(Job *job) {
    for (size_t i = 0; i < job->stages.count; i++) {
        Stage *stage = job->stages.items[i];
        for (size_t j = 0; j < stage->values.count; j++)
            if (stage->values.items[j].used)
                list_stage_value(job, stage, &stage->values.items[j], job->stages.count > 1);
    }
}

void job_finish(Job *job, bool answered) {
    list_stage_settings(job);
    if (answered)
        return;
    job->files.count = 0;
    findings_add(job->findings, SEVERITY_ERROR, job->error.id, "%s", job->error.message);
    job_verdict(job, VERDICT_BAD, "The data cannot support an answer.");
}
