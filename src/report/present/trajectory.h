// Shows a planned motion and its verification. `pulses` may be NULL.
#pragma once

#include "engine/motion/pulses.h"
#include "engine/motion/verify.h"
#include "report/document.h"

// The verdict, the findings and the tables.
void present_trajectory(Document *document, const Trajectory *trajectory,
                        const Verification *verification, const Pulses *pulses);
// The figures.
void plot_trajectory(Document *document, const Trajectory *trajectory,
                     const Verification *verification, const Pulses *pulses);

// Only what the plan found and assumed, for a command that goes on to use it.
void present_trajectory_remarks(Document *document, const Trajectory *trajectory);
// A unit such as "units/s" in the trajectory's own unit of position.
const char *trajectory_unit(const Trajectory *trajectory, const char *unit);
