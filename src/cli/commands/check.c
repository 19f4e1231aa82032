// stagelab check: judges a configuration by the manuals' rules, and compares it with an older one.
#include "report/present/check.h"
#include "cli/call.h"

static bool run(Call *call) {
    CheckRequest request = {.against = call_argument(call, "against")};
    CheckResult *result = NEW(call->job->arena, CheckResult, 1);
    if (!workflow_check(call->job, &request, result))
        return false;
    present_check(call->document, result);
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
