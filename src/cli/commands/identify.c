// stagelab identify: the plant from a capture.
#include "workflow/identify.h"
#include "cli/call.h"
#include "report/present/plant.h"

static bool run(Call *call) {
    LoadedPlants result;
    bool answered = workflow_identify(call->job, &result);
    present_identify(call->document, &result, answered);
    return answered;
}

const Command COMMAND_IDENTIFY = {
    .name = "identify",
    .rank = 20,
    .summary = "Measure the plant's frequency response and fit a model to it",
    .inputs = "CAPTURE...",
    .least_inputs = 1,
    .most_inputs = PLANT_SET_MAX,
    .description =
        "Measures position over output without the bias of a closed loop, and fits a rigid body, a "
        "lag, a delay and as many modes as the data supports, each with its standard error. A "
        "capture may hold an excitation, recorded or not, or only moves; a table of a frequency "
        "response will do too. Moves and an excited capture that agree are one measurement; other "
        "inputs, or a folder of them, give a set of plants of one stage. Exits 3, saying "
        "what to capture, when the data cannot show the plant.",
    .options = (const Option[]){{"band", OPTION_TEXT, "LOW,HIGH",
                                 .help = "Fit the model between these frequencies alone, in Hz"},
                                {0}},
    .examples =
        (const char *const[]){
            "stagelab identify datasets/excitation/Gathering.dat --config configs/example", NULL},
    .run = run,
};
