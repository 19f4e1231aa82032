#include "base/levenberg_marquardt.h"

#include <math.h>

static DampedStep least_damped_step(const LevenbergMarquardt *method, void *context,
                                    double *damping) {
    while (*damping <= method->most_damping) {
        DampedStep step = method->try_step(context, *damping);
        if (step != DAMPED_STEP_REJECTED)
            return step;
        *damping *= method->increase;
    }
    return DAMPED_STEP_REJECTED;
}

void levenberg_marquardt(const LevenbergMarquardt *method, void *context, double damping) {
    for (int steps = 0; steps < method->most_steps; steps++) {
        method->linearise(context);
        if (least_damped_step(method, context, &damping) != DAMPED_STEP_TAKEN)
            return;
        damping = fmax(damping / method->decrease, method->least_damping);
    }
}
