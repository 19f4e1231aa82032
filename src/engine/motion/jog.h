// Motion without a target: jog, analog tracking, and a slave that is geared to another axis.
#pragma once

#include "engine/motion/trajectory.h"

// Jog and tracking append to a trajectory whose axes are at rest, and bring them to rest again.
// Both step in ticks of the profiler.

// One command and the time until the next.
typedef struct {
    double duration_s;
    double velocity[TRAJECTORY_MAX_AXES];
} JogStep;

// Each axis ramps at its own acceleration. A step may cut the ramp of the one before it short.
void trajectory_add_jog(Trajectory *trajectory, const JogStep *steps, size_t count,
                        const double *accelerations, double tick_s);

// Warns where a jog passes the stage's own limits for jogging, which not every firmware applies.
void jog_check_limits(Trajectory *trajectory);

typedef enum { TRACK_POSITION, TRACK_VELOCITY } TrackingMode;

typedef struct {
    TrackingMode mode;
    double offset_v, scale;    // the scale is in units a volt, or units/s a volt
    double dead_band_v, order; // for TRACK_VELOCITY
    double velocity, acceleration, cutoff_hz, tick_s;
} AnalogTracking;

// The distance from the start, or the velocity, that a steady voltage asks for.
double tracking_demand(const AnalogTracking *tracking, double volts);
// The velocity to ask for at the next tick, so as to stop on a demand that is `gap` away.
double tracking_approach_velocity(const AnalogTracking *tracking, double gap, double velocity);
// One axis follows a recorded voltage, which runs straight from each of its values to the next.
bool trajectory_add_tracking(Trajectory *trajectory, const AnalogTracking *tracking,
                             const double *volts, size_t count, double period_s, Error *error);

// The motion of a slave, from 0, that is geared to one axis of `master`.
Trajectory *trajectory_slave(const Trajectory *master, size_t axis, double ratio);
