// Plans a move or a file, holds it to the limits, and writes its setpoints, pulses and exports.
#pragma once

#include "engine/motion/pulses.h"
#include "engine/motion/verify.h"
#include "workflow/motion/request.h"

typedef struct {
    MotionRequest motion;
    Argument divisor;                                // of setpoints.dat
    Argument position_compare, time_flasher, pulses; // at most one of them
    Argument pco, pulse_width_s;
} TrajectoryRequest;

typedef struct {
    const Trajectory *trajectory;
    double period_s; // of the servo loop
    Verification verification;
    Pulses pulses; // its `kind` is NULL where there are none
} TrajectoryResult;

// The file, if there is one, is the job's input.
bool workflow_trajectory(Job *job, const TrajectoryRequest *request, TrajectoryResult *result);
