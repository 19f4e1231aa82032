// The simulated controller that a configuration, plants and a table of inputs describe.
#pragma once

#include "workflow/run.h"

// Booted; NULL with job->error set.
Controller *run_machine(Job *job, const RunRequest *request);
