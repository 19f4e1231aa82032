// Elementary functions that give the same bits on every processor. glibc's differ in the last bit
// with and without fused multiply-add, which is enough to send a search down another path.
// These use only + - * / and are good to a few units in the last place.
#pragma once

#include <complex.h>

double portable_exp(double x);
// For x > 0.
double portable_log(double x);
// cos(angle) + i sin(angle), for angles up to about a million.
double complex portable_phasor(double angle);
double portable_tan(double angle);

static inline double norm_squared(double complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static inline double magnitude(double complex z) {
    return __builtin_sqrt(norm_squared(z));
}

// re + i im; glibc's CMPLX is missing under clang.
static inline double complex complex_of(double re, double im) {
    return __builtin_complex(re, im);
}

// a / b by the plain formula, for |b| from 1e-150 to 1e150. Use it for every complex divisor: how
// the operator scales its operands, and so its last bit, depends on the compiler.
static inline double complex complex_divide(double complex a, double complex b) {
    double size = norm_squared(b);
    return complex_of((creal(a) * creal(b) + cimag(a) * cimag(b)) / size,
                      (cimag(a) * creal(b) - creal(a) * cimag(b)) / size);
}
