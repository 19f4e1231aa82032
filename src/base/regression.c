// Rows gather in a block under the triangle R of [A b] = Q R, and each full block is folded into
// R by Householder reflections. The answer comes from the singular values of R with unit columns.
#include "base/regression.h"

#include "base/dot.h"
#include "base/numeric.h"

#include <gsl/gsl_linalg.h>

enum { BLOCK_ROWS = 128 };
static const double RANK_TOLERANCE = 1e-11;

struct Regression {
    Arena *arena;
    size_t terms, rows, waiting;
    double *triangle; // (terms + 1) squared, by rows
    double *block;    // terms + 1 columns of BLOCK_ROWS
};

Regression *regression_new(Arena *arena, size_t terms) {
    Regression *regression = NEW(arena, Regression, 1);
    *regression = (Regression){.arena = arena,
                               .terms = terms,
                               .triangle = NEW(arena, double, (terms + 1) * (terms + 1)),
                               .block = NEW(arena, double, (terms + 1) * BLOCK_ROWS)};
    return regression;
}

static void block_subtract(double *restrict from, double factor, const double *restrict column) {
    for (size_t i = 0; i < BLOCK_ROWS; i++)
        from[i] -= factor * column[i];
}

static void fold_block(Regression *regression) {
    size_t width = regression->terms + 1;
    for (size_t j = 0; j < width; j++) {
        double *column = regression->block + j * BLOCK_ROWS;
        double *row = regression->triangle + j * width;
        double below = dot_product(column, column, BLOCK_ROWS);
        if (below != 0) {
            double pivot = -copysign(sqrt(square(row[j]) + below), row[j]), head = row[j] - pivot;
            for (size_t k = j + 1; k < width; k++) {
                double *other = regression->block + k * BLOCK_ROWS;
                double factor =
                    -(head * row[k] + dot_product(column, other, BLOCK_ROWS)) / pivot / head;
                row[k] -= factor * head;
                block_subtract(other, factor, column);
            }
            row[j] = pivot;
        }
        for (size_t i = 0; i < BLOCK_ROWS; i++)
            column[i] = 0;
    }
    regression->waiting = 0;
}

void regression_add(Regression *regression, const double *row, double observed) {
    double *place = regression->block + regression->waiting;
    for (size_t j = 0; j < regression->terms; j++)
        place[j * BLOCK_ROWS] = row[j];
    place[regression->terms * BLOCK_ROWS] = observed;
    regression->rows++;
    if (++regression->waiting == BLOCK_ROWS)
        fold_block(regression);
}

// R = U diag(singular) V' diag(scale)
typedef struct {
    double *u, *v, *singular, *scale;
} Decomposition;

static bool decompose(Arena *scratch, const Regression *regression, Decomposition *svd) {
    size_t n = regression->terms, cells = n * n;
    for (size_t i = 0; i < (n + 1) * (n + 1); i++)
        if (!isfinite(regression->triangle[i]))
            return false;
    *svd = (Decomposition){NEW(scratch, double, cells), NEW(scratch, double, cells),
                           NEW(scratch, double, n), NEW(scratch, double, n)};
    for (size_t j = 0; j < n; j++) {
        double squares = 0;
        for (size_t i = 0; i <= j; i++)
            squares += square(regression->triangle[i * (n + 1) + j]);
        svd->scale[j] = squares > 0 ? sqrt(squares) : 1;
        for (size_t i = 0; i <= j; i++)
            svd->u[i * n + j] = regression->triangle[i * (n + 1) + j] / svd->scale[j];
    }
    gsl_matrix_view u = gsl_matrix_view_array(svd->u, n, n);
    gsl_matrix_view v = gsl_matrix_view_array(svd->v, n, n);
    gsl_vector_view singular = gsl_vector_view_array(svd->singular, n);
    gsl_vector_view work = gsl_vector_view_array(NEW(scratch, double, n), n);
    return gsl_linalg_SV_decomp(&u.matrix, &v.matrix, &singular.vector, &work.vector) == 0;
}

// Adds singular direction k to the answer, or marks the terms that it leaves undetermined.
static void add_direction(const Regression *regression, const Decomposition *svd, size_t k,
                          RegressionFit *fit) {
    size_t n = fit->terms;
    double projected = 0;
    for (size_t i = 0; i < n; i++)
        projected += svd->u[i * n + k] * regression->triangle[i * (n + 1) + n];
    if (!(svd->singular[k] > RANK_TOLERANCE * svd->singular[0])) {
        fit->residual_squares += square(projected);
        for (size_t i = 0; i < n; i++)
            if (fabs(svd->v[i * n + k]) > 1e-6)
                fit->std[i] = INFINITY;
        return;
    }
    fit->rank++;
    for (size_t i = 0; i < n; i++) {
        double weight = svd->v[i * n + k] / (svd->scale[i] * svd->singular[k]);
        fit->value[i] += weight * projected;
        for (size_t j = 0; j < n; j++)
            fit->covariance[i * n + j] +=
                weight * svd->v[j * n + k] / (svd->scale[j] * svd->singular[k]);
    }
}

static void collect(const Regression *regression, const Decomposition *svd, RegressionFit *fit) {
    size_t n = regression->terms, cells = n * n;
    *fit = (RegressionFit){.rows = regression->rows,
                           .terms = n,
                           .value = NEW(regression->arena, double, n),
                           .std = NEW(regression->arena, double, n),
                           .covariance = NEW(regression->arena, double, cells),
                           .residual_squares = square(regression->triangle[n * (n + 1) + n])};
    for (size_t k = 0; k < n; k++)
        add_direction(regression, svd, k, fit);
    double variance = fit->residual_squares / fmax((double)fit->rows - (double)fit->rank, 1);
    for (size_t i = 0; i < n * n; i++)
        fit->covariance[i] *= variance;
    for (size_t i = 0; i < n; i++)
        fit->std[i] += fit->rows > fit->rank ? sqrt(fit->covariance[i * n + i]) : INFINITY;
}

bool regression_solve(Regression *regression, RegressionFit *fit) {
    if (regression->rows == 0 || regression->terms == 0)
        return false;
    fold_block(regression);
    Arena scratch = {0};
    Decomposition svd;
    bool solved = decompose(&scratch, regression, &svd);
    if (solved)
        collect(regression, &svd, fit);
    arena_free(&scratch);
    return solved;
}
