// Gathers a simulation as the controller would: the chosen types, at every so many servo cycles.
#pragma once

#include "base/capture.h"
#include "workflow/simulation/setup.h"

// The columns that --gather asks for, at every --divisor-th cycle. Its axes have every signal.
bool simulation_gather(Job *job, const SimulateRequest *request, const SimulationSetup *setup,
                       Capture *capture);
// To ask before the run, when nothing is allocated yet.
bool simulation_gathering_fits(Job *job, const SimulateRequest *request,
                               const SimulationSetup *setup, double cycles);
