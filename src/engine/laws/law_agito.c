// Agito's loops, in physical units because the firmware's integer scale is not published:
//
//   VelRef = PosGain PosErr + dPosRef VelTrackFact / 1024
//   CurrRef = clamp(notch(VelocityKP (1 + VelocityKI/s) (VelRef - velocity)) + excitation, limit)
#include "base/numeric.h"
#include "engine/laws/law_cascade.h"

// Places in Corrector.values and Servo.constants.
enum { TRACKING = CASCADE_KEY_COUNT, FILTERS };
enum { INTEGRAL_LIMIT };
static const double FULL_TRACKING = 1024;

static void prepare(Servo *servo) {
    filters_prepare(servo);
    servo->constants[INTEGRAL_LIMIT] = servo->corrector.limit;
}

static double step(Servo *servo, const Cycle *cycle) {
    double limit = servo->corrector.limit;
    double forward = cycle->velocity * servo->corrector.values[TRACKING] / FULL_TRACKING;
    double drive = cascade_step(servo, cycle, forward, servo->constants[INTEGRAL_LIMIT]);
    return clamp(filters_step(servo, drive) + cycle->excitation, -limit, limit);
}

static double hold(Servo *servo, const Cycle *cycle, double load) {
    double drive = cascade_hold(servo, cycle, load, servo->corrector.limit);
    return filters_hold(servo, drive);
}

static const Assumption ASSUMPTIONS[] = {
    {"LoopForm", "VelocityKP (1 + VelocityKI/s) of the velocity error, then one notch"},
    {"GainScale", "physical units; the firmware's integer scale is not published"},
    {0},
};

const Law LAW_AGITO = {
    .name = "Agito",
    .drive = DRIVE_FORCE,
    .output_unit = "CurrRef",
    .limit_key = "CurrentLimit",
    .keys = LAW_KEYS("PosGain", "VelocityKP", "VelocityKI", "VelTrackFact", "NotchFrequency1",
                     "NotchBandwidth1", "NotchGain1"),
    .filters = {{FILTER_NOTCH, FILTERS}},
    .feedback = cascade_feedback,
    .prepare = prepare,
    .step = step,
    .hold = hold,
    .objection = filters_objection,
    .memory_count = CASCADE_SIGNAL_COUNT,
    .integral_place = CASCADE_INTEGRAL,
    .gains = LAW_KEYS("PosGain", "VelocityKP", "VelocityKI"),
    .shapes = LAW_KEYS("VelTrackFact", "NotchFrequency1", "NotchBandwidth1", "NotchGain1"),
    .rivals = CONVENTION_NUMERATOR_BANDWIDTH | CONVENTIONS_OF_GATHERING,
    .fixed_period_s = 1.0 / 16384,
    .trapezoid_moves = true,
    .assumptions = ASSUMPTIONS,
};
