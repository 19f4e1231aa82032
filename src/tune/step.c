// The function is convex and piecewise quadratic: Newton's method on the limits that are broken,
// with a backtracking search, ends in a few rounds. Bounds on the step are penalised too.
#include "tune/step.h"

#include "base/numeric.h"

#include <string.h>

enum { MOST_ROUNDS = 6, MOST_SHORTENINGS = 8 };
static const double BOUND_WEIGHT = 100; // times that of the limits

typedef struct {
    const StepModel *model;
    double penalty_weight, damping;
    double *step;
    float excess[STEP_MAX_LIMITS]; // after `step`
} Problem;

static double beyond_bounds(const StepModel *model, size_t j, double step) {
    return step - clamp(step, model->low[j], model->high[j]);
}

// At step + length * direction, along which the excesses change at `rates`.
static double value_along(const Problem *problem, const double *direction, const float *rates,
                          double length) {
    enum { SUMS = 8 };
    const StepModel *model = problem->model;
    double value = 0, broken = 0;
    for (size_t j = 0; j < model->knobs; j++) {
        double step = problem->step[j] + length * direction[j];
        value += (model->gradient[j] + problem->damping * step / 2) * step;
        broken += BOUND_WEIGHT * square(beyond_bounds(model, j, step));
    }
    float sums[SUMS] = {0}, along = (float)length;
    for (size_t i = 0; i < model->limits; i += SUMS)
#pragma omp simd
        for (size_t lane = 0; lane < SUMS; lane++) {
            float excess = problem->excess[i + lane] + along * rates[i + lane];
            excess = excess > 0 ? excess : 0;
            sums[lane] += excess * excess;
        }
    for (size_t lane = 0; lane < SUMS; lane++)
        broken += sums[lane];
    return value + problem->penalty_weight * broken / 2;
}

// Solves the rows [a b] for x, left in b, by L D L'. At this size a library call would cost more
// than the work.
static void solve_symmetric(double rows[KNOB_COUNT][STEP_ROW], size_t count, double *x) {
    for (size_t j = 0; j < count; j++) {
        double over_pivot = 1 / rows[j][j];
        for (size_t i = j + 1; i < count; i++) {
            double factor = rows[j][i] * over_pivot;
#pragma omp simd
            for (size_t k = 0; k < STEP_ROW; k++)
                rows[i][k] -= factor * rows[j][k];
        }
    }
    for (size_t j = count; j-- > 0;) {
        x[j] = rows[j][KNOB_COUNT];
        for (size_t k = j + 1; k < count; k++)
            x[j] -= rows[j][k] * x[k];
        x[j] /= rows[j][j];
    }
}

static void newton_direction(const Problem *problem, double *direction) {
    const StepModel *model = problem->model;
    double rows[KNOB_COUNT][STEP_ROW] = {{0}};
    for (size_t i = 0; i < model->limits; i++) {
        if (!(problem->excess[i] > 0))
            continue;
        double row[STEP_ROW] = {0};
        for (size_t j = 0; j < model->knobs; j++)
            row[j] = model->slope[j][i];
        row[KNOB_COUNT] = -problem->excess[i];
        for (size_t j = 0; j < model->knobs; j++)
#pragma omp simd
            for (size_t k = j & ~(size_t)3; k < STEP_ROW; k++)
                rows[j][k] += problem->penalty_weight * row[j] * row[k];
    }
    for (size_t j = 0; j < model->knobs; j++) {
        double beyond = beyond_bounds(model, j, problem->step[j]);
        double bound = beyond != 0 ? BOUND_WEIGHT * problem->penalty_weight : 0;
        rows[j][j] += problem->damping + bound;
        rows[j][KNOB_COUNT] -=
            model->gradient[j] + problem->damping * problem->step[j] + bound * beyond;
    }
    solve_symmetric(rows, model->knobs, direction);
}

static void rates_along(const StepModel *model, const double *direction, float *rates) {
    memset(rates, 0, model->limits * sizeof *rates);
    for (size_t j = 0; j < model->knobs; j++) {
        float along = (float)direction[j];
#pragma omp simd
        for (size_t i = 0; i < model->limits; i++)
            rates[i] += along * model->slope[j][i];
    }
}

// Every loop in it works element by element, so wider vectors give the same bits.
#if defined(__x86_64__) && !defined(__clang__) // Clang 14 hides clones from other files
__attribute__((flatten, target_clones("avx2", "default")))
#endif
double
step_solve(const StepModel *model, double penalty_weight, double damping, double *step) {
    Problem problem = {model, penalty_weight, damping, step, {0}};
    double direction[KNOB_COUNT] = {0};
    float rates[STEP_MAX_LIMITS] = {0};
    memset(step, 0, KNOB_COUNT * sizeof *step);
    memcpy(problem.excess, model->excess, model->limits * sizeof(float));
    double start = value_along(&problem, direction, rates, 0), value = start;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        newton_direction(&problem, direction);
        rates_along(model, direction, rates);
        double length = 1, reached = value_along(&problem, direction, rates, length);
        for (int i = 0; i < MOST_SHORTENINGS && !(reached < value); i++) {
            length *= 0.3;
            reached = value_along(&problem, direction, rates, length);
        }
        if (!(reached < value))
            break;
        for (size_t j = 0; j < model->knobs; j++)
            step[j] += length * direction[j];
        for (size_t i = 0; i < model->limits; i++)
            problem.excess[i] += (float)length * rates[i];
        bool settled = value - reached < 0.02 * (start - reached);
        value = reached;
        if (settled)
            break;
    }
    return start - value;
}
