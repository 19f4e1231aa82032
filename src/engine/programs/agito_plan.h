// Runs an Agito CNC program as the controller would, up to the first message that it rejects.
#pragma once

#include "engine/motion/trajectory.h"
#include "engine/programs/agito_controller.h"

// How one segment of the FIFO is run.
typedef struct {
    double start_s, duration_s;
    double start_speed, top_speed, end_speed;
    double arrival_speed; // of the motion before it
    double wanted_end_speed;
} AgitoTiming;

// Adds an axis for each one that the program uses, named A, B and so on.
void agito_add_axes(const AgitoProgram *program, Trajectory *trajectory);
// Then adds the motion with its facts and findings. Fails only beyond the limits of size.
bool agito_plan(const AgitoProgram *program, AgitoSettings settings, Trajectory *trajectory,
                Error *error);

// The steps of agito_plan, after agito_execute.

// Adds the pieces, and returns a timing for each segment.
const AgitoTiming *agito_run(const AgitoController *controller, Trajectory *trajectory);
void agito_review(const AgitoController *controller, const AgitoTiming *timings,
                  Trajectory *trajectory);
void agito_tabulate(const AgitoController *controller, const AgitoTiming *timings,
                    Trajectory *trajectory);
