// stagelab size: a section of stages.ini and a nominal plant from a motor's data sheet.
#include "report/present/size.h"
#include "cli/call.h"
#include "formats/config/sizing_files.h"
#include "report/present/check.h"

#include <string.h>

// Here --set takes the data sheet's quantities as well as the keys of stages.ini.
static bool read_options(Call *call, DataSheet *data) {
    const char *pair;
    for (size_t i = 0; (pair = call_nth(call, "set", i)); i++) {
        const char *equals = strchr(pair, '=');
        if (!equals || equals == pair || !equals[1])
            return FAIL(&call->job->error, "--set takes NAME=VALUE, not \"%s\"", pair);
        StageValue value = {.key = text_slice(call->job->arena, pair, (size_t)(equals - pair)),
                            .text = equals + 1,
                            .origin = ORIGIN_OPTION};
        LIST_PUSH(call->job->arena, &data->entries, value);
    }
    return true;
}

static bool run(Call *call) {
    Arena *arena = call->job->arena;
    DataSheet data = {0};
    SizedStage *sized = NEW(arena, SizedStage, 1);
    const Source *source =
        source_open(&call->job->sources, call->job->inputs.items[0], &call->job->error);
    if (!source || !read_options(call, &data) ||
        !data_sheet_read(arena, source, &data, &call->job->error) ||
        !size_stage(arena, &data, sized, call->job->findings, &call->job->error))
        return false;

    SizedFiles files = sized_files_write(arena, sized);
    CheckedConfig checked;
    if (!sized_files_check(arena, &files, &checked, &call->job->error))
        return false;
    present_problems(call->document, &checked.result, SEVERITY_WARNING);
    NominalLoop loop = sized_loop(sized, checked.result.stages.items[0].loop, call->job->findings);

    present_size(call->document, sized, &loop, files.stages.bytes);
    job_add_file(call->job, "stages.ini", &files.stages);
    job_add_file(call->job, "system.ini", &files.system);
    job_add_file(call->job, "system.ref", &files.reference);
    job_add_file(call->job, "plant.json", &files.plant);
    call->job->negative = findings_count(call->job->findings, SEVERITY_ERROR) > 0;
    return true;
}

const Command COMMAND_SIZE = {
    .name = "size",
    .rank = 110,
    .summary = "Turn a motor's data sheet into a stages.ini section and a nominal plant",
    .inputs = "MOTOR.ini",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Works out the current, voltage and thermal limits, the scalings and the starting gains of "
        "a new stage by the formulas of the XPS Configuration Wizard manual, and shows each with "
        "its numbers. MOTOR.ini names the driver and gives motor, load and wanted motion; "
        "configs/size/ has an example of each kind, and a file with just Driver and Control is "
        "answered with the list of what it lacks. --set overrides any of its values. Exits 1 when "
        "the motor cannot do what is wanted.",
    .options = (const Option[]){{0}},
    .examples =
        (const char *const[]){"stagelab size configs/size/drv02_linear.ini",
                              "stagelab size configs/size/drv02_linear.ini --set Load=8", NULL},
    .run = run,
};
