// SR1Acceleration: state feedback from an observer. Newport publishes its keys and nothing of its
// equations, so all of this is assumed. Each cycle, with T the period and w = 2 pi
// ObserverFrequency, a critically damped observer follows the error e and its rate v:
//
//   e' = e + Cv velocity + Ca acceleration + Cj jerk     (the CompensationGain keys)
//   miss = e' - (x + T v);   x += T v + alpha miss;   v += beta miss / T
//   alpha = 1 - p^2,  beta = (1 - p)^2,  p = exp(-w T),  or p = 0 with the observer off
//   output = clamp(notches(KP x + KV v + KI sum(T e') + acceleration) + excitation, limit)
#include "base/numeric.h"
#include "base/portable_math.h"
#include "engine/laws/law_xps.h"
#include "engine/laws/parallel.h"

// Places in Corrector.values, Servo.memory and Servo.constants.
enum { KV = XPS_KEY_COUNT, OBSERVER_HZ, FROM_VELOCITY, FROM_ACCELERATION, FROM_JERK };
enum { INTEGRAL = FILTER_MEMORY, SEEN_ERROR, SEEN_RATE, MEMORY_COUNT };
enum { ALPHA, BETA_PER_S, INTEGRAL_LIMIT };

static double observer_pole(const Corrector *corrector) {
    double frequency_hz = corrector->values[OBSERVER_HZ];
    return frequency_hz > 0 ? portable_exp(-TWO_PI * frequency_hz * corrector->period_s) : 0;
}

// x/e = (alpha + (beta - alpha)/z) / (1 - p/z)^2 and v/e = beta/T (1 - 1/z) / (1 - p/z)^2.
static void feedback(const Corrector *corrector, Transfer *transfer) {
    const double *value = corrector->values;
    Section *section = &transfer->sections[0];
    transfer->period_s = corrector->period_s;
    transfer->count = 1;
    *section = (Section){.a = {1}};
    if (value[XPS_CLOSED] == 0)
        return;
    double p = observer_pole(corrector), alpha = 1 - p * p, beta = square(1 - p);
    double from_rate = value[KV] * beta / corrector->period_s;
    *section = (Section){
        .order = 2,
        .b = {value[XPS_KP] * alpha + from_rate, value[XPS_KP] * (beta - alpha) - from_rate},
        .a = {1, -2 * p, p * p}};
    if (value[XPS_KI] != 0)
        section_add_term(section, (double[]){value[XPS_KI] * corrector->period_s, 0, 0}, 1);
    filters_append(corrector, transfer);
}

static void prepare(Servo *servo) {
    double p = observer_pole(&servo->corrector);
    filters_prepare(servo);
    servo->constants[INTEGRAL_LIMIT] = servo->corrector.limit;
    servo->constants[ALPHA] = 1 - p * p;
    servo->constants[BETA_PER_S] = square(1 - p) / servo->corrector.period_s;
}

static double step_feedback(Servo *servo, const Cycle *cycle) {
    const double *value = servo->corrector.values;
    double *memory = servo->memory, *share = servo->shares;
    double period_s = servo->corrector.period_s, limit = servo->constants[INTEGRAL_LIMIT];
    double error = cycle->error + value[FROM_VELOCITY] * cycle->velocity +
                   value[FROM_ACCELERATION] * cycle->acceleration + value[FROM_JERK] * cycle->jerk;
    double expected = memory[SEEN_ERROR] + period_s * memory[SEEN_RATE], miss = error - expected;
    memory[SEEN_ERROR] = expected + servo->constants[ALPHA] * miss;
    memory[SEEN_RATE] += servo->constants[BETA_PER_S] * miss;
    memory[INTEGRAL] = clamp(memory[INTEGRAL] + value[XPS_KI] * period_s * error, -limit, limit);
    share[SHARE_PROPORTIONAL] = value[XPS_KP] * memory[SEEN_ERROR];
    share[SHARE_INTEGRAL] = memory[INTEGRAL];
    share[SHARE_DERIVATIVE] = value[KV] * memory[SEEN_RATE];
    return share[SHARE_PROPORTIONAL] + share[SHARE_INTEGRAL] + share[SHARE_DERIVATIVE];
}

static double step(Servo *servo, const Cycle *cycle) {
    double back = servo->corrector.values[XPS_CLOSED] != 0 ? step_feedback(servo, cycle) : 0;
    return xps_step_output(servo, back, cycle->acceleration, cycle->excitation);
}

static double hold(Servo *servo, const Cycle *cycle, double load) {
    const Corrector *corrector = &servo->corrector;
    servo->memory[SEEN_ERROR] = cycle->error;
    if (corrector->values[XPS_CLOSED] != 0 && corrector->values[XPS_KI] != 0)
        servo->memory[INTEGRAL] = clamp(load, -corrector->limit, corrector->limit);
    return filters_hold(servo, servo->memory[INTEGRAL]);
}

static const Assumption ASSUMPTIONS[] = {
    {"ObserverForm", "critically damped, on the following error and its rate"},
    {"CompensationGainAction", "each adds its share of the setpoint's motion to the error"},
    {0},
};

const Law LAW_SR1 = {
    XPS_FILTERS,
    .name = "SR1Acceleration",
    .drive = DRIVE_ACCELERATION,
    .output_unit = "units/s²",
    .limit_key = "AccelerationLimit",
    .keys = LAW_KEYS(XPS_KEYS, "KV", "ObserverFrequency", "CompensationGainVelocity",
                     "CompensationGainAcceleration", "CompensationGainJerk"),
    .feedback = feedback,
    .prepare = prepare,
    .step = step,
    .hold = hold,
    .objection = filters_objection,
    .memory_count = MEMORY_COUNT,
    .integral_place = INTEGRAL,
    .gains = LAW_KEYS("KP", "KI", "KV"),
    .shapes = LAW_KEYS(XPS_NOTCH_KEYS, "ObserverFrequency", "CompensationGainVelocity",
                       "CompensationGainAcceleration", "CompensationGainJerk"),
    .rivals =
        CONVENTION_FEEDFORWARD_AFTER_NOTCHES | CONVENTIONS_OF_NOTCHES | CONVENTIONS_OF_GATHERING,
    .assumptions = ASSUMPTIONS,
};
