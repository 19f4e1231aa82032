// One step of the descent: the best move of the knobs under a linear model of goal and limits.
#pragma once

#include "tune/knobs.h"

enum {
    STEP_MAX_LIMITS = 192,
    STEP_ROW = 12
}; // a row holds the knobs and one more, in whole vectors

typedef struct {
    size_t knobs;
    size_t limits;               // a multiple of 8, filled up with limits that are far from broken
    double gradient[KNOB_COUNT]; // of the goal
    float excess[STEP_MAX_LIMITS]; // each should stay below 0
    float slope[KNOB_COUNT][STEP_MAX_LIMITS];
    double low[KNOB_COUNT], high[KNOB_COUNT]; // bounds on the step
} StepModel;

// Minimises gradient . d + damping / 2 |d|^2 + penalty_weight / 2 * the sum of max(0, excess +
// slope . d)^2, and returns how far that lies below its value at d = 0.
double step_solve(const StepModel *model, double penalty_weight, double damping, double *step);
