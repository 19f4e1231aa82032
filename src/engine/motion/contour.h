// Contour error: how far a stage is from the path that it should follow, however early or late.
#pragma once

#include "base/arena.h"

// `planned` and `measured` each have `axes` arrays of `count` positions, such as the setpoints and
// the positions of a simulation. Gives, for each measured point, its distance from the nearest
// point of the line through all the planned ones.
double *contour_error(Arena *arena, const double *const *planned, const double *const *measured,
                      size_t axes, size_t count);
