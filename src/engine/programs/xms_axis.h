// One axis of an XCD under a script: its profiler, its motion queue, its safety limits and its
// position compare, around an ideal stage that follows the reference exactly until a hard stop.
#pragma once

#include "engine/motion/quintic.h"
#include "engine/programs/xms_script.h"

// The controller's error codes.
typedef enum {
    XMS_NO_ERROR = 0,
    XMS_POSITION_ERROR = 101,
    XMS_SOFTWARE_LIMIT = 102,
    XMS_MOTION_TIMEOUT = 115,
    XMS_QUEUE_FULL = 202,
    XMS_MATH_ERROR = 204,
    XMS_UNSUPPORTED_METHOD = 301,
} XmsErrorCode;

// Constant acceleration from an instant until the next stroke. Positions here and below are
// counted from where the stage stands at the start, whatever the script calls that place.
typedef struct {
    double start_s;
    Kinematics state;
    size_t line;
} XmsStroke;

typedef struct {
    double target, velocity, acceleration;
    size_t line;
} XmsMove;

// What is known of the stage; NaN for what is not.
typedef struct {
    double stop[2]; // the negative and the positive hard stop
    double index;
} XmsWorld;

typedef struct {
    double position, increment; // of the next pulse
    double remaining;
    double slack; // within which the position counts as reached
    size_t line;
} XmsCompare;

typedef struct {
    Arena *arena;
    float value[XMS_VARIABLE_COUNT]; // of its settings
    XmsWorld world;
    double origin; // the place that the script calls 0
    double cycle;  // a whole number

    LIST(XmsStroke) strokes; // past and planned; the last has no end
    size_t stroke;           // the one in force
    Kinematics reference;
    double feedback, target;
    bool moving, queued, guarded;  // guarded: its limits are watched, as they are not in homing
    double start_cycle, end_cycle; // of the present or the last motion
    size_t line;                   // of that motion
    XmsMove next;                  // when queued

    XmsCompare compare;
    LIST(double) pulse_times_s;
    XmsErrorCode fault; // until the script's machine takes it
} XmsAxis;

enum { XMS_MAX_PULSES = 2000000 };

void xms_axis_init(XmsAxis *axis, Arena *arena, XmsWorld world);
// One servo cycle.
void xms_axis_tick(XmsAxis *axis);

// A trapezoid, at once or after the motion under way. False when the queue is full.
bool xms_axis_move(XmsAxis *axis, XmsMove move);
// Steps to a velocity and keeps it.
void xms_axis_run(XmsAxis *axis, double velocity, size_t line);
// Brakes with KDEC, or with ACC where that is 0.
void xms_axis_kill(XmsAxis *axis, size_t line);
// Stops dead where the stage is.
void xms_axis_disable(XmsAxis *axis, size_t line);
// Arms position compare; `start` is in the script's coordinates. A count of 0 cancels it.
void xms_axis_compare(XmsAxis *axis, double start, double increment, double count, size_t line);

Kinematics xms_stroke_at(const XmsStroke *stroke, double time_s);
// A variable of the axis, as the script sees it.
float xms_axis_read(const XmsAxis *axis, int id);
