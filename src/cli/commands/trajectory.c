// stagelab trajectory: plans a move or a file, holds it to the limits, and exports it.
#include "report/present/trajectory.h"
#include "cli/motion.h"

static bool run(Call *call) {
    TrajectoryRequest request = {
        .motion = call_motion_request(call),
        .divisor = call_argument(call, "divisor"),
        .position_compare = call_argument(call, "position-compare"),
        .time_flasher = call_argument(call, "time-flasher"),
        .pulses = call_argument(call, "pulses"),
        .pco = call_argument(call, "pco"),
        .pulse_width_s = call_argument(call, "pulse-width"),
    };
    TrajectoryResult result;
    if (!workflow_trajectory(call->job, &request, &result))
        return false;
    present_trajectory(call->document, &result, !call_given(call, "no-report"));
    return true;
}

static const Option OPTIONS[] = {
    MOTION_OPTIONS,
    {"export", OPTION_TEXT, "TYPE", .help = "Also write the motion as a file of this type",
     .choices = "pvt|pt|mcs2"},
    {"channels", OPTION_TEXT, "N[,N...]",
     .help = "The MCS2 channel of each exported axis (default from 0 up)"},
    {"divisor", OPTION_INTEGER, "N", .help = "Keep every Nth servo cycle in setpoints.dat",
     .fallback = "1", .low = 1, .high = 1e9},
    {"position-compare", OPTION_TEXT, "MIN,MAX,STEP",
     .help = "List the pulses at every step of position within a window"},
    {"time-flasher", OPTION_TEXT, "MIN,MAX,SECONDS",
     .help = "List the pulses at every step of time within a window of positions"},
    {"pulses", OPTION_TEXT, "FROM,TO,STEP",
     .help = "List trajectory pulses: by length along a path, or on PVT and PT by first element, "
             "last element and seconds"},
    {"pco", OPTION_TEXT, "KIND", .help = "The position compare hardware", .fallback = "basic",
     .choices = "basic|extended"},
    {"pulse-width", OPTION_NUMBER, "SECONDS", .help = "Of a position compare pulse",
     .fallback = "2e-6", .low = 35e-9, .high = 327.68e-6},
    {0},
};

static const char *const EXAMPLES[] = {
    "stagelab trajectory configs/trajectories/raster.pvt --config configs/trajectories/table",
    "stagelab trajectory configs/trajectories/slot.trj --velocity 20 --acceleration 200 --export "
    "pt",
    "stagelab trajectory --move 30 --velocity 20 --acceleration 80 --position-compare 5,25,0.002",
    NULL,
};

const Command COMMAND_TRAJECTORY = {
    .name = "trajectory",
    .rank = 70,
    .summary = "Verify, plot and convert a move, a trajectory file or a motion program",
    .inputs = "FILE | --move D | --jog SECONDS,V",
    .most_inputs = 1,
    .description =
        "Plans the motion as its controller does and gives the travel, the exact peaks of velocity "
        "and acceleration, the fastest allowed speed, and which element breaks which limit. The "
        "limits come from --config or --set; one that is broken gives exit code 1. Writes the "
        "setpoints at the servo rate, and on request the trigger pulses or the motion in another "
        "format.",
    .options = OPTIONS,
    .examples = EXAMPLES,
    .run = run,
};
