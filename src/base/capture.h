// Recorded data, whatever file it came from: named columns, and their meaning for each axis.
#pragma once

#include "base/arena.h"

#include <stdbool.h>

typedef enum {
    ROLE_TIME,
    ROLE_SETPOINT,
    ROLE_POSITION,
    ROLE_ERROR,
    ROLE_OUTPUT, // all that went to the driver, the excitation included
    ROLE_EXCITATION,
    ROLE_SETPOINT_VELOCITY,
    ROLE_SETPOINT_ACCELERATION,
    ROLE_VELOCITY,
    ROLE_ACCELERATION,
    ROLE_SIN,
    ROLE_COS,
    ROLE_REFERENCE,
    ROLE_TARGET,
    ROLE_MEASURED,
    ROLE_DIRECTION, // +1 or -1
    ROLE_RUN,
    ROLE_COUNT
} Role;

typedef struct {
    const char *name;
    const char *unit; // from the name ("pos_mm", "pos [mm]") or a units row; NULL when not stated
    const double *values;
} Column;

// One positioner's signals. A signal that was not recorded is NULL.
typedef struct {
    const char *name; // "Group.Positioner"; "axis" for a plain table
    size_t rows;
    double period_s; // between rows; 0 when there is no even time base
    const double *signal[ROLE_COUNT];
    const char *unit[ROLE_COUNT]; // NULL when not stated
} Axis;

typedef struct {
    const char *name; // of the file, without its folder
    size_t rows;
    double period_s;           // between rows; 0 when there is no even time base
    const char *period_origin; // where the period comes from, in words
    const char *uneven_time;   // where and how its rows are uneven, in a sentence; else NULL
    bool names_mismatch;       // it has a header, but not for this many columns
    LIST(Column) columns;
    LIST(Axis) axes;
} Capture;

// The word for a role in `--column ROLE=NAME`.
const char *role_name(Role role);
// By name, whatever its letter case; NULL when there is none.
const Column *capture_column(const Capture *capture, const char *name);
// The recorded following error, else setpoint less position; NULL when neither exists.
const double *axis_error(Arena *arena, const Axis *axis);
// The recorded position, else setpoint less error; NULL when neither exists.
const double *axis_position(Arena *arena, const Axis *axis);
// The recorded setpoint, else position plus error; NULL when neither exists.
const double *axis_setpoint(Arena *arena, const Axis *axis);
