// Says in words what a replay found, and what to pass to the other commands.
#pragma once

#include "workflow/replay.h"

// Gives the job its verdict and findings, and the result its `options_found`.
void replay_verdict(Job *job, ReplayResult *result);
