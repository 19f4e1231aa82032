#include "calibrate/cholesky.h"

#include "base/dot.h"

#include <math.h>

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
