#include "base/solve.h"

#include <gsl/gsl_integration.h>
#include <math.h>

static const double INTEGRAL_TOLERANCE = 1e-12, ROOT_TOLERANCE = 1e-15;
enum { MOST_HALVINGS = 12, MOST_STEPS = 100 };

// The halves share the tolerance of the whole, so the splitting ends even where they are near 0.
static double integrate(const gsl_function *function, double low, double high, double tolerance,
                        int halvings) {
    double integral = 0, uncertainty = 0, absolute = 0, spread = 0;
    gsl_integration_qk15(function, low, high, &integral, &uncertainty, &absolute, &spread);
    tolerance = fmax(tolerance, INTEGRAL_TOLERANCE * absolute);
    if (!(uncertainty > tolerance) || halvings == MOST_HALVINGS)
        return integral;
    double middle = (low + high) / 2;
    return integrate(function, low, middle, tolerance, halvings + 1) +
           integrate(function, middle, high, tolerance, halvings + 1);
}

double solve_integral(Integrand *function, void *context, double low, double high) {
    return integrate(&(gsl_function){function, context}, low, high, 0, 0);
}

double solve_rising(SlopedFunction *function, void *context, double level, double low, double high,
                    double guess) {
    double tolerance = ROOT_TOLERANCE * fmax(fabs(low), fabs(high));
    double x = guess >= low && guess <= high ? guess : (low + high) / 2;
    for (int step = 0; step < MOST_STEPS && high - low > tolerance; step++) {
        Slope here = function(x, context);
        double correction = (level - here.value) / here.slope;
        if (here.value == level || fabs(correction) <= tolerance)
            break;
        if (here.value < level)
            low = x;
        else
            high = x;
        x = x + correction > low && x + correction < high ? x + correction : (low + high) / 2;
    }
    return x;
}
