// One step of the descent: the best move of the knobs under a linear model of goal and limits.
#pragma once

#include "tune/knobs.h"

enum { STEP_MAX_LIMITS = 192 };

typedef struct {
    size_t knobs, limits;
    double gradient[KNOB_COUNT];              // of the goal
    double curvature[KNOB_COUNT][KNOB_COUNT]; // of the goal and the limits together
    double excess[STEP_MAX_LIMITS];           // each should stay below 0
    double slope[STEP_MAX_LIMITS][KNOB_COUNT];
    double low[KNOB_COUNT], high[KNOB_COUNT]; // bounds on the step
} StepModel;

// Minimises gradient . d + d . (curvature + damping) d / 2 + stiffness / 2 * the sum of
// max(0, excess + slope . d)^2, and returns how far that lies below its value at d = 0.
double step_solve(const StepModel *model, double stiffness, double damping, double *step);
// The model's excess for one limit after a step.
double step_excess(const StepModel *model, size_t limit, const double *step);
