#include "engine/motion/contour.h"

#include "base/numeric.h"
#include "base/random.h"
#include "support/support.h"

enum { POINTS = 4001 };

// The stage runs a circle of radius 10 late, and by the given distances inside it.
static double *errors_on_circle(double lag_rad, const double *inside) {
    double *x[4];
    for (size_t i = 0; i < COUNT_OF(x); i++)
        x[i] = NEW(test_arena(), double, POINTS);
    for (size_t i = 0; i < POINTS; i++) {
        double angle = TWO_PI * (double)i / (POINTS - 1);
        x[0][i] = 10 * cos(angle);
        x[1][i] = 10 * sin(angle);
        x[2][i] = (10 - inside[i]) * cos(angle - lag_rad);
        x[3][i] = (10 - inside[i]) * sin(angle - lag_rad);
    }
    return contour_error(test_arena(), (const double *[]){x[0], x[1]},
                         (const double *[]){x[2], x[3]}, 2, POINTS);
}

Test(contour, lag_along_the_path_is_no_error) {
    CHECK_NEAR(array_peak(errors_on_circle(0.3, NEW(test_arena(), double, POINTS)), POINTS), 0,
               4e-6);
}

Test(contour, gives_the_distance_across_the_path) {
    Random *random = random_new(test_arena(), 2);
    double *inside = NEW(test_arena(), double, POINTS);
    for (size_t i = 0; i < POINTS; i++)
        inside[i] = random_normal(random, 0.05);
    const double *errors = errors_on_circle(0.3, inside);
    for (size_t i = 0; i < POINTS; i++)
        CHECK_NEAR(errors[i], fabs(inside[i]), 4e-6);
}

Test(contour, a_cut_corner_and_an_overshot_end_count) {
    const double *planned[] = {(double[]){0, 1, 1, 1}, (double[]){0, 0, 1, 1}};
    const double *measured[] = {(double[]){0, 0.8, 1, 1.3}, (double[]){0, 0.1, 0.5, 1.4}};
    const double *errors = contour_error(test_arena(), planned, measured, 2, 4);
    CHECK(errors[0] == 0 && errors[2] == 0);
    CHECK_NEAR(errors[1], 0.1, 1e-15);
    CHECK_NEAR(errors[3], 0.5, 1e-15);
}
