// Each point's variance is itself an estimate, so its residual r follows Student's law:
//
//   cost = the sum of (FREEDOM + 1) log(1 + |r|^2 / FREEDOM),
//
// which also keeps a few wild points from steering the fit. Levenberg and Marquardt's method
// minimises it, within bounds on the values.
#include "identify/likelihood.h"

#include "base/levenberg_marquardt.h"
#include "base/numeric.h"
#include "base/portable_math.h"
#include "identify/phase_delay.h"
#include "identify/prediction.h"
#include "identify/real_zero.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum { MOST_STEPS = 60, MOST_SAMPLING_UPDATES = 4 };
static const double FREEDOM = 14;
static const double LEAST_DAMPING = 3e-4, MOST_DAMPING = 0.7;
static const double FASTEST_POLE = 5;  // of a real zero, in servo rates: as good as none
static const double LOWEST_ZERO = 0.1; // of its pole's frequency
// A weak prior, so that a mode beyond the measured band gets a usual damping.
static const double USUAL_DAMPING = 0.03, DAMPING_LOG_SPREAD = 1.5;

typedef struct {
    const Observed *observed;
    size_t count, unknown[MODEL_MAX_VALUES];
    double low[MODEL_MAX_VALUES], high[MODEL_MAX_VALUES];
    Prediction prediction;
    double *weight; // 1 / std
} Problem;

// The Gauss-Newton equations in the unknowns: curvature . step = descent.
typedef struct {
    double curvature[MODEL_MAX_VALUES][MODEL_MAX_VALUES], descent[MODEL_MAX_VALUES];
} Normal;

double observed_std(const Observed *observed, size_t index) {
    const Frf *frf = observed->frf;
    return sqrt(square(frf->std[index]) +
                square(observed->misfit) * norm_squared(frf->response[index]));
}

static void set_bounds(Problem *problem, const Model *model) {
    const Frf *frf = problem->observed->frf;
    for (size_t i = 0; i < MODEL_MAX_VALUES; i++) {
        problem->low[i] = i < AT_MODES ? 0 : -INFINITY;
        problem->high[i] = INFINITY;
    }
    size_t scale = model->body == BODY_STIFF ? AT_SPRING : AT_INERTIA;
    problem->low[scale] = 1e-3 * model->value[scale];
    if (model->body == BODY_INERTIA)
        problem->low[scale] = fmax(problem->low[scale], 1e-6 * model->value[AT_VISCOUS]);
    problem->high[AT_DELAY] = LONGEST_FITTED_CYCLES * model->period_s;
    for (size_t i = 0; i < model->mode_count; i++) {
        problem->low[mode_at(i, MODE_LOG_HZ)] = portable_log(frf->frequency_hz[0]);
        problem->high[mode_at(i, MODE_LOG_HZ)] = portable_log(0.5 / model->period_s);
        problem->low[mode_at(i, MODE_LOG_DAMPING)] = portable_log(LEAST_DAMPING);
        problem->high[mode_at(i, MODE_LOG_DAMPING)] = portable_log(MOST_DAMPING);
        // A zero far below its pole would stand in for a part of the rigid body.
        double over_hz = portable_exp(-model->value[mode_at(i, MODE_LOG_HZ)]);
        problem->high[mode_at(i, MODE_B1)] = 2 * over_hz;
        problem->high[mode_at(i, MODE_B2)] = square(over_hz / LOWEST_ZERO);
        if (is_real_zero(model, i)) {
            problem->high[mode_at(i, MODE_LOG_HZ)] = portable_log(FASTEST_POLE / model->period_s);
            problem->high[mode_at(i, MODE_B1)] = 1 / frf->frequency_hz[0];
        }
        for (size_t at = mode_at(i, MODE_B1); at <= mode_at(i, MODE_B2); at++)
            problem->low[at] = -problem->high[at];
    }
}

static Problem problem_of(Arena *arena, const Observed *observed, const Model *model) {
    size_t points = observed->frf->count;
    Problem problem = {.observed = observed,
                       .prediction = prediction_new(arena, observed->frf),
                       .weight = NEW(arena, double, points)};
    for (size_t i = 0; i < mode_at(model->mode_count, 0); i++)
        if (model->free[i])
            problem.unknown[problem.count++] = i;
    for (size_t i = 0; i < points; i++)
        problem.weight[i] = 1 / observed_std(observed, i);
    set_bounds(&problem, model);
    return problem;
}

// The model's response at a point, over that point's standard deviation.
static double complex predicted(const Problem *problem, const Model *model, const ModelPoles *poles,
                                size_t point, double complex *slopes) {
    return problem->weight[point] *
           prediction_at(&problem->prediction, model, poles, point, slopes);
}

static double complex residual_at(const Problem *problem, size_t point, double complex prediction) {
    return problem->weight[point] * problem->observed->frf->response[point] - prediction;
}

static double damping_surprise(const Model *model, size_t at) {
    return (model->value[at] - portable_log(USUAL_DAMPING)) / DAMPING_LOG_SPREAD;
}

static double cost_of(const Problem *problem, const Model *model) {
    ModelPoles poles = model_poles(model);
    double logs = 0, product = 1; // one logarithm serves many points
    for (size_t i = 0; i < problem->observed->frf->count; i++) {
        double complex residual =
            residual_at(problem, i, predicted(problem, model, &poles, i, NULL));
        product *= 1 + norm_squared(residual) / FREEDOM;
        if (product > 1e100) {
            logs += portable_log(product);
            product = 1;
        }
    }
    double cost = (FREEDOM + 1) * (logs + portable_log(product));
    for (size_t i = 0; i < model->mode_count; i++)
        cost += square(damping_surprise(model, mode_at(i, MODE_LOG_DAMPING))) / 2;
    return isnan(cost) ? INFINITY : cost;
}

static void add_prior(const Problem *problem, const Model *model, Normal *normal) {
    for (size_t j = 0; j < problem->count; j++) {
        size_t at = problem->unknown[j];
        if (at >= AT_MODES && (at - AT_MODES) % MODE_VALUES == MODE_LOG_DAMPING) {
            normal->curvature[j][j] += 1 / square(DAMPING_LOG_SPREAD);
            normal->descent[j] -= damping_surprise(model, at) / DAMPING_LOG_SPREAD;
        }
    }
}

// Fills the lower triangle of the curvature.
__attribute__((target_clones("avx2", "default"))) static void
linearise(const Problem *problem, const Model *model, Normal *normal) {
    ModelPoles poles = model_poles(model);
    memset(normal->descent, 0, sizeof normal->descent);
    memset(normal->curvature, 0, problem->count * sizeof normal->curvature[0]);
    for (size_t i = 0; i < problem->observed->frf->count; i++) {
        double complex slopes[MODEL_MAX_VALUES];
        double re[MODEL_MAX_VALUES], im[MODEL_MAX_VALUES];
        double complex prediction = predicted(problem, model, &poles, i, slopes);
        double complex residual = residual_at(problem, i, prediction);
        double weight = 2 * (FREEDOM + 1) / (FREEDOM + norm_squared(residual));
        for (size_t j = 0; j < problem->count; j++) {
            double complex slope = prediction * slopes[problem->unknown[j]];
            re[j] = creal(slope);
            im[j] = cimag(slope);
            double weighted_re = weight * re[j], weighted_im = weight * im[j];
            normal->descent[j] += weighted_re * creal(residual) + weighted_im * cimag(residual);
#pragma omp simd
            for (size_t k = 0; k <= j; k++)
                normal->curvature[j][k] += weighted_re * re[k] + weighted_im * im[k];
        }
    }
    add_prior(problem, model, normal);
}

// Cholesky's factor of the curvature, scaled to a diagonal of 1 + damping. A scale of 0 holds an
// unknown where it is.
static bool factor(const Normal *normal, size_t count, const double *scale, double damping,
                   double *cells) {
    for (size_t j = 0; j < count; j++)
        for (size_t k = 0; k <= j; k++)
            cells[j * count + k] =
                j == k ? 1 + damping : normal->curvature[j][k] * scale[j] * scale[k];
    gsl_matrix_view matrix = gsl_matrix_view_array(cells, count, count);
    return gsl_linalg_cholesky_decomp1(&matrix.matrix) == 0;
}

static double scale_of(const Normal *normal, size_t j) {
    return normal->curvature[j][j] > 0 ? 1 / sqrt(normal->curvature[j][j]) : 0;
}

// A value that would leave its range from a bound is held there, and the step is solved again.
static bool damped_step(const Problem *problem, const Normal *normal, double damping,
                        Model *model) {
    size_t count = problem->count;
    double cells[MODEL_MAX_VALUES * MODEL_MAX_VALUES], scale[MODEL_MAX_VALUES],
        step[MODEL_MAX_VALUES];
    for (size_t j = 0; j < count; j++)
        scale[j] = scale_of(normal, j);
    for (bool again = true; again;) {
        if (!factor(normal, count, scale, damping, cells))
            return false;
        for (size_t j = 0; j < count; j++)
            step[j] = normal->descent[j] * scale[j];
        gsl_matrix_view matrix = gsl_matrix_view_array(cells, count, count);
        gsl_vector_view vector = gsl_vector_view_array(step, count);
        gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector);
        again = false;
        for (size_t j = 0; j < count; j++) {
            size_t at = problem->unknown[j];
            double bound = step[j] < 0 ? problem->low[at] : problem->high[at];
            if (scale[j] != 0 && step[j] != 0 && model->value[at] == bound) {
                scale[j] = 0;
                again = true;
            }
        }
    }
    for (size_t j = 0; j < count; j++) {
        size_t at = problem->unknown[j];
        model->value[at] =
            clamp(model->value[at] + step[j] * scale[j], problem->low[at], problem->high[at]);
    }
    return true;
}

typedef struct {
    const Problem *problem;
    Fit *fit;
    double tolerance;
    Normal *normal;
} Descent;

static void linearise_descent(void *context) {
    Descent *descent = context;
    linearise(descent->problem, &descent->fit->model, descent->normal);
}

static DampedStep try_step(void *context, double damping) {
    const Descent *descent = context;
    const Problem *problem = descent->problem;
    Fit *fit = descent->fit;
    Model trial = fit->model;
    if (!damped_step(problem, descent->normal, damping, &trial))
        return DAMPED_STEP_REJECTED;
    double cost = cost_of(problem, &trial), gain = fit->cost - cost;
    if (!(gain >= 0))
        return DAMPED_STEP_REJECTED;
    fit->model = trial;
    fit->cost = cost;
    double least_gain = descent->tolerance * fmax(1, cost / (double)problem->observed->frf->count);
    return gain < least_gain ? DAMPED_STEP_LAST : DAMPED_STEP_TAKEN;
}

// Damping is a share of the curvature's diagonal. It starts as nearly Gauss-Newton; at the most, a
// step is too short to matter.
static void descend(const Problem *problem, Fit *fit, double tolerance) {
    static const LevenbergMarquardt METHOD = {.linearise = linearise_descent,
                                              .try_step = try_step,
                                              .most_steps = MOST_STEPS,
                                              .least_damping = 1e-10,
                                              .most_damping = 1e4,
                                              .decrease = 8,
                                              .increase = 12};
    Normal normal;
    Descent descent = {problem, fit, tolerance, &normal};
    if (problem->count > 0)
        levenberg_marquardt(&METHOD, &descent, 1e-6);
}

// From the correlation c of neighbouring residuals: (1 + c) / (1 - c), once c is beyond chance.
static double correlation_of(const Problem *problem, const Model *model) {
    size_t points = problem->observed->frf->count;
    ModelPoles poles = model_poles(model);
    double products = 0, squares = 0;
    double complex last = 0;
    for (size_t i = 0; i < points; i++) {
        double complex prediction = predicted(problem, model, &poles, i, NULL);
        double complex residual = residual_at(problem, i, prediction);
        residual *= conj(prediction) /
                    sqrt(norm_squared(prediction) * (1 + norm_squared(residual) / FREEDOM));
        products += creal(residual * conj(last));
        squares += norm_squared(residual);
        last = residual;
    }
    double c = fmin(products / squares, 0.95);
    return c > 2 / sqrt((double)points) ? (1 + c) / (1 - c) : 1;
}

static void make_exact(Problem *problem, Fit *fit) {
    prediction_update(&problem->prediction, &fit->model);
    fit->cost = cost_of(problem, &fit->model);
}

// Where the aliases that were held have misled a descent, a part of the way may still be good.
// False, with the fit as it was before, when none is.
static bool step_back(Problem *problem, const Fit *before, Fit *fit) {
    for (int round = 0; round < 2; round++) {
        for (size_t j = 0; j < problem->count; j++) {
            size_t at = problem->unknown[j];
            fit->model.value[at] += 0.7 * (before->model.value[at] - fit->model.value[at]);
        }
        make_exact(problem, fit);
        if (fit->cost < before->cost)
            return true;
    }
    *fit = *before;
    make_exact(problem, fit);
    return false;
}

Fit likelihood_fit(const Observed *observed, const Model *start, double tolerance) {
    Arena scratch = {0};
    Problem problem = problem_of(&scratch, observed, start);
    Fit fit = {.model = *start};
    for (size_t j = 0; j < problem.count; j++) {
        size_t at = problem.unknown[j];
        fit.model.value[at] = clamp(fit.model.value[at], problem.low[at], problem.high[at]);
    }
    make_exact(&problem, &fit);
    for (int updates = 0; updates < MOST_SAMPLING_UPDATES; updates++) {
        Fit before = fit;
        descend(&problem, &fit, tolerance);
        double expected = fit.cost;
        make_exact(&problem, &fit);
        double slack = 10 * tolerance * fmax(1, fit.cost / (double)observed->frf->count);
        if (fabs(fit.cost - expected) < slack ||
            (fit.cost > before.cost && !step_back(&problem, &before, &fit)))
            break;
    }
    fit.correlation = correlation_of(&problem, &fit.model);
    model_tidy(&fit.model);
    arena_free(&scratch);
    return fit;
}

double likelihood_misfit(const Frf *frf, const Model *model) {
    static const double SIGNIFICANT = 6; // in log likelihood
    Arena scratch = {0};
    Plant plant = model_plant(model);
    double *errors = NEW(&scratch, double, frf->count);
    for (size_t i = 0; i < frf->count; i++)
        errors[i] = norm_squared(frf->response[i] - plant_response(&plant, frf->frequency_hz[i]));
    double best = 0, best_cost = INFINITY, misfit = 0;
    while (misfit < 1) {
        double cost = misfit > 0 ? SIGNIFICANT : 0;
        for (size_t i = 0; i < frf->count; i++) {
            double variance = square(observed_std(&(Observed){frf, misfit, false}, i));
            cost += (FREEDOM + 1) * portable_log(1 + errors[i] / variance / FREEDOM) +
                    portable_log(variance);
        }
        if (cost < best_cost) {
            best = misfit;
            best_cost = cost;
        }
        misfit = misfit > 0 ? misfit * 1.6 : 1e-5;
    }
    arena_free(&scratch);
    return best;
}

Covariance likelihood_covariance(const Observed *observed, const Fit *fit) {
    Arena scratch = {0};
    Problem problem = problem_of(&scratch, observed, &fit->model);
    size_t count = problem.count;
    Normal normal;
    prediction_update(&problem.prediction, &fit->model);
    linearise(&problem, &fit->model, &normal);
    double cells[MODEL_MAX_VALUES * MODEL_MAX_VALUES], scale[MODEL_MAX_VALUES];
    for (size_t j = 0; j < count; j++)
        scale[j] = scale_of(&normal, j);
    bool solved = count > 0 && factor(&normal, count, scale, 1e-12, cells);
    if (solved) {
        gsl_matrix_view matrix = gsl_matrix_view_array(cells, count, count);
        gsl_linalg_cholesky_invert(&matrix.matrix);
    }
    // Student's information is that of the weighted squares times (FREEDOM + 1) / (FREEDOM + 2).
    double inflation = fit->correlation * (FREEDOM + 2) / (FREEDOM + 1);
    Covariance covariance = {0};
    for (size_t j = 0; j < count; j++)
        for (size_t k = 0; k < count; k++)
            covariance.of[problem.unknown[j]][problem.unknown[k]] =
                solved && scale[j] > 0 ? cells[j * count + k] * scale[j] * scale[k] * inflation
                : j == k               ? 1e30
                                       : 0;
    arena_free(&scratch);
    return covariance;
}

double model_relative_std(const Model *model, const Covariance *covariance, double frequency_hz) {
    double complex slopes[MODEL_MAX_VALUES];
    ModelPoles poles = model_poles(model);
    model_rational(model, &poles, frequency_hz, slopes);
    double variance = 0;
    for (size_t j = 0; j < mode_at(model->mode_count, 0); j++)
        for (size_t k = 0; k < mode_at(model->mode_count, 0); k++)
            variance += covariance->of[j][k] * creal(slopes[j] * conj(slopes[k]));
    return sqrt(fmax(variance, 0));
}
