// Vector fitting (Gustavsen and Semlyen, 1999). With poles a, linear least squares gives
//
//   d + the sum of c/(s - a)  =  H(s) (1 + the sum of e/(s - a)),
//
// and the zeros of the bracket are the next poles. H is the response with its rigid body divided
// out. Here s is i f, in hertz.
#include "identify/vector_fit.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/regression.h"

#include <gsl/gsl_eigen.h>

enum { MOST_ORDER = 2 * (PLANT_MAX_MODES + 2), RELOCATIONS = 5 };
static const double LEAST_RELATIVE_STD = 0.01; // so that no stretch outweighs the rest
static const double RESONANT_DAMPING = 0.3;

// Real roots, and complex ones with the positive imaginary part only. `order` counts both halves.
typedef struct {
    size_t count, order;
    double complex at[MOST_ORDER];
} Roots;

typedef struct {
    size_t count;
    double *hz, *weight;
    double complex *response;
} Samples;

// The partial fractions with real coefficients: one for a real pole, two for a pair.
static void basis_at(const Roots *poles, double hz, double complex *basis) {
    for (size_t i = 0, j = 0; i < poles->count; i++) {
        double complex first = complex_divide(1, complex_of(0, hz) - poles->at[i]);
        if (cimag(poles->at[i]) == 0) {
            basis[j++] = first;
            continue;
        }
        double complex second = complex_divide(1, complex_of(0, hz) - conj(poles->at[i]));
        basis[j++] = first + second;
        basis[j++] = complex_of(0, 1) * (first - second);
    }
}

// The coefficients [c, d], followed by e when `relocating`; NULL on failure.
static const double *solve(Arena *arena, const Samples *samples, const Roots *poles,
                           bool relocating) {
    size_t order = poles->order, terms = order + 1 + (relocating ? order : 0);
    Regression *regression = regression_new(arena, terms);
    for (size_t i = 0; i < samples->count; i++) {
        double complex row[2 * MOST_ORDER + 1] = {0};
        double re[2 * MOST_ORDER + 1], im[2 * MOST_ORDER + 1], weight = samples->weight[i];
        basis_at(poles, samples->hz[i], row);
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
    RegressionFit fit;
    return regression_solve(regression, &fit) ? fit.value : NULL;
}

// The zeros of constant + the sum of residues/(s - poles): the eigenvalues of A - b
// residues'/constant.
static bool zeros_of(const Roots *poles, const double *residues, double constant, Roots *zeros) {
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

static Samples samples_of(Arena *arena, const Frf *frf, Body body) {
    Samples samples = {frf->count, frf->frequency_hz, NEW(arena, double, frf->count),
                       NEW(arena, double complex, frf->count)};
    for (size_t i = 0; i < frf->count; i++) {
        double relative = sqrt(square(frf_relative_std(frf, i)) + square(LEAST_RELATIVE_STD));
        samples.response[i] =
            frf->response[i] * (body == BODY_INERTIA ? -square(samples.hz[i]) : 1);
        samples.weight[i] = 1 / (relative * magnitude(samples.response[i]));
    }
    return samples;
}

static bool fit_roots(Arena *arena, const Samples *samples, size_t pairs, Roots *poles,
                      Roots *zeros) {
    *poles = (Roots){.count = pairs, .order = 2 * pairs};
    for (size_t i = 0; i < pairs; i++) {
        double hz = samples->hz[(2 * i + 1) * samples->count / (2 * pairs)];
        poles->at[i] = complex_of(-0.02 * hz, hz);
    }
    for (int round = 0; round < RELOCATIONS; round++) {
        const double *value = solve(arena, samples, poles, true);
        if (!value || !zeros_of(poles, value + poles->order + 1, 1, zeros))
            return false;
        *poles = *zeros;
        for (size_t i = 0; i < poles->count; i++) // a stage's poles are stable
            poles->at[i] = complex_of(-fabs(creal(poles->at[i])), cimag(poles->at[i]));
    }
    const double *value = solve(arena, samples, poles, false);
    return value && zeros_of(poles, value, value[poles->order], zeros);
}

// Keeps the lightly damped roots within the measured range.
static void keep_resonant(Roots *roots, const Frf *frf, double most_damping) {
    size_t kept = 0;
    for (size_t i = 0; i < roots->count; i++) {
        double hz = magnitude(roots->at[i]);
        if (fabs(creal(roots->at[i])) < most_damping * hz && hz > frf->frequency_hz[0] &&
            hz < 1.5 * frf->frequency_hz[frf->count - 1])
            roots->at[kept++] = roots->at[i];
    }
    roots->count = kept;
}

static double complex take_root(Roots *roots, size_t index) {
    double complex root = roots->at[index];
    roots->at[index] = roots->at[--roots->count];
    return root;
}

// Takes the closest pole and zero, or with no zero left any pole. False when the two cancel.
static bool take_mode(Roots *poles, Roots *zeros, Mode *mode) {
    static const double CANCELLING = 0.05; // of the resonance's half width
    size_t nearest_pole = 0, nearest_zero = 0;
    double nearest = INFINITY;
    for (size_t i = 0; i < poles->count; i++)
        for (size_t j = 0; j < zeros->count; j++) {
            double distance =
                norm_squared(poles->at[i] - zeros->at[j]) / magnitude(poles->at[i] * zeros->at[j]);
            if (distance < nearest) {
                nearest = distance;
                nearest_pole = i;
                nearest_zero = j;
            }
        }
    double complex pole = take_root(poles, nearest_pole);
    *mode = (Mode){magnitude(pole), fmax(-creal(pole) / magnitude(pole), 1e-3), 0, 0};
    if (zeros->count == 0)
        return true;
    double complex zero = take_root(zeros, nearest_zero);
    mode->zero_hz = magnitude(zero);
    mode->zero_damping = -creal(zero) / mode->zero_hz;
    return sqrt(nearest) > CANCELLING * fmax(mode->damping, 0.01);
}

size_t vector_fit_modes(const Frf *frf, Body body, size_t pairs, Mode *modes) {
    Arena scratch = {0};
    Samples samples = samples_of(&scratch, frf, body);
    Roots poles, zeros;
    size_t count = 0;
    if (frf->count > 3 * pairs && 2 * pairs <= MOST_ORDER &&
        fit_roots(&scratch, &samples, pairs, &poles, &zeros)) {
        keep_resonant(&poles, frf, RESONANT_DAMPING);
        keep_resonant(&zeros, frf, RESONANT_DAMPING);
        while (poles.count > 0 && count < PLANT_MAX_MODES)
            count += take_mode(&poles, &zeros, &modes[count]);
    }
    arena_free(&scratch);
    return count;
}
