// The Nanomotion XCD. Its manual names the mechanisms but gives no equations, so their order and
// form are assumed. Each cycle of 50 us:
//
//   1. Once the profile has ended, an error within DZMIN turns the drive off. After BLOUT cycles,
//      an error beyond DZMAX turns it on again.
//   2. When the stage sets off in a direction, the integrator is preset to FRP or FRN.
//   3. The cascade of KP, KV and KI, with the integrator limited to LI. The profile's velocity is
//      fed forward until the setpoint is within ZFF of the target.
//   4. output = clamp(biquads(drive) + DOFFS + excitation, DOL)
#include "base/numeric.h"
#include "engine/laws/law_cascade.h"

// Places in Corrector.values and in Servo.memory.
enum { LI = CASCADE_KEY_COUNT, FRP, FRN, ZFF, DZMIN, DZMAX, BLOUT, DOFFS, FILTERS };
enum { DIRECTION = CASCADE_MEMORY_COUNT, CYCLES_PARKED };

static bool is_parked(const Servo *servo, const Cycle *cycle) {
    const double *value = servo->corrector.values;
    double parked = servo->memory[CYCLES_PARKED],
           distance = fabs(cycle->error) * (1 - THRESHOLD_SLACK);
    if (!(value[DZMIN] > 0) || !cycle_at_rest(cycle))
        return false;
    return distance <= value[DZMIN] ||
           (parked > 0 && (parked <= value[BLOUT] || distance <= value[DZMAX]));
}

// The drive is off, and starts afresh when it is next needed.
static void park(Servo *servo, const Cycle *cycle) {
    for (size_t i = 0; i <= CASCADE_INTEGRAL; i++)
        servo->memory[i] = 0;
    for (size_t i = 0; i < SHARE_COUNT; i++)
        servo->shares[i] = 0;
    servo->memory[CASCADE_LAST_ERROR] = cycle->error;
    servo->memory[CASCADE_LAST_SETPOINT] = cycle->setpoint;
    servo->memory[DIRECTION] = 0;
    servo->memory[CYCLES_PARKED]++;
}

// The stage sets off when the profile starts or turns, and when it leaves the dead zone.
static void preset_integral(Servo *servo, const Cycle *cycle) {
    const double *value = servo->corrector.values;
    double *memory = servo->memory, direction = sign_of(cycle->velocity);
    if (memory[CYCLES_PARKED] > 0 && cycle_at_rest(cycle))
        direction = sign_of(cycle->error);
    double preset = direction > 0 ? value[FRP] : -fabs(value[FRN]);
    if (direction != 0 && direction != memory[DIRECTION] && preset != 0)
        memory[CASCADE_INTEGRAL] = preset;
    memory[DIRECTION] = direction;
    memory[CYCLES_PARKED] = 0;
}

static double step_drive(Servo *servo, const Cycle *cycle) {
    const double *value = servo->corrector.values;
    preset_integral(servo, cycle);
    // A motion with no end, such as a jog, has its setpoint for a target.
    double remaining = fabs(cycle->target - cycle->setpoint);
    bool braking = remaining > 0 && remaining < value[ZFF];
    double drive = cascade_step(servo, cycle, braking ? 0 : cycle->velocity, value[LI]);
    return filters_step(servo, drive) + value[DOFFS];
}

static double step(Servo *servo, const Cycle *cycle) {
    double drive = 0;
    if (is_parked(servo, cycle))
        park(servo, cycle);
    else
        drive = step_drive(servo, cycle);
    return clamp(drive + cycle->excitation, -servo->corrector.limit, servo->corrector.limit);
}

static double hold(Servo *servo, const Cycle *cycle, double load) {
    const double *value = servo->corrector.values;
    servo->memory[CYCLES_PARKED] = load == 0 ? value[BLOUT] + 1 : 0;
    if (is_parked(servo, cycle)) {
        park(servo, cycle);
        return 0;
    }
    servo->memory[CYCLES_PARKED] = 0;
    servo->memory[DIRECTION] = sign_of(cycle->velocity);
    double drive = cascade_hold(servo, cycle, load - value[DOFFS], value[LI]);
    return filters_hold(servo, drive) + value[DOFFS];
}

static const char *objection(const Corrector *corrector, const char **key) {
    const char *reason = filters_objection(corrector, key);
    if (reason)
        return reason;
    *key = "LI";
    return corrector->values[LI] < 0 ? "must not be negative" : NULL;
}

static const Assumption ASSUMPTIONS[] = {
    {"LoopForm",
     "KV (1 + KI/s) of KP error + profile velocity - encoder velocity, then the biquads"},
    {"FrictionPreset", "FRP or -|FRN| replaces the integral when the stage sets off; 0 is off"},
    {"ZeroFeedforward", "the profile velocity is dropped while the setpoint is within ZFF"},
    {"DeadZoneAction", "after the profile only; it clears the integral and the biquads"},
    {"OffsetAction", "DOFFS is added after the biquads, outside the dead zone"},
    {0},
};

const Law LAW_XCD = {
    .name = "XCD",
    .drive = DRIVE_VOLTAGE,
    .output_unit = "%",
    .limit_key = "DOL",
    .keys = LAW_KEYS("KP", "KV", "KI", "LI", "FRP", "FRN", "ZFF", "DZMIN", "DZMAX", "BLOUT",
                     "DOFFS", "EnableBiquad1", "BQB0", "BQB1", "BQB2", "BQA1", "BQA2",
                     "EnableBiquad2", "BQ2B0", "BQ2B1", "BQ2B2", "BQ2A1", "BQ2A2"),
    .filters = {{FILTER_BIQUAD_LOWPASS, FILTERS}, {FILTER_BIQUAD_NOTCH, FILTERS + BIQUAD_VALUES}},
    .feedback = cascade_feedback,
    .prepare = filters_prepare,
    .step = step,
    .hold = hold,
    .objection = objection,
    .memory_count = CASCADE_SIGNAL_COUNT,
    .integral_place = CASCADE_INTEGRAL,
    .gains = LAW_KEYS("KP", "KV", "KI"),
    .shapes = LAW_KEYS("FRP", "FRN", "LI", "DOFFS"),
    .rivals = CONVENTIONS_OF_GATHERING,
    .fixed_period_s = 50e-6,
    .trapezoid_moves = true,
    .velocity_key = "VEL",
    .acceleration_key = "ACC",
    .fatal_error_key = "PEL",
    .assumptions = ASSUMPTIONS,
};
