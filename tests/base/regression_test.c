#include "base/numeric.h"
#include "base/regression.h"
#include "support/support.h"

Test(regression, a_line_has_the_textbook_standard_errors) {
    // y = 2 + 3 x with residuals + - - +, which no line can absorb; 1000 rows span several blocks.
    Regression *regression = regression_new(test_arena(), 2);
    double spread = 0;
    for (int i = 0; i < 1000; i++) {
        regression_add(regression, (double[]){1, i}, 2 + 3.0 * i + ((i + 1) & 2 ? -0.5 : 0.5));
        spread += square(i - 499.5);
    }
    RegressionFit fit;
    CHECK(regression_solve(regression, &fit));
    CHECK_NEAR(fit.value[0], 2, 1e-10);
    CHECK_NEAR(fit.value[1], 3, 1e-12);
    CHECK_NEAR(fit.residual_squares, 250, 1e-8);
    CHECK_RELATIVE(fit.std[1], sqrt(250.0 / 998 / spread), 1e-9);
}

Test(regression, terms_that_the_data_cannot_part_have_no_standard_error) {
    Regression *regression = regression_new(test_arena(), 3);
    for (int i = 0; i < 10; i++)
        regression_add(regression, (double[]){1, i, 2.0 * i}, 1 + i + 0.1 * (i % 2));
    RegressionFit fit;
    CHECK(regression_solve(regression, &fit));
    CHECK(fit.rank == 2 && isfinite(fit.std[0]) && isinf(fit.std[1]) && isinf(fit.std[2]));
}

Test(regression, refuses_no_rows_and_values_that_are_not_finite) {
    Regression *regression = regression_new(test_arena(), 1);
    RegressionFit fit;
    CHECK(!regression_solve(regression, &fit));
    regression_add(regression, (double[]){1}, NAN);
    CHECK(!regression_solve(regression, &fit));
}
