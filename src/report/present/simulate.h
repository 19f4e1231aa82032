// What a simulation knows beyond what an analysis of its capture finds.
#pragma once

#include "engine/simulation.h"
#include "report/document.h"

typedef struct {
    const char *name; // "Group.Positioner"
    Stage *stage;
    Corrector corrector;
    Plant plant;
    Compensation compensation;
    Scenario scenario; // points to the three above
    Simulation run;
} SimulatedAxis;

// Adds its findings and its table. Returns the verdict for a run that failed, else NULL.
const char *present_simulation(Document *document, const SimulatedAxis *axes, size_t count);
