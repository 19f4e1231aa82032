// The speed along one segment of a CNC path: from the speed it is entered at, to its own speed, to
// its end speed. The controller does not look ahead, so each segment is planned by itself.
#pragma once

#include "engine/motion/quintic.h"

enum { AGITO_MAX_PHASES = 7 };

typedef struct {
    double acceleration, deceleration;
    double jerk; // INFINITY for ramps of constant acceleration
} AgitoDynamics;

// A stretch of constant jerk, as the distance along the segment over its own time.
typedef struct {
    double duration_s;
    Quintic distance;
} AgitoPhase;

typedef struct {
    // The start speed is below the one asked for when the segment is too short to brake in, and
    // the end speed when it is too short to accelerate in.
    double start_speed, top_speed, end_speed;
    double duration_s;
    size_t count;
    AgitoPhase phases[AGITO_MAX_PHASES];
} AgitoSpeed;

// `speed` is above 0. With a finite jerk, each ramp starts and ends with no acceleration.
AgitoSpeed agito_speed_plan(double length, double start_speed, double speed, double end_speed,
                            const AgitoDynamics *dynamics);
