// The state in which the messages of a program leave an Agito controller.
#pragma once

#include "base/findings.h"
#include "engine/programs/agito_fifo.h"

// What the controller holds before the program, which may change it. NaN where it is not known.
typedef struct {
    double percents, end_segment_mode;
    double acceleration; // for motion before the first vector parameters
    // For each axis of the trajectory, in its own unit:
    const double *start;           // where it stands; NULL when not known
    double count_size[AGITO_AXES]; // 1 unless that unit is a real one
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

AgitoController agito_execute(const AgitoProgram *program, AgitoSettings settings,
                              Findings *findings);
// Where the settings say that an axis stands, in counts.
double agito_given_start(const AgitoController *controller, int axis);
// The place of an axis in the trajectory, given the mask of all that it has.
size_t agito_axis_place(unsigned axes, int axis);
