#include "loop/manual_rule.h"

#include "base/numeric.h"

#define RECOMMENDED_DERIVATIVE_HZ 5000

double manual_time_constant_s(Drive drive) {
    switch (drive) {
    case DRIVE_VELOCITY:
        return 0.016;
    case DRIVE_VOLTAGE:
        return 0.012;
    case DRIVE_POSITION:
        return 0.080;
    default:
        return 0.005;
    }
}

// PI on gain / s. The closed loop's denominator is tau^2 s^2 + 2 zeta tau s + 1.
static ManualGains gains_for_integrator(double tau, double gain) {
    return (ManualGains){.kp = 2 * MANUAL_DAMPING / tau / gain,
                         .ki = 1 / square(tau) / gain,
                         .velocity_feedforward = 1 / gain};
}

// PID on gain / (s^2 + drag s). The denominator is (tau s + 1)(tau^2 s^2 + 2 zeta tau s + 1).
// Where the drag alone damps more than that asks for, KD would be negative and is left at 0.
static ManualGains gains_for_inertia(double tau, double gain, double drag_per_s) {
    double middle = 1 + 2 * MANUAL_DAMPING;
    return (ManualGains){.kp = middle / square(tau) / gain,
                         .ki = 1 / (square(tau) * tau) / gain,
                         .kd = fmax(0, middle / tau - drag_per_s) / gain,
                         .derivative_hz = RECOMMENDED_DERIVATIVE_HZ,
                         .velocity_feedforward = drag_per_s / gain,
                         .acceleration_feedforward = 1 / gain};
}

ManualGains manual_gains(Drive drive, double time_constant_s, double gain, double drag_per_s) {
    switch (drive) {
    case DRIVE_VELOCITY:
        return gains_for_integrator(time_constant_s, drag_per_s > 0 ? gain / drag_per_s : gain);
    case DRIVE_POSITION:
        return (ManualGains){.ki = 1 / time_constant_s / gain};
    default:
        return gains_for_inertia(time_constant_s, gain, drag_per_s);
    }
}
