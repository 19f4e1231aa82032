#include "workflow/size.h"

#include "formats/config/sizing_files.h"
#include "workflow/check.h"
#include "workflow/delivery.h"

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

// Errors do not withhold the files: they are findings, and the verdict says not to load them.
static const Delivery *check_files(Job *job, const SizedFiles *files) {
    Delivery *delivery = delivery_new(job, "");
    delivery_add_config(delivery, CONFIG_STAGES, &files->stages);
    delivery_add_config(delivery, CONFIG_SYSTEM, &files->system);
    delivery_add_config(delivery, CONFIG_REFERENCE, &files->reference);
    if (!sized_plant_reads_back(job->arena, files, &job->error) || !delivery_read_back(delivery))
        return NULL;
    CheckedConfig *checked = &delivery->checked;
    checked->input.period_is_assumed = files->period_is_assumed;
    return check_configuration(job->arena, &checked->input, &checked->result, &job->error)
               ? delivery
               : NULL;
}

static void explain_loading(Arena *arena, Words *steps) {
    LIST_PUSH(arena, steps, "See that the controller has the servo period in system.ref.");
    LIST_PUSH(arena, steps,
              "stages.ini is an excerpt, and must not replace a whole file. Back up the "
              "controller's configuration, and add the section to it.");
    LIST_PUSH(arena, steps,
              "Name the stage as a positioner's StageName, as system.ini shows, and reboot.");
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
    const Delivery *delivery = check_files(job, &files);
    if (!delivery)
        return false;
    const CheckReport *report = &delivery->checked.result;
    job_add_problems(job, report, SEVERITY_WARNING);
    result->loop = sized_loop(sized, report->stages.items[0].loop, job->findings);
    result->section = files.stages.bytes;

    give_verdict(job, sized);
    list_settings(job, sized);
    delivery_hand_over(delivery);
    job_add_file(job, "plant.json", &files.plant);
    job->negative = findings_count(job->findings, SEVERITY_ERROR) > 0;
    if (!job->negative)
        explain_loading(job->arena, &result->loading);
    return true;
}
