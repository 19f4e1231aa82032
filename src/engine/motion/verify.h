// Holds a trajectory to its axes' limits, as a controller's verification does, and says which
// element breaks which.
#pragma once

#include "engine/motion/extent.h"

// A motion planned right up to a limit passes it by rounding errors: this share is let through.
#define LIMIT_SLACK 1e-6

typedef enum { LIMIT_LOW, LIMIT_HIGH, LIMIT_VELOCITY, LIMIT_ACCELERATION, LIMIT_COUNT } LimitKind;

// The worst that one element does to one limit of one axis.
typedef struct {
    LimitKind kind;
    size_t axis;
    Place place;
    double time_s, value, limit;
} Violation;

typedef struct {
    double length;
    AxisExtent extents[TRAJECTORY_MAX_AXES];
    LIST(Violation) violations; // in the order of the elements
    // How many times faster the same path could be run, all its times shrinking together, before
    // an axis meets a limit of velocity or acceleration. Infinite without such limits.
    double speed_factor;
} Verification;

// The configuration key behind a limit.
const char *limit_key(LimitKind kind);
// Tightens `limits` by those that the stage has.
void limits_from_stage(Stage *stage, AxisLimits *limits);
// Warns of an axis with backlash compensation, under which an XPS makes only plain moves.
void trajectory_check_backlash(Trajectory *trajectory);
// Adds one error to the trajectory's findings for each limit of each axis that is broken.
Verification trajectory_verify(Trajectory *trajectory);
