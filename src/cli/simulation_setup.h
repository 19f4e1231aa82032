// Turns the options of `simulate` into one scenario for each axis, and its runs into a capture.
#pragma once

#include "cli/call.h"
#include "engine/motion/trajectory.h"
#include "report/present/simulate.h"

typedef struct {
    Trajectory *trajectory; // NULL for a stage that stands
    size_t count;
    SimulatedAxis *axes;
} SimulationSetup;

bool call_simulation_setup(Call *call, SimulationSetup *setup);
// The columns that --gather asks for, at every --divisor-th cycle. Its axes have every signal.
bool call_gather(Call *call, const SimulationSetup *setup, Capture *capture);
