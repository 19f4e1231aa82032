// Runs an Agito CNC program as the controller would, up to the first message that it rejects.
#pragma once

#include "engine/motion/trajectory.h"
#include "engine/programs/agito_fifo.h"

// What the controller holds before the program, which may change it. NaN where it is not known.
typedef struct {
    double percents, end_segment_mode;
    double acceleration; // for motion before the first vector parameters
    double count_size;   // in the unit of the trajectory: 1 unless that is a real one
    const double
        *start; // where each axis of the trajectory stands, in its unit; NULL when not known
} AgitoSettings;

// The controller after the last message that it took.
typedef struct {
    AgitoFifo fifo;
    AgitoSettings settings;
    size_t percents_line, mode_line; // where the program set them; 0 where it did not
    bool step_mode;
    unsigned plan_axes;              // mask: the axes of the trajectory, in their order
    unsigned enabled_axes, cnc_axes; // masks: MotorOn is 1; MotionMode is 11
    bool motors_set, modes_set;
    double reverse_limit[AGITO_AXES], forward_limit[AGITO_AXES];
    const AgitoMessage *begin, *rejected; // NULL for none
    const char *reason;                   // for the rejection
} AgitoController;

// How one segment of the FIFO is run.
typedef struct {
    double start_s, duration_s;
    double start_speed, top_speed, end_speed;
    double arrival_speed; // of the motion before it
    double wanted_end_speed;
} AgitoTiming;

// Adds an axis for each one that the program uses, named A, B and so on.
void agito_add_axes(const AgitoProgram *program, Trajectory *trajectory);
// The place of one of them in the trajectory, given the mask of all.
size_t agito_axis_place(unsigned axes, int axis);
// Then adds the motion with its facts and findings. Fails only beyond the limits of size.
bool agito_plan(const AgitoProgram *program, AgitoSettings settings, Trajectory *trajectory,
                Error *error);

// The steps of agito_plan.
AgitoController agito_execute(const AgitoProgram *program, AgitoSettings settings,
                              Findings *findings);
// Where the settings say that an axis stands, in counts.
double agito_given_start(const AgitoController *controller, int axis);
// Adds the pieces, and returns a timing for each segment.
const AgitoTiming *agito_run(const AgitoController *controller, Trajectory *trajectory);
void agito_review(const AgitoController *controller, const AgitoTiming *timings,
                  Trajectory *trajectory);
void agito_tabulate(const AgitoController *controller, const AgitoTiming *timings,
                    Trajectory *trajectory);
