// The XPS's PVT and PT trajectories: a cubic for each axis and element, through given
// displacements at given times. PVT states the velocity at each element's end. PT takes that of
// the parabola through the point and its two neighbours.
#pragma once

#include "engine/motion/trajectory.h"

// The rows of a file. Each is: the duration; for each axis its displacement, then in PVT its end
// velocity; for each digital output a mask and a value; for each analog one as for an axis.
typedef struct {
    bool with_velocities;
    size_t rows, width;
    const double *numbers; // by rows
    const size_t *lines;   // of each row
} PvtTable;

// Plans the rows `executions` times over, for the axes and outputs that the trajectory has.
bool pvt_plan(Trajectory *trajectory, const PvtTable *table, size_t executions, Error *error);
