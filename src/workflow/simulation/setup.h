// Turns a request into one scenario for each axis.
#pragma once

#include "engine/motion/trajectory.h"
#include "engine/simulation.h"
#include "workflow/simulation/request.h"

typedef struct {
    const char *name; // "Group.Positioner"
    Stage *stage;
    Corrector corrector;
    Plant plant;
    Compensation compensation;
    Scenario scenario; // points to the three above
    Simulation run;
} SimulatedAxis;

typedef struct {
    Trajectory *trajectory; // NULL for a stage that stands
    size_t count;
    SimulatedAxis *axes;
} SimulationSetup;

bool simulation_set_up(Job *job, const SimulateRequest *request, SimulationSetup *setup);
