#include "workflow/check.h"

#include "base/printable.h"
#include "formats/config/config_text.h"
#include "workflow/load.h"

// --stage or --positioner narrows the check to one stage.
static bool choose_stage(Job *job, CheckedConfig *checked) {
    const char *name = job_text(job, &job->options.stage),
               *positioner = job_text(job, &job->options.positioner);
    if (!name && !positioner)
        return true;
    for (size_t i = 0; i < checked->config.positioners.count && !name; i++)
        if (text_same(checked->config.positioners.items[i].name, positioner))
            name = checked->config.positioners.items[i].stage;
    checked->input.only_stage = name;
    if (name && ini_section(checked->config.stages, name))
        return true;
    Stage stage = {.arena = job->arena}; // asking for it words the error, with the choices
    return config_stage(&checked->config, positioner, name, &stage, NULL, &job->error) &&
           FAIL(&job->error, "there is no such stage; leave out --stage and --positioner");
}

static const NominalLoop *loop_before(const CheckReport *before, const CheckReport *after,
                                      const CheckedStage *stage) {
    bool alone = before->stages.count == 1 && after->stages.count == 1;
    for (size_t i = 0; i < before->stages.count; i++)
        if (alone || text_same(before->stages.items[i].section->name, stage->section->name))
            return before->stages.items[i].loop;
    return NULL;
}

static LoopChanges changed_loops(Arena *arena, const CheckReport *before,
                                 const CheckReport *after) {
    LoopChanges changes = {0};
    for (size_t i = 0; i < after->stages.count; i++) {
        const CheckedStage *stage = &after->stages.items[i];
        const NominalLoop *old = loop_before(before, after, stage), *now = stage->loop;
        if (old && !old->unknown && !now->unknown && old->margins.ms != now->margins.ms)
            LIST_PUSH(arena, &changes,
                      (LoopChange){stage->section->name, &old->margins, &now->margins});
    }
    return changes;
}

static bool compare(Job *job, const CheckRequest *request, const CheckedConfig *now,
                    CheckResult *result) {
    CheckedConfig *old = NEW(job->arena, CheckedConfig, 1);
    if (!config_check_read(&job->sources, job_text(job, &request->against), old, &job->error) ||
        !check_configuration(job->arena, &old->input, &old->result, &job->error))
        return false;
    if (!(old->input.has_stages && now->input.has_stages) &&
        !(old->input.system.count && now->input.system.count) &&
        !(old->input.reference.count && now->input.reference.count))
        return FAIL(&job->error, "--against: the two have no kind of file in common; compare "
                                 "stages with stages, or folder with folder");
    result->compared = true;
    result->changes = config_changes(&job->sources, old, now);
    result->loop_changes = changed_loops(job->arena, &old->result, &now->result);
    return true;
}

static const char *counted(Arena *arena, size_t count, const char *noun) {
    return text_format(arena, "%zu %s%s", count, noun, count == 1 ? "" : "s");
}

static void give_verdict(Job *job, const CheckReport *result) {
    Arena *arena = job->arena;
    size_t failing = 0;
    for (size_t i = 0; i < result->stages.count; i++)
        failing += result->stages.items[i].errors > 0;
    const char *stages = counted(arena, result->stages.count, "stage");
    const char *warnings = counted(arena, result->warnings, "warning");
    const char *scope = result->stages.count ? text_format(arena, " in %s", stages) : "";
    if (result->errors)
        job_verdict(job, VERDICT_BAD,
                    "%s%s and %s. Mend the errors before a controller loads this.",
                    counted(arena, result->errors, "error"),
                    failing && result->stages.count > 1
                        ? text_format(arena, " (%zu of %s)", failing, stages)
                        : "",
                    warnings);
    else if (result->warnings)
        job_verdict(job, VERDICT_CAUTION, "No errors%s; %s to read.", scope, warnings);
    else
        job_verdict(job, VERDICT_GOOD, "No errors or warnings%s.", scope);
}

static bool is_same_note(const Problem *a, const Problem *b) {
    return a->severity == SEVERITY_NOTE && b->severity == SEVERITY_NOTE &&
           text_same(a->id, b->id) && (a->key == b->key || text_same(a->key, b->key));
}

void job_add_problems(Job *job, const CheckReport *result, Severity least) {
    Arena *arena = job->arena;
    const Problem *problems = result->problems.items;
    size_t count = result->problems.count;
    bool *folded = NEW(arena, bool, count);
    for (size_t i = 0; i < count; i++) {
        if (folded[i] || problems[i].severity < least)
            continue;
        size_t more = 0;
        for (size_t j = i + 1; j < count && problems[i].severity == SEVERITY_NOTE; j++) {
            if (is_same_note(&problems[i], &problems[j])) {
                folded[j] = true;
                more++;
            }
        }
        findings_add(job->findings, problems[i].severity, problems[i].id, "%s: %s%s",
                     problem_place(arena, &problems[i]), problem_text(arena, &problems[i]),
                     more ? text_format(arena, " (and %zu more like it)", more) : "");
    }
}

// Every problem on a line of its own, in the form that editors jump from.
static void problems_as_lines(Text *text, const CheckReport *result) {
    for (size_t i = 0; i < result->problems.count; i++) {
        const Problem *problem = &result->problems.items[i];
        const char *line = text_format(
            text->arena, "%s: %s: %s [%s]", problem_place(text->arena, problem),
            severity_name(problem->severity), problem_text(text->arena, problem), problem->id);
        text_printf(text, "%s\n", printable_text(text->arena, line));
    }
}

static void note_timing(Job *job, const CheckReport *result) {
    const Timing *timing = &result->timing;
    if (!timing->used)
        return;
    job_setting(job, (Setting){"CorrectorISRPeriod", cell_precise(timing->period_s, 10), "s",
                               timing->period_origin});
    job_setting(job, (Setting){"ProfileGeneratorISRRatio", cell_integer(timing->profile_ratio),
                               NULL, timing->ratio_origin});
    if (timing->assumed)
        findings_add(job->findings, SEVERITY_NOTE, "period-assumed",
                     "No CorrectorISRPeriod was found, so a servo period of %g us (%g kHz) was "
                     "assumed. Check the folder with its system.ref, or give --set "
                     "CorrectorISRPeriod=125e-6.",
                     timing->period_s * 1e6, 1e-3 / timing->period_s);
}

static void note_scope(Job *job, const CheckInput *input) {
    if (!input->has_stages && input->system.count)
        findings_add(
            job->findings, SEVERITY_NOTE, "not-checked",
            "There is no stages.ini here, so the stages and their names were not checked.");
}

static void add_changes_to_verdict(Job *job, size_t count) {
    if (count == 0)
        job_verdict(job, job->verdict, "Nothing changed in meaning. %s", job->verdict_text);
    else
        job_verdict(job, job->verdict, "%s in meaning. %s", counted(job->arena, count, "change"),
                    job->verdict_text);
}

bool workflow_check(Job *job, const CheckRequest *request, CheckResult *result) {
    *result = (CheckResult){0};
    if (job->options.config_path)
        return FAIL(&job->error, "check takes the configuration as its input, without --config");
    CheckedConfig *checked = NEW(job->arena, CheckedConfig, 1);
    Stage *options = job_stage(job, NULL);
    if (!options || !config_check_read(&job->sources, job->inputs.items[0], checked, &job->error))
        return false;
    for (size_t i = 0; i < options->values.count; i++)
        options->values.items[i].used = true;
    checked->input.options = options;
    if (!choose_stage(job, checked) || !config_check(&job->sources, checked, &job->error))
        return false;
    config_check_text(&job->sources, checked);
    if (request->against.given && !compare(job, request, checked, result))
        return false;
    result->file_name = checked->is_folder ? NULL : job->sources.items[0]->name;
    result->report = &checked->result;

    give_verdict(job, result->report);
    if (result->compared)
        add_changes_to_verdict(job, result->changes.count);
    note_timing(job, result->report);
    note_scope(job, &checked->input);
    job_add_problems(job, result->report, SEVERITY_NOTE);
    Text lines = {.arena = job->arena};
    problems_as_lines(&lines, result->report);
    job_add_file(job, "findings.txt", &lines);
    job->negative = result->report->errors > 0;
    return true;
}
