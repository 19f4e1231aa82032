// Vector fitting (Gustavsen and Semlyen, 1999). With poles a, linear least squares gives
//
//   d + the sum of c/(s - a)  =  H(s) (1 + the sum of e/(s - a)),
//
// and the zeros of the bracket are the next poles.
#include "identify/partial_fractions.h"

#include "base/numeric.h"
#include "base/portable_math.h"

#include <gsl/gsl_eigen.h>

void fractions_at(const Roots *poles, double hz, double complex *fractions) {
    for (size_t i = 0, j = 0; i < poles->count; i++) {
        double complex first = complex_divide(1, complex_of(0, hz) - poles->at[i]);
        if (cimag(poles->at[i]) == 0) {
            fractions[j++] = first;
            continue;
        }
        double complex second = complex_divide(1, complex_of(0, hz) - conj(poles->at[i]));
        fractions[j++] = first + second;
        fractions[j++] = complex_of(0, 1) * (first - second);
    }
}

// The coefficients [c, d], followed by e when `relocating`.
static bool solve(Arena *arena, const Samples *samples, const Roots *poles, bool relocating,
                  RegressionFit *fit) {
    size_t order = poles->order, terms = order + 1 + (relocating ? order : 0);
    Regression *regression = regression_new(arena, terms);
    for (size_t i = 0; i < samples->count; i++) {
        double complex row[2 * MOST_ORDER + 1] = {0};
        double re[2 * MOST_ORDER + 1], im[2 * MOST_ORDER + 1], weight = samples->weight[i];
        fractions_at(poles, samples->hz[i], row);
        row[order] = 1;
        for (size_t j = 0; j < order; j++)
            row[order + 1 + j] = -samples->response[i] * row[j];
        for (size_t j = 0; j < terms; j++) {
            re[j] = weight * creal(row[j]);
            im[j] = weight * cimag(row[j]);
        }
        regression_add(regression, re, weight * creal(samples->response[i]));
        regression_add(regression, im, weight * cimag(samples->response[i]));
    }
    return regression_solve(regression, fit);
}

bool fractions_fit(Arena *arena, const Samples *samples, const Roots *poles, RegressionFit *fit) {
    return solve(arena, samples, poles, false, fit);
}

// They are the eigenvalues of A - b residues'/constant.
bool fractions_zeros(const Roots *poles, const double *residues, double constant, Roots *zeros) {
    size_t n = poles->order;
    double a[MOST_ORDER * MOST_ORDER] = {0};
    for (size_t i = 0, j = 0; i < poles->count; i++) {
        bool pair = cimag(poles->at[i]) != 0;
        for (size_t k = 0; k < n; k++) {
            a[j * n + k] = -(pair ? 2 : 1) * residues[k] / constant;
            if (!isfinite(a[j * n + k]))
                return false;
        }
        a[j * n + j] += creal(poles->at[i]);
        if (pair) {
            a[j * n + j + 1] += cimag(poles->at[i]);
            a[(j + 1) * n + j] = -cimag(poles->at[i]);
            a[(j + 1) * n + j + 1] = creal(poles->at[i]);
        }
        j += pair ? 2 : 1;
    }
    double complex values[MOST_ORDER];
    gsl_matrix_view matrix = gsl_matrix_view_array(a, n, n);
    gsl_vector_complex_view vector = gsl_vector_complex_view_array((double *)values, n);
    gsl_eigen_nonsymm_workspace *workspace = gsl_eigen_nonsymm_alloc(n);
    gsl_eigen_nonsymm_params(0, 1, workspace);
    bool found = gsl_eigen_nonsymm(&matrix.matrix, &vector.vector, workspace) == 0;
    gsl_eigen_nonsymm_free(workspace);
    *zeros = (Roots){.order = n};
    for (size_t i = 0; found && i < n; i++)
        if (cimag(values[i]) >= 0)
            zeros->at[zeros->count++] = values[i];
    return found;
}

bool fractions_move_poles(Arena *arena, const Samples *samples, int rounds, Roots *poles) {
    for (int round = 0; round < rounds; round++) {
        RegressionFit fit;
        Roots zeros;
        if (!solve(arena, samples, poles, true, &fit) ||
            !fractions_zeros(poles, fit.value + poles->order + 1, 1, &zeros))
            return false;
        *poles = zeros;
        for (size_t i = 0; i < poles->count; i++) // a stage's poles are stable
            poles->at[i] = complex_of(-fabs(creal(poles->at[i])), cimag(poles->at[i]));
    }
    return true;
}
