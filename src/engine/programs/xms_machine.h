// Runs a compiled XMS script in simulated time. A statement takes no time, but a pass of a loop
// takes at least one servo cycle, so a loop that waits for the motion sees it go on.
#pragma once

#include "engine/programs/xms_axis.h"

enum { XMS_AXES = 2, XMS_MAX_STEPS = 100000000, XMS_MAX_STROKES = 900000 };

typedef enum {
    XMS_RUNNING,
    XMS_FINISHED,
    XMS_FAILED, // with an error, as on the controller
    XMS_OUT_OF_TIME,
    XMS_OUT_OF_ROOM, // beyond the limits on steps, strokes or pulses
} XmsOutcome;

// What a plan cannot know, and so assumes.
typedef enum {
    XMS_GUESSED_HOME,
    XMS_GUESSED_INDEX,
    XMS_OPENED_LOOP,
    XMS_STEPPED_VELOCITY,
    XMS_PAUSED,
    XMS_BAD_PULSE_WIDTH,
    XMS_PULSES_CANCELLED,
    XMS_REMARK_COUNT
} XmsRemark;

typedef struct {
    const XmsScript *script;
    XmsAxis axes[XMS_AXES];
    float shared[XMS_VARIABLE_COUNT];
    double limit_cycles, time_zero_cycle;
    double home_stop[XMS_AXES][2]; // where homing found each hard stop; NaN before
    bool non_stop;                 // a motion error does not end the script

    XmsOutcome outcome;
    size_t line;  // being run, or where it stopped
    size_t steps; // statements run and terms evaluated
    size_t moves;
    XmsErrorCode code; // of the first error; 0 for one that has no code
    size_t error_line;
    const char *error_text; // NULL while there was none

    // The first line, or 0, that read a variable before it was assigned; assigned it; made a
    // remark.
    size_t read_line[XMS_VARIABLE_COUNT], written_line[XMS_VARIABLE_COUNT];
    size_t remark_line[XMS_REMARK_COUNT];
} XmsMachine;

XmsMachine *xms_machine_new(Arena *arena, const XmsScript *script, XmsWorld world,
                            double time_limit_s);
// Gives a variable that can be written its value at the start, for all axes.
void xms_machine_preset(XmsMachine *machine, int id, float value);
// Runs the script until it ends, fails or meets a limit, and then until the axes rest.
void xms_machine_run(XmsMachine *machine);

// For xms_interpreter.c and xms_commands.c.
XmsAxis *xms_machine_axis(XmsMachine *machine);
void xms_machine_tick(XmsMachine *machine);
void xms_machine_fail(XmsMachine *machine, XmsErrorCode code, const char *text);
void xms_machine_assign(XmsMachine *machine, int id, float value);
// A variable of the XmsMachine in `context`, as xms_evaluate asks for it.
float xms_machine_read(void *context, int id);
// Carries out a statement that does not jump, given the values of its arguments.
void xms_command(XmsMachine *machine, const XmsStatement *statement, const float *arguments);
