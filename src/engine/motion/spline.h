// The XPS's spline trajectory: the Catmull-Rom curve through points in space, at constant speed.
#pragma once

#include "engine/motion/path.h"

// `points` has PATH_AXES numbers for each of `count` points, at least four. The first and the last
// only steer; the second is where the axes stand.
bool spline_plan(Trajectory *trajectory, const double *points, const size_t *lines, size_t count,
                 PathRun run, Error *error);
