// stagelab check: judges a configuration by the manuals' rules, and compares it with an older one.
#include "report/present/check.h"
#include "cli/call.h"
#include "formats/config/config_check.h"

// --stage or --positioner narrows the check to one stage.
static bool choose_stage(Call *call, CheckedConfig *checked) {
    const char *name = call_text(call, "stage"), *positioner = call_text(call, "positioner");
    if (!name && !positioner)
        return true;
    for (size_t i = 0; i < checked->config.positioners.count && !name; i++)
        if (text_same(checked->config.positioners.items[i].name, positioner))
            name = checked->config.positioners.items[i].stage;
    checked->input.only_stage = name;
    if (name && ini_section(checked->config.stages, name))
        return true;
    Stage stage = {.arena = call->job->arena}; // asking for it words the error, with the choices
    return config_stage(&checked->config, positioner, name, &stage, NULL, &call->job->error) &&
           FAIL(&call->job->error, "there is no such stage; leave out --stage and --positioner");
}

static bool compare(Call *call, const CheckedConfig *now, Comparison *comparison) {
    CheckedConfig *old = NEW(call->job->arena, CheckedConfig, 1);
    if (!config_check_read(&call->job->sources, call_text(call, "against"), old,
                           &call->job->error) ||
        !check_configuration(call->job->arena, &old->input, &old->result, &call->job->error))
        return false;
    if (!(old->input.has_stages && now->input.has_stages) &&
        !(old->input.system.count && now->input.system.count) &&
        !(old->input.reference.count && now->input.reference.count))
        return FAIL(&call->job->error, "--against: the two have no kind of file in common; compare "
                                       "stages with stages, or folder with folder");
    *comparison = (Comparison){config_changes(&call->job->sources, old, now), &old->result};
    return true;
}

static bool run(Call *call) {
    if (call_given(call, "config"))
        return FAIL(&call->job->error,
                    "check takes the configuration as its input, without --config");
    CheckedConfig *checked = NEW(call->job->arena, CheckedConfig, 1);
    Stage *options = job_stage(call->job, NULL);
    if (!options || !config_check_read(&call->job->sources, call->job->inputs.items[0], checked,
                                       &call->job->error))
        return false;
    for (size_t i = 0; i < options->values.count; i++)
        options->values.items[i].used = true;
    checked->input.options = options;
    if (!choose_stage(call, checked) ||
        !config_check(&call->job->sources, checked, &call->job->error))
        return false;

    Comparison comparison;
    bool comparing = call_given(call, "against");
    if (comparing && !compare(call, checked, &comparison))
        return false;
    call->document->subject = checked->is_folder ? NULL : call->job->sources.items[0]->name;
    present_check(call->document, &checked->input, &checked->result,
                  comparing ? &comparison : NULL);
    Text *lines = NEW(call->job->arena, Text, 1);
    lines->arena = call->job->arena;
    problems_as_lines(lines, &checked->result);
    job_add_file(call->job, "findings.txt", lines);
    call->job->negative = checked->result.errors > 0;
    return true;
}

const Command COMMAND_CHECK = {
    .name = "check",
    .rank = 100,
    .summary = "Find mistakes in an XPS configuration before the controller does",
    .inputs = "PATH",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Checks a configuration folder, or one of its files, against the ranges and rules of the "
        "XPS manuals: keys, limits, drivers, travel, mapping files, groups and plugs. Each finding "
        "gives file, line, key and a value that would do. It also gives the margins that each "
        "stage's gains have on an ideal stage. Exits 1 when there are errors.",
    .options =
        (const Option[]){{"against", OPTION_PATH, "OLD",
                          .help = "Also list what changed in meaning since this configuration"},
                         {0}},
    .examples = (const char *const[]){"stagelab check configs/check/xy",
                                      "stagelab check configs/check/xy/stages.ini --against "
                                      "configs/check/stages_before.ini",
                                      NULL},
    .run = run,
};
