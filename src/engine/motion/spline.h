// The XPS's spline trajectory: the Catmull-Rom curve through points in space, at constant speed.
// Position against time is then no polynomial, so it is laid down as quintics that are split
// until their acceleration is right to about five digits.
#pragma once

#include "engine/motion/path.h"

// `points` has PATH_AXES numbers for each of `count` points, at least four. The first and the last
// only steer; the second is where the axes stand.
bool spline_plan(Trajectory *trajectory, const double *points, const size_t *lines, size_t count,
                 PathRun run, Error *error);
// Appends the pieces for a stretch of a cubic segment; serves path_plan.
void spline_add_stretch(Trajectory *trajectory, const PathSegment *segment, const Stretch *stretch,
                        double end_speed);
