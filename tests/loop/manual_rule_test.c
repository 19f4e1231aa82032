#include "loop/manual_rule.h"

#include "support/support.h"

static ManualGains worked_example(Drive drive) {
    return manual_gains(drive, manual_time_constant_s(drive), 1, 0);
}

Test(manual_rule, the_worked_gains_come_out) {
    ManualGains velocity = worked_example(DRIVE_VELOCITY);
    CHECK_RELATIVE(velocity.kp, 156.25, 1e-12);
    CHECK_RELATIVE(velocity.ki, 3906.25, 1e-12);
    CHECK(velocity.kd == 0 && velocity.velocity_feedforward == 1);

    ManualGains acceleration = worked_example(DRIVE_ACCELERATION);
    CHECK_RELATIVE(acceleration.kp, 1.4e5, 1e-12);
    CHECK_RELATIVE(acceleration.ki, 8e6, 1e-12);
    CHECK_RELATIVE(acceleration.kd, 700.0, 1e-12);

    ManualGains position = worked_example(DRIVE_POSITION);
    CHECK_RELATIVE(position.ki, 12.5, 1e-12);
    CHECK(position.kp == 0);
}

// The manual states these in the motor's terms: emf = 60 G Kv and the mechanical time constant.
Test(manual_rule, voltage_gains_match_the_formulas_in_motor_terms) {
    double emf = 0.36, tau_m = 0.02, tau = 0.01, cube = tau * tau * tau;
    ManualGains gains = manual_gains(DRIVE_VOLTAGE, tau, 1 / (emf * tau_m), 1 / tau_m);
    CHECK_RELATIVE(gains.kp, 3.5 * tau * emf * tau_m / cube, 1e-12);
    CHECK_RELATIVE(gains.ki, emf * tau_m / cube, 1e-12);
    CHECK_RELATIVE(gains.kd, (3.5 * tau * tau * tau_m - cube) / cube * emf, 1e-12);
    CHECK_RELATIVE(gains.velocity_feedforward, emf, 1e-12);
}

Test(manual_rule, a_well_damped_motor_gets_no_negative_kd) {
    CHECK(manual_gains(DRIVE_VOLTAGE, 0.012, 1000, 1000).kd == 0);
}
