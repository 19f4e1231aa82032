#include "configure/formula.h"

#include "support/support.h"

#include <math.h>

static double lookup(void *context, const char *name) {
    (void)context;
    return text_same(name, "e") ? -2 : text_same(name, "Kt") ? 0.5 : NAN;
}

static double value(const char *formula) {
    return formula_value(formula, (FormulaNames){lookup, NULL});
}

Test(formula, precedence_and_functions) {
    CHECK(value("1 + 2 * 3^2 / (4 - 1) - 1") == 6);
    CHECK(value("8 / 4 / 2") == 1 && value("e^3") == -8 && value("max(-10, e)") == -2);
    CHECK(value("min(sqrt(16), ceil(Kt), floor(2.5))") == 1);
    CHECK(value("step_down(59, 25, 50, 60)") == 50 && value("step_down(3, 25, 50)") == 25);
    CHECK(value("step_up(5, 1, 5, 9)") == 5 && value("step_up(99, 1, 5, 9)") == 9);
}

Test(formula, a_missing_name_or_a_slip_gives_nan) {
    CHECK(isnan(value("min(1, Unknown)")) && isnan(value("max(Unknown, 1)")));
    CHECK(isnan(value("(1 + 2")) && isnan(value("1 +")) && isnan(value("cos(1)")));
}

Test(formula, numbers_replace_names_and_nothing_else) {
    CHECK_CONTAINS(
        formula_with_numbers(test_arena(), "min(1e-3 * e, pi / Kt)", (FormulaNames){lookup, NULL}),
        "min(1e-3 * (-2), pi / 0.5)");
}
