#include "base/levenberg_marquardt.h"
#include "base/nelder_mead.h"
#include "base/numeric.h"

#include "support/support.h"

static double rosenbrock(const double *x, size_t count, void *context) {
    (void)count;
    (void)context;
    return square(1 - x[0]) + 100 * square(x[1] - square(x[0]));
}

Test(minimise, the_simplex_finds_the_floor_of_rosenbrocks_valley) {
    double x[] = {-1.2, 1};
    NelderMead search = {rosenbrock, NULL, 2, (const double[]){0.5, 0.5}, 500, 1e-8};
    CHECK(nelder_mead(&search, x) < 1e-12);
    CHECK(fabs(x[0] - 1) < 1e-6 && fabs(x[1] - 1) < 1e-6);
}

// The least of atan(x)^2. From beyond 1.4, undamped steps diverge.
typedef struct {
    double x, slope;
    int rejections;
} Arctangent;

static void linearise(void *context) {
    Arctangent *fit = context;
    fit->slope = 1 / (1 + square(fit->x));
}

static DampedStep try_step(void *context, double damping) {
    Arctangent *fit = context;
    double next = fit->x - atan(fit->x) / (fit->slope * (1 + damping));
    if (fabs(next) >= fabs(fit->x)) {
        fit->rejections++;
        return DAMPED_STEP_REJECTED;
    }
    fit->x = next;
    return fabs(next) < 1e-12 ? DAMPED_STEP_LAST : DAMPED_STEP_TAKEN;
}

Test(minimise, damping_rises_until_a_step_helps_and_no_further_than_allowed) {
    LevenbergMarquardt method = {linearise, try_step, 50, 1e-9, 1e3, 10, 10};
    Arctangent fit = {.x = 5}, stuck = {.x = 5};
    levenberg_marquardt(&method, &fit, 1e-3);
    CHECK(fabs(fit.x) < 1e-12 && fit.rejections > 0);
    method.most_damping = 0.5;
    levenberg_marquardt(&method, &stuck, 1e-3);
    CHECK(stuck.x == 5 && stuck.rejections == 3);
}
