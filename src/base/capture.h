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
    // Of a frequency response. Only --column gives these; formats/frf_columns.h finds the rest.
    ROLE_FREQUENCY,
    ROLE_MAGNITUDE,
    ROLE_PHASE,
    ROLE_RE,
    ROLE_IM,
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
    const char *unit[ROLE_COUNT];   // NULL when not stated
    const char *column[ROLE_COUNT]; // the name of the column that each was read from, or NULL
} Axis;

typedef struct {
    const char *name; // of the file, without its folder
    size_t rows;
    double period_s;           // between rows; 0 when there is no even time base
    const char *period_origin; // where the period comes from, in words
    const char *uneven_time;   // where and how its rows are uneven, in a sentence; else NULL
    bool names_mismatch;       // it has a header, but not for this many columns
    const char *variables;     // of a MAT, NumPy or HDF5 file: all that it holds, in words
    LIST(Column) columns;
    const char **labels; // NULL, or for each column the part of its path that says what it is
    LIST(Axis) axes;
} Capture;

// A column that a result rests on.
typedef struct {
    const char *file; // the capture's own `name`: its address tells two files of one name apart
    const char *axis; // NULL in a plain table
    const char *role, *name, *unit;
} ColumnUse;

// `ColumnUses uses = {.arena = arena}`.
typedef struct {
    Arena *arena;
    ColumnUse *items;
    size_t count, capacity;
} ColumnUses;

// Does nothing for a use that is listed already, or when `uses` is NULL.
void column_uses_add(ColumnUses *uses, ColumnUse use);
// Drops those of a file, but for the uses of `kept_axis`, which may be NULL.
void column_uses_drop(ColumnUses *uses, const char *file, const char *kept_axis);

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
