#include "tune/feedforward.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "tune/knobs.h"

static const double LARGEST_DOUBT = 0.05, LARGEST_FRICTION_DOUBT = 0.15, WORTH_A_CHANGE = 0.01;

// A plant from a file has no standard errors, and is taken at its word.
static double if_known(Estimate estimate) {
    return estimate.std > LARGEST_DOUBT * fabs(estimate.value) ? NAN : estimate.value;
}

BodySummary body_summary(const Identification *plants, size_t count) {
    BodySummary body = {.first_mode_hz = NAN};
    for (const Identification *one = plants; one < plants + count; one++) {
        const Plant *plant = &one->known.plant;
        double share = one->known.model_misses ? NAN : 1 / (double)count;
        body.inertia += share * if_known(one->body.inertia);
        body.viscous += share * if_known(one->body.viscous);
        body.coulomb += (plant->coulomb > 0 &&
                                 !(one->body.coulomb.std > LARGEST_FRICTION_DOUBT * plant->coulomb)
                             ? plant->coulomb
                             : NAN) /
                        (double)count;
        body.offset += plant->offset / (double)count;
        body.lag_s += (plant->period_s / 2 + plant->delay_s +
                       (plant->lag_hz > 0 ? 1 / (TWO_PI * plant->lag_hz) : 0)) /
                      (double)count;
        for (size_t i = 0; i < plant->mode_count; i++)
            if (plant->modes[i].damping < RESONANT_DAMPING)
                body.first_mode_hz = fmin(body.first_mode_hz, plant->modes[i].frequency_hz);
    }
    return body;
}

static void propose(Corrector *corrector, const char *const *kept, const char *key, double value) {
    if (!key_is_kept(kept, key) &&
        fabs(corrector_value(corrector, key) - value) > WORTH_A_CHANGE * fabs(value))
        corrector_set(corrector, key, round_to_digits(value, 4));
}

// The output that a motion needs is inertia a + viscous v + coulomb sign(v) + offset.
void feedforward_set(const BodySummary *body, const char *const *kept, Corrector *corrector) {
    propose(corrector, kept, "KFeedForwardAcceleration", body->inertia);
    propose(corrector, kept, "KFeedForwardVelocity", body->viscous);
    propose(corrector, kept, "KFeedForwardVelocityOpenLoop", body->viscous);
    propose(corrector, kept, "Friction", body->coulomb);
    if (body->coulomb > fabs(body->offset)) {
        propose(corrector, kept, "FRP", body->offset + body->coulomb);
        propose(corrector, kept, "FRN", body->offset - body->coulomb);
    }
}

double scaling_correction(const BodySummary *body, Drive drive) {
    return drive == DRIVE_ACCELERATION ? 1 / body->inertia
           : drive == DRIVE_VELOCITY   ? 1 / body->viscous
                                       : NAN;
}

// SGamma's jerk is a triangle, two boxes of half the jerk time: its spectrum is 0 at 2 k / that
// time.
double quiet_jerk_time_s(double mode_hz, double least_s) {
    return fmax(1, ceil(least_s * mode_hz / 2 - 1e-6)) * 2 / mode_hz;
}

double notch_lag_s(const Corrector *corrector) {
    static const double SLOW_HZ = 0.1;
    Transfer transfer;
    corrector->law->feedback(corrector, &transfer);
    if (corrector->conventions & CONVENTION_FEEDFORWARD_AFTER_NOTCHES)
        return 0;
    double complex notches = 1,
                   step_back = portable_phasor(-TWO_PI * SLOW_HZ * corrector->period_s);
    for (size_t i = 1; i < transfer.count; i++)
        notches *= section_at(&transfer.sections[i], step_back);
    return -cimag(notches) / (TWO_PI * SLOW_HZ);
}
