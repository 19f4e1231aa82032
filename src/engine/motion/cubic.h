// A cubic segment of a path, run at a given speed. Position against time is then no polynomial, so
// it is laid down as quintics that are split until their acceleration is right to about five
// digits.
#pragma once

#include "engine/motion/path_segment.h"

// The length of the tangent: distance along the curve for a unit of its parameter `u`.
double cubic_pace(const PathSegment *segment, double u);
// Along the curve, between two values of its parameter.
double cubic_length(const PathSegment *segment, double from, double to);
// Appends the pieces for a stretch.
void cubic_add_stretch(Trajectory *trajectory, const PathSegment *segment, const Stretch *stretch,
                       double end_speed);
