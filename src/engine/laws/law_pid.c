// The XPS correctors built on its PID. Each cycle, in this order:
//
//   e  = the following error, or 0 inside the dead band once the profile has ended
//   K' = K (1 + GK KForm / (|target - position| + KForm))
//   I  = clamp((1 - T/IntegrationTime) I + KI' T e, KS limit)
//   D  = KD' lowpass((e - last e) / T)
//   output = clamp(notches(KP' e + I + D + feedforward) + excitation, limit)
//
// They differ in their feedforward alone; PIPosition also lacks D, KS and the variable gains.
#include "base/numeric.h"
#include "engine/laws/law_xps.h"
#include "engine/laws/parallel.h"

// Places in Corrector.values. Those that a law has no key for hold 0.
#define PI_KEYS XPS_KEYS, "IntegrationTime", "DeadBandThreshold"
#define PID_KEYS                                                                                   \
    PI_KEYS, "KD", "KS", "DerivativeFilterCutOffFrequency", "GKP", "GKI", "GKD", "KForm"
enum { INTEGRATION_TIME = XPS_KEY_COUNT, DEAD_BAND, KD, KS, CUTOFF, GKP, GKI, GKD, KFORM, OWN };

// Places in Servo.filters, Servo.memory and Servo.constants.
enum { DERIVATIVE_FILTER = LAW_MAX_FILTERS };
enum { INTEGRAL = FILTER_MEMORY, LAST_ERROR, DERIVATIVE_MEMORY, MEMORY_COUNT };
enum {
    LEAK,
    SUM_OF_NOW,
    SUM_OF_LAST,
    INTEGRAL_LIMIT,
    RATE_HZ,
    FROM_POSITION,
    FROM_VELOCITY,
    FROM_ACCELERATION,
    FROM_JERK,
    FROM_DIRECTION
};

// I = leak I + now e + last (the e before)
typedef struct {
    double leak, now, last;
} Integrator;

static Integrator integrator_of(const Corrector *corrector) {
    double gain = corrector->values[XPS_KI] * corrector->period_s;
    double late = corrector->conventions & CONVENTION_LATE_INTEGRAL        ? 1
                  : corrector->conventions & CONVENTION_TRAPEZOID_INTEGRAL ? 0.5
                                                                           : 0;
    double time_s = corrector->values[INTEGRATION_TIME];
    return (Integrator){.leak = time_s > corrector->period_s ? 1 - corrector->period_s / time_s : 0,
                        .now = gain * (1 - late),
                        .last = gain * late};
}

static Biquad derivative_filter_of(const Corrector *corrector) {
    double cutoff_hz = corrector->values[CUTOFF];
    if (corrector->conventions & CONVENTION_EXPONENTIAL_DERIVATIVE)
        return biquad_exponential_lowpass(cutoff_hz, corrector->period_s);
    if (corrector->conventions & CONVENTION_EULER_DERIVATIVE)
        return biquad_euler_lowpass(cutoff_hz, corrector->period_s);
    return biquad_lowpass(cutoff_hz, corrector->period_s);
}

// A term whose gain is 0 is left out, so that it adds no pole for a zero to cancel.
static void feedback(const Corrector *corrector, Transfer *transfer) {
    const double *value = corrector->values;
    double nearness = value[KFORM] > 0;
    Section *pid = &transfer->sections[0];
    transfer->period_s = corrector->period_s;
    transfer->count = 1;
    *pid = (Section){.a = {1}};
    if (value[XPS_CLOSED] == 0)
        return;
    pid->b[0] = value[XPS_KP] * (1 + value[GKP] * nearness);
    double boost = 1 + value[GKI] * nearness;
    if (value[XPS_KI] * boost != 0) {
        Integrator sum = integrator_of(corrector);
        section_add_term(pid, (double[]){boost * sum.now, boost * sum.last, 0}, sum.leak);
    }
    double kd = value[KD] * (1 + value[GKD] * nearness) / corrector->period_s;
    if (kd != 0) {
        Biquad f = derivative_filter_of(corrector);
        section_add_term(pid, (double[]){kd * f.b0, kd * (f.b1 - f.b0), -kd * f.b1}, -f.a1);
    }
    filters_append(corrector, transfer);
}

static void prepare_feedback(Servo *servo) {
    const Corrector *corrector = &servo->corrector;
    Integrator sum = integrator_of(corrector);
    filters_prepare(servo);
    servo->filters[DERIVATIVE_FILTER] = derivative_filter_of(corrector);
    servo->constants[LEAK] = sum.leak;
    servo->constants[SUM_OF_NOW] = sum.now;
    servo->constants[SUM_OF_LAST] = sum.last;
    servo->constants[INTEGRAL_LIMIT] =
        isfinite(corrector->limit) ? corrector->values[KS] * corrector->limit : INFINITY;
    servo->constants[RATE_HZ] = 1 / corrector->period_s;
}

// In open loop the feedforward has a gain of 1, or the one given for that purpose.
static void prepare_velocity(Servo *servo) {
    const double *value = servo->corrector.values;
    prepare_feedback(servo);
    servo->constants[FROM_VELOCITY] = value[XPS_CLOSED] != 0 ? value[OWN] : 1;
}

static void prepare_acceleration(Servo *servo) {
    const double *value = servo->corrector.values;
    prepare_feedback(servo);
    servo->constants[FROM_ACCELERATION] = value[XPS_CLOSED] != 0 ? value[OWN] : 1;
    servo->constants[FROM_JERK] = value[XPS_CLOSED] != 0 ? value[OWN + 1] : 0;
}

static void prepare_voltage(Servo *servo) {
    const double *value = servo->corrector.values;
    prepare_feedback(servo);
    if (value[XPS_CLOSED] == 0) {
        servo->constants[FROM_VELOCITY] = value[OWN + 3];
        return;
    }
    servo->constants[FROM_VELOCITY] = value[OWN];
    servo->constants[FROM_ACCELERATION] = value[OWN + 1];
    servo->constants[FROM_DIRECTION] = value[OWN + 2];
}

static void prepare_position(Servo *servo) {
    prepare_feedback(servo);
    servo->constants[FROM_POSITION] = 1;
}

static double step_integral(Servo *servo, double error, double boost) {
    const double *constant = servo->constants;
    double *memory = servo->memory, limit = constant[INTEGRAL_LIMIT];
    double added = constant[SUM_OF_NOW] * error + constant[SUM_OF_LAST] * memory[LAST_ERROR];
    double kept = constant[LEAK] * memory[INTEGRAL];
    if (servo->corrector.conventions & CONVENTION_KI_AFTER_SUM) {
        double sum_limit = boost != 0 ? limit / fabs(boost) : limit;
        memory[INTEGRAL] = clamp(kept + added, -sum_limit, sum_limit);
        return boost * memory[INTEGRAL];
    }
    memory[INTEGRAL] = clamp(kept + boost * added, -limit, limit);
    return memory[INTEGRAL];
}

static double step_feedback(Servo *servo, const Cycle *cycle) {
    const double *value = servo->corrector.values;
    double *memory = servo->memory, *share = servo->shares;
    double error = cycle->error, nearness = 0;
    if (value[KFORM] > 0)
        nearness = value[KFORM] / (fabs(cycle->target - cycle->setpoint + error) + value[KFORM]);
    if (fabs(error) < value[DEAD_BAND] * (1 - THRESHOLD_SLACK) && cycle_at_rest(cycle))
        error = 0;
    double rate = first_order_step(&servo->filters[DERIVATIVE_FILTER], &memory[DERIVATIVE_MEMORY],
                                   (error - memory[LAST_ERROR]) * servo->constants[RATE_HZ]);
    share[SHARE_PROPORTIONAL] = value[XPS_KP] * (1 + value[GKP] * nearness) * error;
    share[SHARE_INTEGRAL] = step_integral(servo, error, 1 + value[GKI] * nearness);
    share[SHARE_DERIVATIVE] = value[KD] * (1 + value[GKD] * nearness) * rate;
    memory[LAST_ERROR] = error;
    return share[SHARE_PROPORTIONAL] + share[SHARE_INTEGRAL] + share[SHARE_DERIVATIVE];
}

static double step(Servo *servo, const Cycle *cycle) {
    const double *gain = servo->constants;
    double forward = gain[FROM_POSITION] * cycle->setpoint + gain[FROM_VELOCITY] * cycle->velocity +
                     gain[FROM_ACCELERATION] * cycle->acceleration + gain[FROM_JERK] * cycle->jerk;
    if (gain[FROM_DIRECTION] != 0)
        forward += gain[FROM_DIRECTION] * sign_of(cycle->velocity);
    double back = servo->corrector.values[XPS_CLOSED] != 0 ? step_feedback(servo, cycle) : 0;
    return xps_step_output(servo, back, forward, cycle->excitation);
}

static double hold(Servo *servo, const Cycle *cycle, double load) {
    const Corrector *corrector = &servo->corrector;
    double forward = servo->constants[FROM_POSITION] * cycle->setpoint;
    double limit = servo->constants[INTEGRAL_LIMIT], integral = 0;
    if (corrector->values[XPS_CLOSED] != 0 && corrector->values[XPS_KI] != 0)
        integral = clamp(load - forward, -limit, limit);
    servo->memory[INTEGRAL] = integral;
    servo->memory[LAST_ERROR] = cycle->error;
    double boost = corrector->values[KFORM] > 0 ? 1 + corrector->values[GKI] : 1;
    if (corrector->conventions & CONVENTION_KI_AFTER_SUM && boost != 0)
        servo->memory[INTEGRAL] /= boost;
    if (corrector->conventions & CONVENTION_FEEDFORWARD_AFTER_NOTCHES)
        return filters_hold(servo, integral) + forward;
    return filters_hold(servo, integral + forward);
}

static const char *objection(const Corrector *corrector, const char **key) {
    static const int NOT_NEGATIVE[] = {INTEGRATION_TIME, DEAD_BAND, KS, CUTOFF, KFORM};
    for (size_t i = 0; i < COUNT_OF(NOT_NEGATIVE); i++) {
        if (corrector->values[NOT_NEGATIVE[i]] < 0) {
            *key = corrector->law->keys[NOT_NEGATIVE[i]];
            return "must not be negative";
        }
    }
    return filters_objection(corrector, key);
}

static const Assumption ASSUMPTIONS[] = {
    {"DeadBandAction", "inside the dead band the error counts as 0 and the integral is kept"},
    {0},
};

static const char *const SHAPES[] = {XPS_NOTCH_KEYS,
                                     "DerivativeFilterCutOffFrequency",
                                     "IntegrationTime",
                                     "KS",
                                     "GKP",
                                     "GKI",
                                     "GKD",
                                     "KForm",
                                     NULL};

#define PID_LAW                                                                                    \
    .feedback = feedback, .step = step, .hold = hold, .objection = objection,                      \
    .memory_count = MEMORY_COUNT, .integral_place = INTEGRAL, .rivals = CONVENTIONS_ALL,           \
    .shapes = SHAPES, .assumptions = ASSUMPTIONS

const Law LAW_PID_VELOCITY = {
    PID_LAW,
    XPS_FILTERS,
    .name = "PIDFFVelocity",
    .drive = DRIVE_VELOCITY,
    .output_unit = "units/s",
    .limit_key = "VelocityLimit",
    .keys = LAW_KEYS(PID_KEYS, "KFeedForwardVelocity"),
    .gains = LAW_KEYS("KP", "KI", "KD", "KFeedForwardVelocity"),
    .prepare = prepare_velocity,
};

const Law LAW_PID_ACCELERATION = {
    PID_LAW,
    XPS_FILTERS,
    .name = "PIDFFAcceleration",
    .drive = DRIVE_ACCELERATION,
    .output_unit = "units/s²",
    .limit_key = "AccelerationLimit",
    .keys = LAW_KEYS(PID_KEYS, "KFeedForwardAcceleration", "KFeedForwardJerk"),
    .gains = LAW_KEYS("KP", "KI", "KD", "KFeedForwardAcceleration", "KFeedForwardJerk"),
    .prepare = prepare_acceleration,
};

const Law LAW_PID_VOLTAGE = {
    PID_LAW,
    XPS_FILTERS,
    .name = "PIDDualFFVoltage",
    .drive = DRIVE_VOLTAGE,
    .output_unit = "V",
    .limit_key = "VoltageLimit",
    .keys = LAW_KEYS(PID_KEYS, "KFeedForwardVelocity", "KFeedForwardAcceleration", "Friction",
                     "KFeedForwardVelocityOpenLoop"),
    .gains =
        LAW_KEYS("KP", "KI", "KD", "KFeedForwardVelocity", "KFeedForwardAcceleration", "Friction"),
    .prepare = prepare_voltage,
};

const Law LAW_PI_POSITION = {
    PID_LAW,
    XPS_FILTERS,
    .name = "PIPosition",
    .drive = DRIVE_POSITION,
    .output_unit = "units",
    .keys = LAW_KEYS(PI_KEYS),
    .gains = LAW_KEYS("KP", "KI"),
    .prepare = prepare_position,
};

// PIPosition with no keys: all its values are 0, so the loop is open and the notches are off.
const Law LAW_NO_ENCODER = {
    PID_LAW,
    .name = "NoEncoderPosition",
    .drive = DRIVE_POSITION,
    .output_unit = "units",
    .keys = (const char *const[]){NULL},
    .gains = (const char *const[]){NULL},
    .prepare = prepare_position,
};
