// stagelab capture: the script that gathers all that tune needs.
#include "report/present/capture.h"
#include "cli/call.h"

static bool run(Call *call) {
    CaptureRequest request = {.travel = call_argument(call, "travel"),
                              .amplitude = call_argument(call, "amplitude"),
                              .seconds = call_argument(call, "seconds")};
    CaptureResult *result = NEW(call->job->arena, CaptureResult, 1);
    if (!workflow_capture(call->job, &request, result))
        return false;
    present_capture(call->document, result);
    return true;
}

const Command COMMAND_CAPTURE = {
    .name = "capture",
    .rank = 15,
    .summary = "Write the XPS script that gathers all that tune needs",
    .inputs = "--config PATH",
    .description =
        "Writes capture.tcl for one positioner of --config. On the controller it saves the running "
        "gains and notches, and gathers small moves, noise, and a move with a faint notch that "
        "shows "
        "the firmware's form of it. Moves and noise rise in steps while it watches the following "
        "error. It restores every value and the position. It moves the stage: read its header "
        "first.",
    .options =
        (const Option[]){
            {"travel", OPTION_NUMBER, "D",
             "How far the stage may go from its start (default: 5 % of its range, at most 5 units)",
             .low = 1e-9, .high = 1e9},
            {"amplitude", OPTION_NUMBER, "SHARE", "The most noise, over the output limit", "0.2",
             .low = 0.001, .high = 0.5},
            {"seconds", OPTION_NUMBER, "S", "Length of the gathered noise", "6", .low = 0.1,
             .high = 18},
            {0}},
    .examples = (const char *const[]){"stagelab capture --config configs/example",
                                      "stagelab capture --config configs/example --travel 1", NULL},
    .run = run,
};
