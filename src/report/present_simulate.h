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

// Findings and tables. `contour` is the distance from the path at each cycle,
// or NULL. Returns the verdict for a run that failed, else NULL.
const char *present_simulation(Document *document, const SimulatedAxis *axes, size_t count,
                               const double *contour);
// The path of the first two axes, and the contour error over time.
void plot_contour(Document *document, const SimulatedAxis *axes, const double *contour);
