#include "analyze/loop_fit.h"

#include "base/nelder_mead.h"

#include <gsl/gsl_linalg.h>

enum { FREQUENCY_STARTS = 5, INTEGRAL_STARTS = 4, MAX_ITERATIONS = 70 };
static const double LEAST_DAMPING = 0.25; // so that the fit does not swallow ringing

static const double MOST_DAMPING = 5;
static const double SIMPLEX_TOLERANCE = 0.02; // in the logarithms
// Two terms together can cancel a slow pole, so a loop slower than most must explain more: 0.1 %
// for each further 10 ms of lag.
static const double USUAL_LAG_S = 0.02, CHARGE_PER_S = 0.1;
static const double TIE_CHARGE_PER_S = 1e-3; // under a sine every loop fits: the promptest wins
static const double PERFECT = 1e-5;          // no fit is held to leave less of the error
static const double SPARE_JERK = 1.05;
static const double RIDGE = 1e-9;

LoopFilter loop_filter(LoopShape loop, double spacing_s) {
    if (spacing_s == 0)
        return (LoopFilter){.b = {1}};
    double k = 2 / spacing_s, w = loop.natural_rad_s;
    double c0 = loop.integral_per_s, c1 = k, c2 = 2 * loop.damping / w * k * k;
    double c3 = k * square(k / w), a0 = c0 + c1 + c2 + c3;
    return (LoopFilter){.b = {k / a0, k / a0, -k / a0, -k / a0},
                        .a = {1, (3 * c0 + c1 - c2 - 3 * c3) / a0, (3 * c0 - c1 - c2 + 3 * c3) / a0,
                              (c0 - c1 + c2 - c3) / a0}};
}

// Normal equations with unit columns. Returns the residual squares.
static double solve(const LoopFit *fit, unsigned dropped, double *value) {
    double matrix[COLUMN_COUNT][COLUMN_COUNT], scale[COLUMN_COUNT];
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        bool used = !(dropped >> i & 1) && isnormal(fit->products[i][i]);
        scale[i] = used ? 1 / sqrt(fit->products[i][i]) : 0;
        for (size_t j = 0; j < i; j++)
            matrix[i][j] = matrix[j][i] = fit->products[i][j] * scale[i] * scale[j];
        matrix[i][i] = 1 + RIDGE;
        value[i] = fit->with_error[i] * scale[i];
    }
    gsl_matrix_view factor = gsl_matrix_view_array(matrix[0], COLUMN_COUNT, COLUMN_COUNT);
    gsl_vector_view answer = gsl_vector_view_array(value, COLUMN_COUNT);
    bool solved = gsl_linalg_cholesky_decomp1(&factor.matrix) == 0 &&
                  gsl_linalg_cholesky_svx(&factor.matrix, &answer.vector) == 0;
    double squares = fit->error_squares;
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        value[i] = solved && scale[i] > 0 ? value[i] * scale[i] : 0;
        squares -= value[i] * fit->with_error[i];
    }
    return isfinite(squares) ? fmax(squares, 0) + PERFECT * fit->error_squares : fit->error_squares;
}

double loop_fit_without(const LoopFit *fit, unsigned dropped) {
    double value[COLUMN_COUNT];
    return solve(fit, dropped, value);
}

double loop_fit_with(const LoopFit *fit, double acceleration, double velocity) {
    const double given[] = {[TERM_ACCELERATION] = acceleration, [TERM_VELOCITY] = velocity};
    LoopFit rest = *fit;
    for (size_t i = 0; i < COUNT_OF(given); i++) {
        rest.error_squares += given[i] * (given[i] * fit->products[i][i] - 2 * rest.with_error[i]);
        for (size_t j = 0; j < COLUMN_COUNT; j++)
            rest.with_error[j] -= given[i] * fit->products[max_size(i, j)][min_size(i, j)];
    }
    return loop_fit_without(&rest, 1U << TERM_ACCELERATION | 1U << TERM_VELOCITY);
}

// The terms are taken to have stood at their first values for ever.
LoopFit loop_fit_shape(const LoopRecord *record, LoopShape loop) {
    LoopFit fit = {.loop = loop};
    LoopFilter filter = loop_filter(loop, record->spacing_s);
    bool integrates = loop.integral_per_s > 0;
    double state[FORCE_COUNT][3] = {0}, decay = exp(-loop.integral_per_s * record->spacing_s);
    double row[COLUMN_COUNT] = {[COLUMN_OFFSET] = 1, [COLUMN_START] = integrates};
    for (size_t k = 0; k < record->count; k++) {
#pragma GCC unroll 8
        for (size_t i = 0; i < FORCE_COUNT; i++) {
            double first = record->terms[0][i];
            row[i] = loop_filter_step(&filter, state[i], record->terms[k][i] - first) +
                     (integrates ? 0 : first);
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < COLUMN_COUNT; i++) {
#pragma GCC unroll 8
            for (size_t j = 0; j <= i; j++)
                fit.products[i][j] += row[i] * row[j];
            fit.with_error[i] += row[i] * record->error[k];
        }
        fit.error_squares += square(record->error[k]);
        row[COLUMN_START] = row[COLUMN_START] > RIDGE ? row[COLUMN_START] * decay : 0;
    }
    fit.residual_squares = solve(&fit, 0, fit.value);
    return fit;
}

typedef struct {
    const LoopRecord *record;
    double integral_per_s;   // NaN when it is searched for
    double slowest, fastest; // rates that the record can show
    double overdamped_lag_s;
    LoopFit best;
} Search;

// Brings a shape within bounds, and keeps the best. The integral rate stays below both z w and
// w / z, or the loop would ring.
static double try_shape(Search *search, LoopShape loop) {

    loop.natural_rad_s = clamp(loop.natural_rad_s, search->slowest, search->fastest);
    loop.damping = clamp(loop.damping, LEAST_DAMPING,
                         clamp(loop.natural_rad_s * search->overdamped_lag_s / 2, 1, MOST_DAMPING));
    loop.integral_per_s = isnan(search->integral_per_s) ? fmin(loop.integral_per_s, search->fastest)
                                                        : search->integral_per_s;
    loop.natural_rad_s = fmax(loop.natural_rad_s, loop.integral_per_s / loop.damping);
    loop.natural_rad_s = fmax(loop.natural_rad_s, loop.integral_per_s * loop.damping);
    LoopFit fit = loop_fit_shape(search->record, loop);
    double lag_s = isinf(search->overdamped_lag_s) ? 0 : 2 * loop.damping / loop.natural_rad_s;
    fit.cost = fit.residual_squares +
               (CHARGE_PER_S * fmax(lag_s - USUAL_LAG_S, 0) + TIE_CHARGE_PER_S * lag_s) *
                   fit.error_squares;
    if (!(search->best.cost <= fit.cost))
        search->best = fit;
    return fit.cost;
}

static double simplex_cost(const double *at, size_t count, void *search) {
    LoopShape loop = {.natural_rad_s = exp(at[0]),
                      .damping = exp(at[1]),
                      .integral_per_s = count > 2 ? exp(at[2]) : 0};
    return try_shape(search, loop);
}

static void refine(Search *search) {
    LoopShape from = search->best.loop;
    size_t size = isnan(search->integral_per_s) ? 3 : 2;
    double start[] = {log(from.natural_rad_s), log(from.damping), log(from.integral_per_s)};
    double steps[] = {-0.7, 0.4, 0.7};
    NelderMead simplex = {simplex_cost, search, size, steps, MAX_ITERATIONS, SIMPLEX_TOLERANCE};
    nelder_mead(&simplex, start); // try_shape keeps the best
}

void loop_fit_drop_spare_jerk(LoopFit *fit) {
    if (loop_fit_without(fit, 1U << TERM_JERK) > SPARE_JERK * fit->residual_squares)
        return;
    fit->products[TERM_JERK][TERM_JERK] = 0;
    fit->residual_squares = solve(fit, 0, fit->value);
}

LoopFit loop_fit(const LoopRecord *record, double integral_per_s, double overdamped_lag_s) {
    if (record->spacing_s == 0)
        return loop_fit_shape(record, (LoopShape){0, NAN, NAN});
    double fastest = 8 / record->spacing_s, slowest = fmin(10, fastest / 10);
    Search search = {record, integral_per_s, slowest, fastest, overdamped_lag_s, {.cost = NAN}};
    for (int i = 0; i < FREQUENCY_STARTS; i++) {
        double natural = fastest * pow(slowest / fastest, (i + 0.5) / FREQUENCY_STARTS);
        for (int j = 0; j < (isnan(integral_per_s) ? INTEGRAL_STARTS : 1); j++)
            try_shape(&search, (LoopShape){0.4 * natural * pow(0.2, j), natural, 0.7});
    }
    refine(&search);
    loop_fit_drop_spare_jerk(&search.best);
    return search.best;
}
