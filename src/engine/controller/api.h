// The calls of a simulated XPS. Each is a row in the table of a calls_*.c file; a new family of
// calls is a new table and a line in api.c.
#pragma once

#include "engine/controller/controller.h"

typedef struct ApiCall ApiCall;

typedef struct {
    const char *name;
    // One letter an argument. First, if at all, G for a group, P for a positioner or A for either.
    // Then d for a number, i for a whole one, b for 0 or 1, s for text and o for a result; a count
    // may precede a letter. What follows [ comes once an axis, and what follows * once or more.
    const char *signature;
    // Gives 0 or an ErrorCode. A call that blocks sets ApiCall.finished.
    int (*run)(ApiCall *call);
    int variant;      // for a function that serves several rows
    const char *kind; // the kind of group, the corrector or the trajectory that it is for
    const char *keys; // the configuration keys behind its values, with spaces between
    unsigned models;  // the ControllerModels that have it; 0 for all
} ApiFunction;

struct ApiCall {
    Controller *controller;
    Arena *arena; // lasts as long as the call
    const char *name;
    Words words;       // the arguments, with a name or a placeholder for each result
    bool inputs_alone; // or the results may be left out

    const ApiFunction *function;
    LiveGroup *group;
    LiveAxis *axes; // the positioner, or all of the group
    size_t axis_count;
    Words texts; // the inputs after the group or positioner
    double *numbers;
    Words result_names, results;

    // Asked after each cycle; it may set the code.
    bool (*finished)(ApiCall *call);
    void *waits_for;
    int code;
    const char *cause;
    bool not_modelled;
};

// Each ends in a row with no name.
extern const ApiFunction GROUP_CALLS[], POSITIONER_CALLS[], GATHERING_CALLS[], SYSTEM_CALLS[],
    MODE_CALLS[], TRAJECTORY_CALLS[], EVENT_CALLS[], COMPARE_CALLS[];

// Checks the arguments and starts the call, which is looked for in `more` as well.
void api_begin(ApiCall *call, const ApiFunction *more);
// The name of every call that this model has, simulated or not.
Words api_names(Arena *arena, ControllerModel model, const ApiFunction *more);
// Those that exist and are not modelled.
Words api_unmodelled_names(Arena *arena);

// For the functions. These three give the code, for `return`.
PRINTF_LIKE(3) int call_refuse(ApiCall *call, int code, const char *format, ...);
PRINTF_LIKE(2) int call_not_modelled(ApiCall *call, const char *format, ...);
int call_wrong_state(ApiCall *call, const char *needed);
// These give 0.
int call_reply(ApiCall *call, double number);
int call_reply_text(ApiCall *call, const char *text);
int call_reply_all(ApiCall *call, const double *numbers);
// Blocks until its axes are at rest, and takes the outcome of their motion.
int call_wait_for_axes(ApiCall *call);

// NULL when there is none. Names are case-sensitive, as on a controller.
LiveAxis *controller_axis(const Controller *controller, const char *name);
LiveGroup *controller_group(const Controller *controller, const char *name);
// A GPIO by its name, such as GPIO3.DO or GPIO4.ADC1.
Port *controller_port(Controller *controller, const char *name);
