// Analysing a capture under the command line's options: for analyze, benchmark and simulate.
#pragma once

#include "analyze/analysis.h"
#include "cli/call.h"

// Rows for the option table of a command that calls these functions.
#define WINDOW_OPTION                                                                              \
    {                                                                                              \
        "window", OPTION_NUMBER, "DISTANCE",                                                       \
            .help = "Settled means an error within this (default from MotionDone or the encoder "  \
                    "step)",                                                                       \
            .low = 1e-15, .high = 1e15                                                             \
    }
#define EXPOSURE_OPTION                                                                            \
    {                                                                                              \
        "exposure", OPTION_NUMBER, "SECONDS",                                                      \
            .help = "For the moving average and deviation of a scan (default 0.01)", .low = 1e-9,  \
            .high = 1e6                                                                            \
    }
#define ANALYSIS_OPTIONS WINDOW_OPTION, EXPOSURE_OPTION

// Analyses the capture and fills the document. `stages` holds one for each axis.
bool call_analyze(Call *call, const Capture *capture, Stage *const *stages);

// Reads a capture, keeps the axes that --positioner asks for, and loads the stage of each.
// NULL with call->job->error set.
const Capture *call_axes(Call *call, const char *path, Stage ***stages);
AnalysisOptions call_analysis_options(Call *call);
