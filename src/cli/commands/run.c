// stagelab run: runs a Tcl script, or a list of terminal calls, on a simulated XPS.
#include "report/present/run.h"
#include "cli/call.h"

static bool run(Call *call) {
    RunRequest request = {
        .plants = call_words(call, "plant"),
        .arguments = call_words(call, "arg"),
        .ready = call_argument(call, "ready"),
        .time_limit_s = call_argument(call, "time-limit"),
        .work_limit = call_argument(call, "work-limit"),
        .inputs = call_argument(call, "inputs"),
        .model = call_argument(call, "model"),
        .excitation = call_argument(call, "excitation-reply"),
        .fail_call = call_argument(call, "fail-call"),
        .fail_code = call_argument(call, "fail-code"),
        .seed = call_argument(call, "seed"),
        .result_folder = call->folder,
    };
    RunResult result;
    if (!workflow_run(call->job, &request, &result))
        return false;
    present_run(call->document, &result);
    return true;
}

static const Option OPTIONS[] = {
    {"plant", OPTION_PATH, "[POSITIONER=]FILE",
     .help = "A stage, as plant.json; without one an axis follows its setpoint",
     .repeatable = true},
    {"ready", OPTION_FLAG, .help = "Start with every group initialised and homed"},
    {"arg", OPTION_TEXT, "TEXT", .help = "The next of the script's tcl_argv", .repeatable = true},
    {"inputs", OPTION_PATH, "FILE", .help = "A table of time and GPIO inputs, triggers or faults"},
    {"time-limit", OPTION_NUMBER, "SECONDS", .help = "End the run at this simulated time",
     .fallback = "600", .low = 1e-3, .high = 1e6},
    {"work-limit", OPTION_NUMBER, "MILLIONS",
     .help = "End a script after so many steps without a call or a wait", .fallback = "10",
     .low = 0.01, .high = 2000},
    {"model", OPTION_TEXT, "MODEL", .help = "Have the calls of an XPS-D, XPS-Q or XPS-C",
     .fallback = "d", .choices = "d|q|c"},
    {"excitation-reply", OPTION_TEXT, "WHEN",
     .help = "When a call that starts an excitation returns", .fallback = "end",
     .choices = "end|start"},
    {"fail-call", OPTION_INTEGER, "N", .help = "Make the Nth call fail, to test a script", .low = 1,
     .high = 1e9},
    {"fail-code", OPTION_INTEGER, "CODE",
     .help = "Its error; with -2 the call is made and its reply lost", .fallback = "-100",
     .low = -2000, .high = -1},
    {"seed", OPTION_INTEGER, "N", .help = "Of the noise and the random excitations",
     .fallback = "1", .low = 0, .high = 4e9},
    {0},
};

#define EXAMPLE "stagelab run configs/scripts/"

const Command COMMAND_RUN = {
    .name = "run",
    .rank = 65,
    .summary = "Run a Tcl script or terminal calls on a simulated XPS",
    .inputs = "SCRIPT",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Runs the script in simulated time against the groups of --config. It reads only its own "
        "folder; what it prints and saves goes to the result folder. Exits 1 if a call failed, a "
        "group had a fault, the script raised an error or a limit ended it.",
    .options = OPTIONS,
    .examples =
        (const char *const[]){
            EXAMPLE "steps.tcl --config configs/example --plant configs/example/plant.json",
            EXAMPLE "move.txt --config configs/example --ready", NULL},
    .run = run,
};
