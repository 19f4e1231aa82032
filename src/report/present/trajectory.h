// Shows a planned motion and its verification.
#pragma once

#include "report/document.h"
#include "workflow/motion/remarks.h"
#include "workflow/trajectory.h"

// Adds the tables and, where `drawn`, the figures.
void present_trajectory(Document *document, const TrajectoryResult *result, bool drawn);
// Only the figures. `pulses` may be NULL.
void plot_trajectory(Document *document, const Trajectory *trajectory,
                     const Verification *verification, const Pulses *pulses);
