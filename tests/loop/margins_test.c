#include "base/numeric.h"
#include "loop/margins.h"
#include "support/support.h"

static Transfer gain_only(double period_s, double gain) {
    return (Transfer){period_s, 1, {{.b = {gain}, .a = {1}}}};
}

// 2/(s^3 + 3 s^2 + 2 s) = 1/(s (s + 1) (1 + s/2))
static const Plant THIRD_ORDER = {.period_s = 0.05, .gain = 1, .drag_per_s = 1, .lag_hz = 1 / PI};

Test(margins, the_textbook_third_order_loop) {
    Transfer unity = gain_only(0.05, 1);
    Margins margins = loop_margins(&THIRD_ORDER, &unity);
    CHECK(margins.stable && margins.crossover_count == 1 && isnan(margins.gain_margin_down_db));
    CHECK_NEAR(pow(10, margins.gain_margin_up_db / 20), 2.793, 5e-4);
    CHECK_NEAR(TWO_PI * margins.gain_margin_up_hz, 1.364, 5e-4);
    CHECK_NEAR(margins.phase_margin_deg, 31.54, 5e-3);
    CHECK_NEAR(TWO_PI * margins.crossover_hz, 0.749, 5e-4);
    CHECK(isinf(margins.disturbance_error));
}

Test(margins, stability_ends_at_the_gain_margin) {
    Transfer below = gain_only(0.05, 2.79), above = gain_only(0.05, 2.796);
    CHECK(loop_margins(&THIRD_ORDER, &below).stable);
    CHECK(!loop_margins(&THIRD_ORDER, &above).stable);
}

Test(margins, a_small_peak_does_not_pass_for_stability) {
    Transfer huge = gain_only(0.05, 3000);
    Margins margins = loop_margins(&THIRD_ORDER, &huge);
    CHECK(margins.ms < 1.5 && margins.mt < 1.5 && !margins.stable && margins.phase_margin_deg < 0);
}

Test(margins, disturbance_error_of_a_pid_on_a_mass_has_its_closed_form) {
    // The 2-norm of 1/(s^3 + kd s^2 + kp s + ki) is the root of kd / (2 ki (kd kp - ki)).
    double t = 1e-5, kp = 1400, ki = 8000, kd = 70;
    Plant mass = {.period_s = t, .gain = 1};
    Transfer pid = {t, 1, {{2, {kp + ki * t + kd / t, -kp - 2 * kd / t, kd / t}, {1, -1}}}};
    Margins margins = loop_margins(&mass, &pid);
    CHECK(margins.stable);
    CHECK_RELATIVE(margins.disturbance_error, sqrt(kd / (2 * ki * (kd * kp - ki))), 1e-3);
    CHECK_NEAR(margins.gain_margin_down_db, decibels(kd * kp / ki), 0.02);
}

Test(margins, a_resonance_above_unity_adds_two_crossovers) {
    Plant plant = {.period_s = 1e-4,
                   .gain = 1000,
                   .drag_per_s = 1000,
                   .mode_count = 1,
                   .modes = {{100, 0.0005, 98, 0.0005}}};
    Transfer gain = gain_only(1e-4, 60);
    CHECK(loop_margins(&plant, &gain).crossover_count == 3);
}
