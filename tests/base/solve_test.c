#include "base/solve.h"

#include "support/support.h"

#include <math.h>

static double hill(double x, void *context) {
    (void)context;
    return 1 / (1 + 400 * x * x);
}

static Slope cube(double x, void *context) {
    (void)context;
    return (Slope){x * x * x, 3 * x * x};
}

Test(solve, integrates_a_narrow_hill) {
    CHECK_NEAR(solve_integral(hill, NULL, -1, 3), (atan(20) + atan(60)) / 20, 1e-13);
}

Test(solve, inverts_from_a_flat_start_and_stops_at_the_ends) {
    CHECK_NEAR(solve_rising(cube, NULL, 2, 0, 10, 0), cbrt(2), 1e-13);
    CHECK_NEAR(solve_rising(cube, NULL, 2000, 0, 10, 1), 10, 1e-13);
    CHECK_NEAR(solve_rising(cube, NULL, -1, 0, 10, 1), 0, 1e-13);
}
