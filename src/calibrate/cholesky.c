#include "calibrate/cholesky.h"

#include <math.h>

// Running sums in a fixed order, which the compiler can keep in vector registers.
double dot_product(const double *a, const double *b, size_t count) {
    double s0 = 0, s1 = 0, s2 = 0, s3 = 0;
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        s0 += a[i] * b[i];
        s1 += a[i + 1] * b[i + 1];
        s2 += a[i + 2] * b[i + 2];
        s3 += a[i + 3] * b[i + 3];
    }
    for (; i < count; i++)
        s0 += a[i] * b[i];
    return (s0 + s1) + (s2 + s3);
}

static void substitute(const double *factor, size_t order, size_t count, double *x) {
    for (size_t i = 0; i < count; i++)
        x[i] = (x[i] - dot_product(factor + i * order, x, i)) / factor[i * order + i];
}

bool cholesky_factor(double *matrix, size_t order) {
    for (size_t i = 0; i < order; i++) {
        double *row = matrix + i * order;
        substitute(matrix, order, i, row);
        double pivot = row[i] - dot_product(row, row, i);
        if (!(pivot > 0))
            return false;
        row[i] = sqrt(pivot);
    }
    return true;
}

void cholesky_forward(const double *factor, size_t order, double *x) {
    substitute(factor, order, order, x);
}

void cholesky_backward(const double *factor, size_t order, double *x) {
    for (size_t i = order; i-- > 0;) {
        x[i] /= factor[i * order + i];
        for (size_t j = 0; j < i; j++)
            x[j] -= factor[i * order + j] * x[i];
    }
}
