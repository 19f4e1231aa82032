// Integrals and inverses of smooth functions of one variable, to nearly the last digit.
#pragma once

typedef struct {
    double value, slope;
} Slope;

typedef double Integrand(double x, void *context);
typedef Slope SlopedFunction(double x, void *context);

// By Gauss-Kronrod, halving where needed. Split the range yourself at a known kink.
double solve_integral(Integrand *function, void *context, double low, double high);
// Where a function that rises over [low, high] reaches `level`, or the end that is nearest to it.
// Newton's method from `guess`, kept within the bracket.
double solve_rising(SlopedFunction *function, void *context, double level, double low, double high,
                    double guess);
