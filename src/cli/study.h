// The options of an analysis, for the commands that make one.
#pragma once

#include "cli/call.h"
#include "workflow/study/study.h"

// Rows for a command's table of options.
#define WINDOW_OPTION                                                                              \
    {                                                                                              \
        "window", OPTION_LENGTH, "DISTANCE",                                                       \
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

StudyRequest call_study_request(const Call *call);
