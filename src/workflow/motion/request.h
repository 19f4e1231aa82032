// What describes a motion, beside its file.
#pragma once

#include "workflow/job.h"

typedef struct {
    Words moves, jogs;
    Argument track_position, track_velocity; // with either, the file is a voltage
    Argument type, profile, velocity, acceleration, executions, start, unit;
    Argument group, axis, slave, slave_positioner;
    Argument rate_hz, interpolation, clock_hz; // of a stream
    Argument time_limit_s;                     // of a script
    Words assumptions;                         // for a script: NAME=VALUE
    Argument export_type, channels;            // what the motion is read for; may be left empty
} MotionRequest;
