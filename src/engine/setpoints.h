// What the profiler hands to the corrector: one value of each signal a servo cycle.
#pragma once

#include <stddef.h>

typedef struct {
    size_t cycles;
    double period_s;
    double *position, *velocity, *acceleration, *jerk;
    double *target; // where the present move ends, for variable gains and dead bands
} Setpoints;
