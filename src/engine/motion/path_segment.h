// One line, arc or cubic of a path.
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

// A stretch of a segment over which the speed changes evenly.
typedef struct {
    double from, to; // along the segment
    double start_speed, acceleration;
} Stretch;
