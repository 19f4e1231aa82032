// The XPS's line-arc and spline trajectories: a path of fixed shape, run at constant speed between
// two ramps of constant acceleration.
#pragma once

#include "engine/motion/trajectory.h"

enum { PATH_AXES = 3 };

typedef enum { SEGMENT_LINE, SEGMENT_ARC, SEGMENT_CUBIC } SegmentKind;

typedef struct {
    SegmentKind kind;
    Place place;
    double length;
    double start[PATH_AXES];
    union {
        double direction[PATH_AXES]; // of a line
        struct {
            double radius, spoke_rad; // the spoke runs from the centre to the start
            double turn;              // 1 is counter-clockwise, -1 clockwise
        };
        Quintic cubic[PATH_AXES]; // the way from `start`, for a parameter from 0 to 1
    };
} PathSegment;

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

// A stretch of a segment over which the speed changes evenly.
typedef struct {
    double from, to; // along the segment
    double start_speed, acceleration;
} Stretch;

// A segment without length is left out.
void path_add(Arena *arena, Path *path, PathSegment segment);
// The speed at a distance along the segment.
double stretch_speed(const Stretch *stretch, double distance);
// Plans the run, and adds the fastest that the axes' limits allow as facts.
bool path_plan(Trajectory *trajectory, const Path *path, PathRun run, Error *error);
