// What the profiler hands to the corrector: one value of each signal a servo cycle.
#pragma once

#include "engine/motion/trajectory.h"

// 42 minutes at 8 kHz, and 800 MB.
enum { SETPOINTS_MAX_CYCLES = 20000000 };

typedef struct {
    size_t cycles;
    double period_s;
    double *position, *velocity, *acceleration, *jerk;
    double *target; // where the present move ends, for variable gains and dead bands
} Setpoints;

// Rest is added before and after the motion, each rounded up to whole cycles.
typedef struct {
    double period_s, before_s, after_s;
} Sampling;

// How many whole periods cover a time. A time a rounding error over a whole number takes no more.
double whole_periods(double time_s, double period_s);

// Until all the signals are at rest: a held acceleration takes a tick longer than the plan.
double setpoints_duration(const Trajectory *trajectory);

// At rest at 0.
Setpoints setpoints_new(Arena *arena, size_t cycles, double period_s);
// Samples one axis as its profiler would. The motion starts at the cycle
// whole_periods(before_s, period_s), and the last cycle is at rest on its end.
// Fails beyond SETPOINTS_MAX_CYCLES.
bool setpoints_sample(Arena *arena, const Trajectory *trajectory, size_t axis, Sampling sampling,
                      Setpoints *setpoints, Error *error);
