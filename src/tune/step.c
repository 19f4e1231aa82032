// The function is convex and piecewise quadratic: Newton's method on the limits that are broken,
// with a backtracking search, ends in a few rounds. Bounds on the step are stiff limits too.
#include "tune/step.h"

#include "base/numeric.h"

#include <string.h>

enum { MOST_ROUNDS = 8, MOST_HALVINGS = 8 };
static const double BOUND_STIFFNESS = 100; // times that of the limits

typedef struct {
    const StepModel *model;
    double stiffness, damping;
} Problem;

double step_excess(const StepModel *model, size_t limit, const double *step) {
    double excess = model->excess[limit];
    for (size_t j = 0; j < KNOB_COUNT; j++)
        excess += model->slope[limit][j] * step[j];
    return excess;
}

static double beyond_bounds(const StepModel *model, size_t j, const double *step) {
    return step[j] - clamp(step[j], model->low[j], model->high[j]);
}

// Also leaves each limit's excess in `excess`.
static double value_at(const Problem *problem, const double *step, double *excess) {
    const StepModel *model = problem->model;
    double value = 0, broken = 0;
    for (size_t j = 0; j < model->knobs; j++) {
        double bent = problem->damping * step[j];
        for (size_t k = 0; k < KNOB_COUNT; k++)
            bent += model->curvature[j][k] * step[k];
        value += (model->gradient[j] + bent / 2) * step[j];
        broken += BOUND_STIFFNESS * square(beyond_bounds(model, j, step));
    }
    for (size_t i = 0; i < model->limits; i++) {
        excess[i] = step_excess(model, i, step);
        broken += excess[i] > 0 ? square(excess[i]) : 0;
    }
    return value + problem->stiffness * broken / 2;
}

// Solves a x = b in place by L D L'. At this size a library call would cost more than the work.
static void solve_symmetric(double a[KNOB_COUNT][KNOB_COUNT], double *b, size_t count) {
    for (size_t j = 0; j < count; j++) {
        double over_pivot = 1 / a[j][j];
        for (size_t i = j + 1; i < count; i++) {
            double factor = a[j][i] * over_pivot;
            for (size_t k = i; k < count; k++)
                a[i][k] -= factor * a[j][k];
            b[i] -= factor * b[j];
        }
    }
    for (size_t j = count; j-- > 0;) {
        for (size_t k = j + 1; k < count; k++)
            b[j] -= a[j][k] * b[k];
        b[j] /= a[j][j];
    }
}

static void newton_direction(const Problem *problem, const double *step, const double *excess,
                             double *direction) {
    const StepModel *model = problem->model;
    double hessian[KNOB_COUNT][KNOB_COUNT];
    memcpy(hessian, model->curvature, sizeof hessian);
    for (size_t j = 0; j < KNOB_COUNT; j++) {
        double beyond = j < model->knobs ? beyond_bounds(model, j, step) : 0;
        double bound = beyond != 0 ? BOUND_STIFFNESS * problem->stiffness : 0;
        hessian[j][j] += problem->damping;
        direction[j] = -model->gradient[j] - bound * beyond;
        for (size_t k = 0; k < KNOB_COUNT; k++)
            direction[j] -= hessian[j][k] * step[k];
        hessian[j][j] += bound;
    }
    for (size_t i = 0; i < model->limits; i++)
        for (size_t j = 0; j < model->knobs && excess[i] > 0; j++) {
            double weight = problem->stiffness * model->slope[i][j];
            direction[j] -= weight * excess[i];
            for (size_t k = 0; k < KNOB_COUNT; k++)
                hessian[j][k] += weight * model->slope[i][k];
        }
    solve_symmetric(hessian, direction, model->knobs);
}

double step_solve(const StepModel *model, double stiffness, double damping, double *step) {
    Problem problem = {model, stiffness, damping};
    double excess[STEP_MAX_LIMITS];
    memset(step, 0, KNOB_COUNT * sizeof *step);
    double start = value_at(&problem, step, excess), value = start;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double direction[KNOB_COUNT], trial[KNOB_COUNT] = {0}, reached = INFINITY;
        newton_direction(&problem, step, excess, direction);
        for (int halving = 0; halving < MOST_HALVINGS && !(reached < value); halving++) {
            for (size_t j = 0; j < model->knobs; j++) {
                trial[j] = step[j] + direction[j];
                direction[j] *= 0.3;
            }
            reached = value_at(&problem, trial, excess);
        }
        if (!(reached < value))
            break;
        bool settled = value - reached < 0.01 * (start - reached);
        memcpy(step, trial, sizeof trial);
        value = reached;
        if (settled)
            break;
    }
    return start - value;
}
