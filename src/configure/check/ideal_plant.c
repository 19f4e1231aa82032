#include "configure/check/ideal_plant.h"

#include "base/numeric.h"
#include "loop/manual_rule.h"
#include "loop/poles.h"

// A plant must have some lag; this much of a servo cycle stands for none.
#define NEGLIGIBLE_LAG_CYCLES 0.01
// The slowest velocity loop that the manual recommends.
#define SLOW_DRIVER_HZ 100.0
// Two estimates of a motor's inertia agree when they are within this factor.
#define RULE_TOLERANCE 1.4

static Plant driver_with_lag(const Corrector *corrector, double lag_hz) {
    double period_s = corrector->period_s;
    if (corrector->law->drive == DRIVE_POSITION)
        return (Plant){.period_s = period_s, .body = BODY_STIFF, .gain = 1, .lag_hz = lag_hz};
    return (Plant){.period_s = period_s, .gain = TWO_PI * lag_hz, .drag_per_s = TWO_PI * lag_hz};
}

static Plant motor(const Corrector *corrector, double time_constant_s) {
    double emf = corrector_value(corrector, "KFeedForwardVelocity");
    return (Plant){.period_s = corrector->period_s,
                   .gain = 1 / (emf * time_constant_s),
                   .drag_per_s = 1 / time_constant_s};
}

// The manual's rule gives KI = m / tau^3, KP = 3.5 tau KI and KD = 3.5 m / tau - Kv for the motor
// 1 / (m s^2 + Kv s). Where KI and KD tell of the same m, the gains were made so, and m is more to
// be trusted than KFeedForwardAcceleration: the manual's formula for that is off by 2 pi G, and
// Newport's own stages follow it.
static double volts_per_acceleration(const Corrector *corrector) {
    double middle = 1 + 2 * MANUAL_DAMPING, ki = corrector_value(corrector, "KI");
    double tau = corrector_value(corrector, "KP") / (middle * ki);
    double damping =
        corrector_value(corrector, "KD") + corrector_value(corrector, "KFeedForwardVelocity");
    double from_ki = ki * square(tau) * tau, from_kd = damping * tau / middle;
    bool agree = from_ki < RULE_TOLERANCE * from_kd && from_kd < RULE_TOLERANCE * from_ki;
    double stated = corrector_value(corrector, "KFeedForwardAcceleration");
    bool contradicted = from_ki > RULE_TOLERANCE * stated || stated > RULE_TOLERANCE * from_ki;
    return agree && contradicted ? from_ki : stated;
}

bool ideal_plant(const Corrector *corrector, Plant *plant) {
    double negligible_s = NEGLIGIBLE_LAG_CYCLES * corrector->period_s;
    double time_constant_s =
        volts_per_acceleration(corrector) / corrector_value(corrector, "KFeedForwardVelocity");
    switch (corrector->law->drive) {
    case DRIVE_VELOCITY:
    case DRIVE_POSITION:
        *plant = driver_with_lag(corrector, 1 / (TWO_PI * negligible_s));
        return true;
    case DRIVE_VOLTAGE:
        *plant = motor(corrector, time_constant_s);
        return isfinite(time_constant_s) && time_constant_s > negligible_s;
    default:
        *plant = (Plant){.period_s = corrector->period_s, .gain = 1};
        return true;
    }
}

LikelyPlants likely_plants(const Corrector *corrector) {
    static const double TIME_CONSTANTS_S[LIKELY_PLANTS] = {0.001, 0.003, 0.01, 0.03, 0.1, 0.3};
    LikelyPlants likely = {0};
    Drive drive = corrector->law->drive;
    if (drive == DRIVE_VELOCITY || drive == DRIVE_POSITION)
        likely.plants[likely.count++] = driver_with_lag(corrector, SLOW_DRIVER_HZ);
    else if (drive != DRIVE_VOLTAGE)
        ideal_plant(corrector, &likely.plants[likely.count++]);
    else if (corrector_value(corrector, "KFeedForwardVelocity") > 0)
        for (; likely.count < LIKELY_PLANTS; likely.count++)
            likely.plants[likely.count] = motor(corrector, TIME_CONSTANTS_S[likely.count]);
    return likely;
}

bool unstable_on_likely_plants(const Corrector *corrector) {
    LikelyPlants likely = likely_plants(corrector);
    Transfer transfer;
    corrector->law->feedback(corrector, &transfer);
    Arena scratch = {0};
    bool stable = false;
    for (size_t i = 0; i < likely.count && !stable; i++) {
        ClosedLoopPoles poles = closed_loop_poles(&scratch, &likely.plants[i], &transfer);
        stable = poles_are_stable(&poles);
    }
    arena_free(&scratch);
    return likely.count > 0 && !stable;
}
