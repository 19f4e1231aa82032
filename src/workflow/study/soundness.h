// Checks a capture against itself before anything is read from it.
#pragma once

#include "base/capture.h"
#include "workflow/job.h"

// Mends the capture's axes, or refuses. `doubt` gets a sentence for the verdict, or NULL.
bool check_soundness(Job *job, Capture *capture, bool named, const char **doubt);
