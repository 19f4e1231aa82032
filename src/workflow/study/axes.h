// The axes of a capture that can be analysed, with their stages.
#pragma once

#include "base/capture.h"
#include "workflow/job.h"

typedef struct {
    const Capture *capture;
    Stage **stages;    // one for each of its axes
    const char *doubt; // a sentence for the verdict where the capture is not sound; else NULL
} LoadedCapture;

// Reads a capture, keeps the axes that --positioner asks for, checks them against themselves, and
// loads the stage of each. With `named`, findings say which file they are about.
bool study_load(Job *job, const char *path, bool named, LoadedCapture *loaded);
