// stagelab tune: from a capture or a plant to values that can be loaded.
#include "report/present/tune.h"
#include "cli/call.h"

static bool run(Call *call) {
    TuneRequest request = {.peak = call_argument(call, "ms"),
                           .drift = call_argument(call, "drift"),
                           .noise_share = call_argument(call, "noise"),
                           .kept = call_words(call, "keep"),
                           .goal = call_argument(call, "goal"),
                           .move = call_argument(call, "move"),
                           .window = call_argument(call, "window"),
                           .effort = call_argument(call, "effort"),
                           .notch_form = call_argument(call, "notch-form")};
    TuneResult result;
    bool answered = workflow_tune(call->job, &request, &result);
    present_tune(call->document, &result);
    return answered;
}

const Command COMMAND_TUNE = {
    .name = "tune",
    .rank = 10,
    .summary = "Propose gains and notches that are safe to load, from a capture or a plant",
    .inputs = "CAPTURE... | plant.json",
    .least_inputs = 1,
    .most_inputs = PLANT_SET_MAX,
    .description =
        "Identifies the plant, then searches for the gains, derivative filter and notches that "
        "leave the least following error after a disturbance, while the loop stays stable and "
        "within --ms under drift, measurement error and every form of the notch, and comes back "
        "from a knock. Writes stages.ini, scripts to apply and to "
        "revert, and a gentler first step. Several inputs are tuned for together.",
    .options =
        (const Option[]){
            {"ms", OPTION_NUMBER, "PEAK", "Highest peak of |S| and |T|; lower is safer", "2",
             .low = 1.05, .high = 10},
            {"drift", OPTION_NUMBER, "SHARE", "How far the resonances may move, either way", "0.03",
             .low = 0, .high = 0.3},
            {"noise", OPTION_NUMBER, "SHARE",
             "RMS output from encoder noise, over the output limit", "0.02", .low = 1e-6,
             .high = 1},
            {"keep", OPTION_TEXT, "KEY", "Leave this value alone", .repeatable = true},
            {"notch-form", OPTION_TEXT, "FORM",
             "The form that an earlier capture of this controller confirmed; frees the tuning from "
             "the others",
             .choices = "assumed|numerator|double|half|digital|unwarped"},
            {"band", OPTION_TEXT, "LOW,HIGH",
             .help = "Fit the model between these frequencies alone, in Hz; every point is still "
                     "checked"},
            {"goal", OPTION_TEXT, "GOAL",
             "What to minimise: the error after a disturbance, or the test move's settling time",
             "disturbance", .choices = "disturbance|settle"},
            {"move", OPTION_LENGTH, "D",
             "Length of the test move (default: one that reaches full speed)", .low = -1e15,
             .high = 1e15},
            {"window", OPTION_LENGTH, "W",
             "Error within which the move has settled (default: from MotionDone, or ten encoder "
             "steps)",
             .low = 1e-18, .high = 1e15},
            {"effort", OPTION_NUMBER, "FACTOR", "Search this many times as long", "1", .low = 0.05,
             .high = 200},
            {0}},
    .examples =
        (const char *const[]){
            "stagelab tune datasets/excitation/Gathering.dat --config configs/example",
            "stagelab tune configs/example/plant.json --config configs/example --ms 1.6 --keep KI",
            NULL},
    .run = run,
};
