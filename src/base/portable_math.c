// Each function reduces its argument with a constant split in two (Cody and Waite), so that the
// first product is exact, and then sums a Taylor series.
#include "base/portable_math.h"

#include <math.h>
#include <stdint.h>

static const double LN2_HIGH = 0x1.62e42feep-1, LN2_LOW = 0x1.a39ef35793c76p-33;
static const double HALF_PI_HIGH = 0x1.921fb544p+0, HALF_PI_LOW = 0x1.0b4611a626331p-34;

static const double INVERSE_FACTORIAL[] = {1.0,
                                           1.0,
                                           1.0 / 2,
                                           1.0 / 6,
                                           1.0 / 24,
                                           1.0 / 120,
                                           1.0 / 720,
                                           1.0 / 5040,
                                           1.0 / 40320,
                                           1.0 / 362880,
                                           1.0 / 3628800,
                                           1.0 / 39916800,
                                           1.0 / 479001600,
                                           1.0 / 6227020800.0,
                                           1.0 / 87178291200.0,
                                           1.0 / 1307674368000.0,
                                           1.0 / 20922789888000.0,
                                           1.0 / 355687428096000.0};

// The sum over k of x^k / (first + 2 k)!, for k below `terms`.
static inline double every_other_term(double x, int first, int terms) {
    double sum = 0;
#pragma GCC unroll 9
    for (int k = terms - 1; k >= 0; k--)
        sum = sum * x + INVERSE_FACTORIAL[first + 2 * k];
    return sum;
}

// The nearest whole number, for |x| below 2^51, without a call.
static inline double nearest(double x) {
    return (x + 0x1.8p52) - 0x1.8p52;
}

// 2^n, for |n| up to 1022, without a call.
static inline double power_of_two(int n) {
    union {
        uint64_t bits;
        double value;
    } number = {.bits = (uint64_t)(n + 1023) << 52};
    return number.value;
}

double portable_exp(double x) {
    if (!(fabs(x) < 700))
        return x > 0 ? INFINITY : x < 0 ? 0 : x;
    double twos = nearest(x * M_LOG2E);
    double r = (x - twos * LN2_HIGH) - twos * LN2_LOW;
    return (every_other_term(r * r, 0, 7) + r * every_other_term(r * r, 1, 7)) *
           power_of_two((int)twos);
}

// log m = 2 atanh((m - 1)/(m + 1)), with m between 1/sqrt(2) and sqrt(2).
double portable_log(double x) {
    if (!(x > 0) || isinf(x))
        return x == 0 ? -INFINITY : x > 0 ? x : NAN;
    int twos = 0;
    double m = frexp(x, &twos);
    if (m < M_SQRT1_2) {
        m *= 2;
        twos--;
    }
    double r = (m - 1) / (m + 1), sum = 0;
    for (int k = 21; k >= 1; k -= 2)
        sum = sum * r * r + 1.0 / k;
    return twos * LN2_HIGH + (2 * r * sum + twos * LN2_LOW);
}

double complex portable_phasor(double angle) {
    if (!(fabs(angle) < 1e15))
        return complex_of(NAN, NAN);
    double quarters = nearest(angle * M_2_PI);
    double r = (angle - quarters * HALF_PI_HIGH) - quarters * HALF_PI_LOW;
    double c = every_other_term(-r * r, 0, 9), s = r * every_other_term(-r * r, 1, 9);
    switch ((long long)quarters & 3) {
    case 0:
        return complex_of(c, s);
    case 1:
        return complex_of(-s, c);
    case 2:
        return complex_of(-c, -s);
    default:
        return complex_of(s, -c);
    }
}

double portable_tan(double angle) {
    double complex z = portable_phasor(angle);
    return cimag(z) / creal(z);
}
