// stagelab analyze: what an ordinary gathering tells about its positioners.
#include "report/present/analyze.h"
#include "cli/study.h"

static bool run(Call *call) {
    AnalyzeRequest request = call_study_request(call);
    AnalyzeResult result;
    bool answered = workflow_analyze(call->job, &request, &result);
    present_analyze(call->document, &result, !call_given(call, "no-report"));
    return answered;
}

const Command COMMAND_ANALYZE = {
    .name = "analyze",
    .rank = 30,
    .summary = "Measure the moves in a gathering and say what causes their error",
    .inputs = "CAPTURE",
    .least_inputs = 1,
    .most_inputs = 1,
    .description = "For every positioner in a gathering or a table: the moves with their error, "
                   "overshoot and settling time; jitter and drift at rest; spectra over time and "
                   "position with named peaks; and diagnoses, each with its evidence and the key "
                   "to change. It needs no excitation and no configuration; with --config it also "
                   "checks the limits and proposes feedforward values.",
    .options = (const Option[]){ANALYSIS_OPTIONS, {0}},
    .examples =
        (const char *const[]){
            "stagelab analyze datasets/moves/Gathering.dat",
            "stagelab analyze datasets/moves/Gathering.dat --config configs/example --window 0.001",
            NULL},
    .run = run,
};
