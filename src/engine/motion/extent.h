// How far, how fast and how hard a trajectory goes. The extremes lie at the ends of pieces or at
// roots of a derivative, so they are exact and do not depend on a sampling period.
#pragma once

#include "engine/motion/trajectory.h"

typedef enum { OF_POSITION, OF_VELOCITY, OF_ACCELERATION } Derivative;

typedef struct {
    double value, time_s;
    size_t piece;
} Extreme;

typedef struct {
    Extreme low, high;
} Range;

typedef struct {
    Range position;
    Extreme velocity, acceleration; // the largest absolute values
    Extreme velocity_step;          // the largest from one piece to the next, or from or to rest
} AxisExtent;

// Called with each instant of a piece, as the time since its start.
typedef void TurnVisitor(void *context, double t);
// Visits, in rising order, the instants inside a piece where a signal of an axis turns back.
void piece_turning_points(const Trajectory *trajectory, size_t piece, size_t axis,
                          Derivative signal, TurnVisitor *visit, void *context);
Range piece_range(const Trajectory *trajectory, size_t piece, size_t axis, Derivative signal);
// The end of a range that is farther from 0, as an absolute value.
Extreme range_peak(Range range);
// The distance along the path over the first `t` seconds of a piece.
double piece_length(const Trajectory *trajectory, size_t piece, double t);

AxisExtent trajectory_extent(const Trajectory *trajectory, size_t axis);
// Along the path in the space of all axes, jumps between pieces included. NaN without a common
// unit.
double trajectory_length(const Trajectory *trajectory);
