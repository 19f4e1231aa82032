#include "analyze/line.h"

Line fit_line(const double *x, size_t count) {
    double n = (double)count, middle = (n - 1) / 2, sum = 0, moment = 0;
    for (size_t i = 0; i < count; i++) {
        sum += x[i] - x[0];
        moment += ((double)i - middle) * (x[i] - x[0]);
    }
    double slope = count > 1 ? 12 * moment / (n * (n * n - 1)) : 0;
    return (Line){x[0] + sum / n - slope * middle, slope};
}
