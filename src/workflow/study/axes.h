// The axes of a capture that can be analysed, with their stages.
#pragma once

#include "base/capture.h"
#include "workflow/job.h"

// Reads a capture, keeps the axes that --positioner asks for, and loads the stage of each.
// NULL with job->error set.
const Capture *study_load(Job *job, const char *path, Stage ***stages);
