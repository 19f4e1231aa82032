// stagelab size: a section of stages.ini and a nominal plant from a motor's data sheet.
#include "report/present/size.h"
#include "cli/call.h"

static bool run(Call *call) {
    SizeRequest request = {.overrides = call_words(call, "set")};
    SizeResult *result = NEW(call->job->arena, SizeResult, 1);
    if (!workflow_size(call->job, &request, result))
        return false;
    present_size(call->document, result);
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
