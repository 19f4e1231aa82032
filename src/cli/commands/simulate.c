// stagelab simulate: closes the configured loop around a plant, and gathers what a controller
// would.
#include "base/numeric.h"
#include "cli/motion.h"
#include "cli/simulation_setup.h"
#include "cli/study.h"
#include "formats/table/table.h"
#include "report/present/trajectory.h"

// When one axis is stopped, the controller stops its whole group.
static bool run_axes(Call *call, const SimulationSetup *setup) {
    size_t cycles = SIMULATION_MAX_CYCLES;
    for (size_t i = 0; i < setup->count; i++) {
        if (!simulate(call->job->arena, &setup->axes[i].scenario, &setup->axes[i].run,
                      &call->job->error))
            return false;
        cycles = min_size(cycles, setup->axes[i].run.cycles);
    }
    for (size_t i = 0; i < setup->count; i++)
        simulation_cut(&setup->axes[i].run, cycles);
    return cycles > 0 ||
           FAIL(&call->job->error, "the gains or the setpoints are too large to compute with");
}

// A run that stopped at once or ran away is a result, though it leaves nothing to analyse.
static void analyse(Call *call, const SimulationSetup *setup, const Capture *capture) {
    Stage *stages[TRAJECTORY_MAX_AXES];
    for (size_t i = 0; i < setup->count; i++)
        stages[i] = setup->axes[i].stage;
    if (call_analyze(call, capture, stages))
        return;
    findings_add(call->job->findings, SEVERITY_WARNING, "not-analysed", "%s",
                 call->job->error.message);
    job_verdict(call->job, VERDICT_CAUTION, "The run gives too little to analyse.");
    document_key(call->document, cell_integer((double)capture->rows), "samples");
    document_key(call->document, cell_number(capture->period_s), "period_s");
}

static bool run(Call *call) {
    Document *document = call->document;
    SimulationSetup setup;
    Capture *capture = NEW(call->job->arena, Capture, 1);
    if (!call_simulation_setup(call, &setup) || !run_axes(call, &setup) ||
        !call_gather(call, &setup, capture))
        return false;
    analyse(call, &setup, capture);
    const char *failure = present_simulation(document, setup.axes, setup.count);
    if (setup.trajectory)
        present_trajectory_remarks(document, setup.trajectory);
    if (!failure && setup.trajectory && findings_count(&setup.trajectory->findings, SEVERITY_ERROR))
        failure = "The controller would reject this motion. It was simulated all the same.";
    if (failure)
        job_verdict(document->job, VERDICT_BAD, "%s", failure);
    call->job->negative |= failure != NULL;
    document->title = "Simulation";

    Text gathering = {.arena = call->job->arena};
    gathering_write(&gathering, capture);
    job_add_file(call->job, "Gathering.dat", &gathering);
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
