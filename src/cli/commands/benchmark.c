// stagelab benchmark: ranks captures, and checks them against an earlier result.
#include "report/present/benchmark.h"
#include "cli/study.h"

enum { MOST_CAPTURES = 200 };

static bool run(Call *call) {
    BenchmarkRequest request = {
        .by = call_argument(call, "by"),
        .baseline = call_argument(call, "baseline"),
        .delay_rows = call_argument(call, "delay"),
        .window = call_argument(call, "window"),
        .tolerances = call_words(call, "tolerance"),
    };
    BenchmarkResult result;
    bool answered = workflow_benchmark(call->job, &request, &result);
    present_benchmark(call->document, &result, !call_given(call, "no-report"));
    return answered;
}

const Command COMMAND_BENCHMARK = {
    .name = "benchmark",
    .rank = 40,
    .summary = "Rank captures, and catch regressions against a baseline",
    .inputs = "CAPTURE...",
    .least_inputs = 1,
    .most_inputs = MOST_CAPTURES,
    .description =
        "Ranks runs (before and after, or axis against axis) on the measures of analyze, and on "
        "IAE, ITAE, effort and the minimum-variance index. It warns when the motions are not "
        "comparable. With --baseline it exits 1 when a measure has grown beyond its tolerance.",
    .options =
        (const Option[]){
            {"by", OPTION_TEXT, "MEASURE", "The measure to rank by", "rms",
             .choices = "rms|peak|overshoot|settling|ripple|jitter|iae|itae|effort|variance-index"},
            {"baseline", OPTION_PATH, "result.json",
             .help = "An earlier result of benchmark or analyze"},
            {"tolerance", OPTION_TEXT, "[MEASURE=]FRACTION",
             .help = "How much worse than the baseline is allowed: 0.1 (the default), 10% or off",
             .repeatable = true},
            {"delay", OPTION_INTEGER, "ROWS", "The loop's delay, for the minimum-variance index",
             "1", .low = 1, .high = 1000},
            WINDOW_OPTION,
            {0}},
    .examples = (const char *const[]){"stagelab benchmark datasets/moves/Gathering.dat -o accepted",
                                      "stagelab benchmark datasets/moves/Gathering.dat --baseline "
                                      "accepted/result.json --tolerance 5%",
                                      NULL},
    .run = run,
};
