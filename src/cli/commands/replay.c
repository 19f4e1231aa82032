// stagelab replay: recomputes what a controller gathered, and says whether it agrees.
#include "report/present/replay.h"
#include "cli/call.h"

static bool run(Call *call) {
    ReplayRequest request = {.capture_path = call->job->inputs.items[0]};
    ReplayResult result = {0};
    bool answered = workflow_replay(call->job, &request, &result);
    if (result.replayed)
        present_replay(call->document, &result);
    return answered;
}

const Command COMMAND_REPLAY = {
    .name = "replay",
    .rank = 50,
    .summary = "Recompute a capture cycle by cycle, to test the gains and the equations",
    .inputs = "CAPTURE",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Recomputes every signal that the capture allows: CorrectorOutput, FollowingError, "
        "CurrentVelocity and CurrentAcceleration. Where the output does not match, it tries other "
        "gains, filters and forms of the equations, and says which the controller really ran. "
        "Without a configuration it fits the gains. Exits 1 on a mismatch.",
    .options = (const Option[]){{0}},
    .examples =
        (const char *const[]){
            "stagelab replay datasets/moves/Gathering.dat --config configs/example",
            "stagelab replay datasets/excitation/Gathering.dat", NULL},
    .run = run,
};
