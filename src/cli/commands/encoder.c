// stagelab encoder: the four corrections of an analog encoder, from its sine and cosine.
#include "report/present/encoder.h"
#include "cli/call.h"

static bool run(Call *call) {
    EncoderRequest request = {.pitch = call_argument(call, "pitch"),
                              .unit = call_argument(call, "unit"),
                              .in_force = call_argument(call, "in-force"),
                              .volts_per_count = call_argument(call, "volts-per-count"),
                              .zero = call_argument(call, "zero")};
    EncoderResult *result = NEW(call->job->arena, EncoderResult, 1);
    bool answered = workflow_encoder(call->job, &request, result);
    present_encoder(call->document, result);
    return answered;
}

const Command COMMAND_ENCODER = {
    .name = "encoder",
    .rank = 80,
    .summary = "Calibrate an analog encoder from its sine and cosine",
    .inputs = "FILE",
    .least_inputs = 1,
    .most_inputs = 1,
    .description =
        "Fits an ellipse to the two signals, from a gathering or an oscilloscope, and gives the "
        "controller's offset, gain and phase corrections with the interpolation error before and "
        "after. A reference column shows the true error. From a constant-velocity gathering "
        "without the signals, it estimates the size of the error alone.",
    .options =
        (const Option[]){
            {"pitch", OPTION_TEXT, "LENGTH",
             .help = "One period of the scale, as 0.02 or 20um; else EncoderScalePitch"},
            {"unit", OPTION_TEXT, "UNIT", .help = "The stage's unit; else its Unit key, else mm"},
            {"in-force", OPTION_FLAG,
             .help = "The samples had the configuration's corrections applied: compose the two"},
            {"volts-per-count", OPTION_NUMBER, "VOLTS",
             .help = "At the controller's input, for one unit of the samples", .low = 1e-15,
             .high = 1e6},
            {"zero", OPTION_NUMBER, "LEVEL", .help = "The sample value that stands for 0 V"},
            {0}},
    .examples =
        (const char *const[]){
            "stagelab encoder datasets/encoder/scope.csv --pitch 20um",
            "stagelab encoder datasets/encoder/constant_velocity.dat --pitch 20um", NULL},
    .run = run,
};
