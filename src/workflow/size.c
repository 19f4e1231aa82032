#include "workflow/size.h"

#include "formats/config/sizing_files.h"
#include "workflow/check.h"

#include <string.h>

// Here --set takes the data sheet's quantities as well as the keys of stages.ini.
static bool read_options(Job *job, const SizeRequest *request, DataSheet *data) {
    for (size_t i = 0; i < request->overrides.count; i++) {
        const char *pair = request->overrides.items[i];
        const char *equals = strchr(pair, '=');
        if (!equals || equals == pair || !equals[1])
            return FAIL(&job->error, "--set takes NAME=VALUE, not \"%s\"", pair);
        StageValue value = {.key = text_slice(job->arena, pair, (size_t)(equals - pair)),
                            .text = equals + 1,
                            .origin = ORIGIN_OPTION};
        LIST_PUSH(job->arena, &data->entries, value);
    }
    return true;
}

// What was given, and what was taken for want of it. Keys that are merely off are left out.
static void list_settings(Job *job, const SizedStage *sized) {
    for (size_t i = 0; i < sized->sheet.lines.count; i++) {
        const SheetLine *line = &sized->sheet.lines.items[i];
        if (!line->text || !line->text[0] || sheet_line_is_worked_out(line) ||
            !(line->given || line->step))
            continue;
        const char *origin = line->given ? entry_place(job->arena, line->given)
                             : text_same(line->step->source, "ours") ? "assumed"
                                                                     : line->step->source;
        job_setting(job, (Setting){line->name, sheet_line_cell(line),
                                   sized_unit_of(sized, line->name), origin});
    }
}

static void give_verdict(Job *job, const SizedStage *sized) {
    const Stage *kind = &sized->sheet.kind;
    const char *what = text_format(
        job->arena, "%s with %s and %s", stage_find(kind, "DriverName")->text,
        stage_find(kind, "MotorDriverInterface")->text, stage_find(kind, "CorrectorType")->text);
    if (findings_count(job->findings, SEVERITY_ERROR))
        job_verdict(job, VERDICT_BAD,
                    "This stage cannot do what is asked of it on %s. Do not load stages.ini "
                    "until the errors are mended.",
                    what);
    else
        job_verdict(
            job, findings_count(job->findings, SEVERITY_WARNING) ? VERDICT_CAUTION : VERDICT_GOOD,
            "Sized for %s; the section passes the check. The gains are the manual's "
            "starting values: tune the stage once it runs.",
            what);
}

bool workflow_size(Job *job, const SizeRequest *request, SizeResult *result) {
    *result = (SizeResult){0};
    DataSheet data = {0};
    SizedStage *sized = &result->sized;
    const Source *source = source_open(&job->sources, job->inputs.items[0], &job->error);
    if (!source || !read_options(job, request, &data) ||
        !data_sheet_read(job->arena, source, &data, &job->error) ||
        !size_stage(job->arena, &data, sized, job->findings, &job->error))
        return false;

    SizedFiles files = sized_files_write(job->arena, sized);
    CheckedConfig checked;
    if (!sized_files_check(job->arena, &files, &checked, &job->error))
        return false;
    job_add_problems(job, &checked.result, SEVERITY_WARNING);
    result->loop = sized_loop(sized, checked.result.stages.items[0].loop, job->findings);
    result->section = files.stages.bytes;

    give_verdict(job, sized);
    list_settings(job, sized);
    job_add_file(job, "stages.ini", &files.stages);
    job_add_file(job, "system.ini", &files.system);
    job_add_file(job, "system.ref", &files.reference);
    job_add_file(job, "plant.json", &files.plant);
    job->negative = findings_count(job->findings, SEVERITY_ERROR) > 0;
    return true;
}
