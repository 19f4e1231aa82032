// stagelab simulate: closes the configured loop around a plant, and gathers what a controller
// would.
#include "report/present/simulate.h"
#include "cli/motion.h"
#include "cli/study.h"

static bool run(Call *call) {
    SimulateRequest request = {
        .plants = call_words(call, "plant"),
        .trajectory = call_argument(call, "trajectory"),
        .motion = call_motion_request(call),
        .excite = call_argument(call, "excite"),
        .settle_s = call_argument(call, "settle"),
        .seed = call_argument(call, "seed"),
        .gather = call_argument(call, "gather"),
        .divisor = call_argument(call, "divisor"),
        .study = call_study_request(call),
    };
    SimulateResult result;
    if (!workflow_simulate(call->job, &request, &result))
        return false;
    present_simulate(call->document, &result, !call_given(call, "no-report"));
    return true;
}

static const Option OPTIONS[] = {
    {"plant", OPTION_PATH, "FILE",
     .help = "The stage, as plant.json; repeat it for each axis where they differ",
     .repeatable = true},
    {"trajectory", OPTION_PATH, "FILE",
     .help = "A trajectory of any readable type, or a voltage to track"},
    {"excite", OPTION_TEXT, "MODE,HZ,AMPLITUDE,SECONDS",
     .help = "Add a test signal: 0 or sine, 1 or step, 2 or noise, 3 or binary"},
    {"divisor", OPTION_INTEGER, "N", .help = "Gather one servo cycle in this many", .fallback = "1",
     .low = 1, .high = 1e6},
    {"gather", OPTION_TEXT, "TYPE[,TYPE...]",
     .help = "The columns (default the eight standard types, and any excitation)"},
    {"settle", OPTION_NUMBER, "SECONDS",
     .help = "Go on for this long at the end (default 0.5 after a motion)", .low = 0, .high = 1e6},
    {"seed", OPTION_INTEGER, "N", .help = "Of the noise and the random excitations",
     .fallback = "1", .low = 0, .high = 4e9},
    MOTION_OPTIONS,
    ANALYSIS_OPTIONS,
    {0},
};

#define EXAMPLE "stagelab simulate --plant configs/example/plant.json --config configs/example "

const Command COMMAND_SIMULATE = {
    .name = "simulate",
    .rank = 60,
    .summary = "Run a move, a trajectory or an excitation on a model of the stage",
    .inputs = "--plant plant.json",
    .description =
        "Closes the configured loop around a plant, cycle by cycle, with its friction, cogging, "
        "noise and encoder steps. Writes Gathering.dat as the controller would, and analyses it. "
        "Use --set to ask what another value would do. Exits 1 on a fatal following error, an "
        "unstable loop, a MotionDone timeout or a motion beyond the stage's limits.",
    .options = OPTIONS,
    .examples = (const char *const[]){EXAMPLE "--move 10",
                                      EXAMPLE "--move 10 --set KFeedForwardAcceleration=1.087",
                                      EXAMPLE "--excite noise,1500,2500,2", NULL},
    .run = run,
};
