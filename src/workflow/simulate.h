// Closes the configured loop around a plant, gathers what a controller would, and analyses that.
#pragma once

#include "workflow/simulation/outcome.h"
#include "workflow/simulation/request.h"

typedef struct {
    const Capture *capture; // as in Gathering.dat
    const Study *study;     // NULL where the run leaves too little to analyse
    SimulationOutcome outcome;
} SimulateResult;

bool workflow_simulate(Job *job, const SimulateRequest *request, SimulateResult *result);
