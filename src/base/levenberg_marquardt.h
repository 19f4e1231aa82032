// The outer loop of damped least squares (Levenberg and Marquardt): linearise, then take the least
// damped step that lowers the cost. The caller solves for the step, and so can keep to bounds or
// deal with unknowns that duplicate others, which GSL's solver cannot.
#pragma once

typedef enum {
    DAMPED_STEP_REJECTED, // it did not help, and the unknowns are as they were
    DAMPED_STEP_TAKEN,
    DAMPED_STEP_LAST, // taken, and the fit has converged
} DampedStep;

typedef struct {
    void (*linearise)(void *context);
    DampedStep (*try_step)(void *context, double damping);
    int most_steps;
    double least_damping, most_damping; // beyond the most, the fit gives up
    double decrease, increase; // damping is divided after a step, multiplied after a rejection
} LevenbergMarquardt;

// Starts from `damping`. The result is where the last step taken has left it, in `context`.
void levenberg_marquardt(const LevenbergMarquardt *method, void *context, double damping);
