// A simulated XPS: its groups and their states, and all that goes on in them from one servo cycle
// to the next. api.h has the calls that drive it.
#pragma once

#include "base/capture.h"
#include "base/text.h"
#include "base/words.h"
#include "engine/compensation/compensation.h"
#include "engine/controller/codes.h"
#include "engine/laws/law.h"
#include "engine/mechanics.h"
#include "engine/motion/jog.h"
#include "engine/motion/path.h"
#include "engine/motion/profile.h"
#include "engine/motion/pulses.h"
#include "engine/motion/verify.h"
#include "engine/motion_done.h"

typedef struct Controller Controller;
typedef struct LiveGroup LiveGroup;
typedef struct LiveAxis LiveAxis;
typedef struct Events Events;
typedef struct Compare Compare;

typedef enum { MODEL_D = 1, MODEL_Q = 2, MODEL_C = 4 } ControllerModel;

// Where an axis gets its setpoints from.
typedef enum {
    RUN_REST,
    RUN_PLAN,     // a move or a trajectory, sampled beforehand
    RUN_SETTLE,   // at its end, until the motion is done
    RUN_PAUSE,    // at rest for so many cycles, with or without an excitation
    RUN_VELOCITY, // jog, spin and the search for a sensor
    RUN_STOP,
    RUN_TRACK,
    RUN_SLAVE,
} RunKind;

// What an event can ask about an axis.
typedef enum {
    PHASE_MOTION = 1 << 0,
    PHASE_UNSETTLED = 1 << 1,
    PHASE_VELOCITY = 1 << 2,
    PHASE_ACCELERATION = 1 << 3,
    PHASE_DECELERATION = 1 << 4,
    PHASE_EXCITATION = 1 << 5,
    PHASE_PULSE = 1 << 6,
    PHASE_PULSE_WINDOW = 1 << 7,
} MotionPhase;

typedef struct {
    RunKind kind;
    const char *category; // as events name it: "SGamma", "Jog", "PVT", ...; NULL for none
    size_t cycle, cycles;
    Setpoints setpoints;
    MovePlan move;
    const double *excitation;
    double velocity, acceleration;  // what RUN_VELOCITY and RUN_STOP aim at, and how hard
    LIST(double) errors, positions; // of RUN_SETTLE
    double error_sum;
    size_t calm_cycles;
    bool with_group; // it was commanded to the whole group
} AxisRun;

// A connector's digital word or one analog channel, or a fault that the table of inputs raises.
typedef struct {
    const char *name;
    bool digital, output;
    double value;
    const double *table; // of an input: one value for each of Controller.input_times_s, or NULL
    size_t changes, pulses;
} Port;

enum { DAC_LIMIT_V = 10, DIGITAL_BITS = 0xFFFF };

static inline void port_put(Port *port, double value) {
    port->changes += value != port->value;
    port->value = value;
}

typedef struct {
    AnalogTracking law;
    const Port *port;
} Tracking;

typedef struct {
    const char *key;
    double value;
} KeptValue;

struct LiveAxis {
    const char *name;
    LiveGroup *group;
    Stage *stage;         // as configured
    const Plant *plant;   // NULL for an axis that follows its setpoint
    LIST(KeptValue) kept; // the keys that calls have changed
    Arena *run_arena, *plant_arena;

    const char *no_corrector, *no_profile; // why the configuration gives none, or NULL
    Servo servo;
    Mechanics mechanics;
    Profile profile;
    MotionDone done;
    AxisLimits limits;
    double user_low, user_high, resolution, fatal_error, warning_error, spindle_period;

    // Positions are as the controller displays them. The plant's own are less by `offset`.
    double offset, home_switch, switch_low, switch_high;
    double target; // not rounded to the encoder
    Cycle now;
    double position, velocity, acceleration, output;
    double reported_output,
        gathered_output;        // under the conventions of gathering, before and after any delay
    double step, setpoint_step; // of the last cycle
    Biquad velocity_filter, acceleration_filter;
    double velocity_memory, acceleration_memory;

    AxisRun run;
    unsigned phases;
    int outcome;     // of its last motion
    unsigned errors; // PositionerErrorGet's bits
    double moving_s, settling_s, peak_error;
    double latch; // NaN for none
    double track_origin, track_memory[2];
    Tracking tracking[2]; // by TrackingMode
    const Tracking *tracked;
    const Port *fault;
    Compare *compare;
    Compensation compensation; // only to convert positions for a call

    const char *verified; // the file of the last verification, or NULL
    AxisExtent extent;
    LIST(double) trace_position, trace_error;
};

struct LiveGroup {
    const char *name, *kind;
    LiveAxis *axes;
    size_t count;
    int state;
    int next_state;    // once all axes have come to rest; -1 in a state that lasts
    const char *cause; // of its last fault or abort
    size_t home_deadline;
    bool switches_off;
    const LiveAxis *master;
    double ratio;
    GroupCompensation mapping; // likewise

    Arena *trajectory_arena;
    const Trajectory *trajectory; // while it runs
    size_t trajectory_start, element;
    double path_velocity, path_acceleration;
    PulseSetting pulse_setting; // for the next trajectory; a step of 0 for none
    Pulses pulses;
    size_t next_pulse;
    Text memory; // a trajectory that calls have loaded
};

enum { GATHERING_MAX_TYPES = 25, GATHERING_MAX_VALUES = 1000000 };

typedef struct {
    size_t types, rows;
    const char *names[GATHERING_MAX_TYPES];
    const double *signals[GATHERING_MAX_TYPES];
    double *values; // by rows
    bool running;
    size_t wanted, divisor, countdown;
} Gathering;

typedef struct {
    double time_s;
    const LiveGroup *group;
    int state;
    bool motors_off; // they were on before
} StateChange;

// The pulses of one positioner or group.
typedef struct {
    const char *name;
    double count, last_s, shortest_s;
    LIST(double) times_s, positions; // the first PULSES_MAX_LISTED
} PulseTrain;

typedef struct {
    const char *type, *name, *text;
} TrajectoryText;

// What the controller needs of a disk. Each gives NULL or false with `error` set.
typedef struct {
    void *context;
    bool (*save)(void *context, const Capture *gathering, Error *error);
    const char *(*read)(void *context, Arena *arena, const char *name, Error *error);
    // Plans the text of a trajectory file for a group, from 0.
    Trajectory *(*plan)(Arena *arena, LiveGroup *group, TrajectoryText file, PathRun run,
                        Error *error);
} ControllerHost;

enum { GLOBAL_VALUES = 1001, TIMER_COUNT = 5 };

struct Controller {
    Arena *arena;
    Findings *findings;
    ControllerModel model;
    bool excitation_returns_at_once;
    ControllerHost host;
    // Starts a call for an event's action, and does not wait for it.
    void (*perform)(void *context, const char *function, Words words);

    double period_s;
    size_t cycle, tick_cycles;
    unsigned long seed; // the next one to use
    LiveAxis *axes;
    LiveGroup *groups;
    size_t axis_count, group_count;

    LIST(Port *) ports;
    const double *input_times_s;
    size_t input_rows, input_row;
    const Port *inhibit, *trigger;
    bool triggered;
    Gathering gathering, external;
    Events *events;
    size_t timers[TIMER_COUNT];
    double global_numbers[GLOBAL_VALUES];
    const char *global_texts[GLOBAL_VALUES];

    LIST(StateChange) states;
    LIST(PulseTrain *) trains;
    LIST(double) trace_time_s;
    size_t trace_stride, faults;
};

static inline double controller_time_s(const Controller *controller) {
    return (double)controller->cycle * controller->period_s;
}

// After the groups and their axes have names, stages and plants. `ready` starts them homed.
bool controller_boot(Controller *controller, bool ready, Error *error);
// One servo cycle.
void controller_step(Controller *controller);
