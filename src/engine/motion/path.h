// The XPS's line-arc and spline trajectories: a path of fixed shape, run at constant speed between
// two ramps of constant acceleration.
#pragma once

#include "engine/motion/path_segment.h"

// It starts at the origin.
typedef struct {
    LIST(PathSegment) segments;
    double length, end[PATH_AXES];
} Path;

typedef struct {
    double velocity, acceleration; // 0 for the controller's default, the least of the axes' limits
    size_t executions;
    bool slow_for_arcs; // hold the velocity to sqrt(acceleration * radius), as a conversion to PT
                        // does
} PathRun;

// A segment without length is left out.
void path_add(Arena *arena, Path *path, PathSegment segment);
// Plans the run, and adds the fastest that the axes' limits allow as facts.
bool path_plan(Trajectory *trajectory, const Path *path, PathRun run, Error *error);
