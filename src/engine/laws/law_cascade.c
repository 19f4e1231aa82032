#include "engine/laws/law_cascade.h"

#include "base/numeric.h"

// (position_gain + (1 - 1/z) / T) velocity_gain (1 + integral_rate T / (1 - 1/z))
void cascade_feedback(const Corrector *corrector, Transfer *transfer) {
    const double *value = corrector->values;
    double gain = value[CASCADE_VELOCITY_GAIN], rate_hz = 1 / corrector->period_s;
    double now = gain * (value[CASCADE_POSITION_GAIN] + rate_hz), last = -gain * rate_hz;
    double lead = 1 + value[CASCADE_INTEGRAL_RATE] * corrector->period_s;
    transfer->period_s = corrector->period_s;
    transfer->count = 1;
    transfer->sections[0] =
        value[CASCADE_INTEGRAL_RATE] == 0
            ? (Section){.order = 1, .b = {now, last}, .a = {1}}
            : (Section){.order = 2, .b = {now * lead, last * lead - now, -last}, .a = {1, -1}};
    filters_append(corrector, transfer);
}

double cascade_step(Servo *servo, const Cycle *cycle, double forward_velocity,
                    double integral_limit) {
    const double *value = servo->corrector.values;
    double *memory = servo->memory, *share = servo->shares;
    double period_s = servo->corrector.period_s, gain = value[CASCADE_VELOCITY_GAIN];
    double moved = (cycle->setpoint - memory[CASCADE_LAST_SETPOINT]) -
                   (cycle->error - memory[CASCADE_LAST_ERROR]);
    memory[CASCADE_LAST_SETPOINT] = cycle->setpoint;
    memory[CASCADE_LAST_ERROR] = cycle->error;
    share[SHARE_PROPORTIONAL] = gain * value[CASCADE_POSITION_GAIN] * cycle->error;
    share[SHARE_DERIVATIVE] = gain * (cycle->velocity - moved / period_s);
    share[SHARE_FEEDFORWARD] = gain * (forward_velocity - cycle->velocity);
    double direct = share[SHARE_PROPORTIONAL] + share[SHARE_DERIVATIVE] + share[SHARE_FEEDFORWARD];
    double integral = memory[CASCADE_INTEGRAL] + value[CASCADE_INTEGRAL_RATE] * period_s * direct;
    share[SHARE_INTEGRAL] = memory[CASCADE_INTEGRAL] =
        clamp(integral, -integral_limit, integral_limit);
    return direct + share[SHARE_INTEGRAL];
}

double cascade_hold(Servo *servo, const Cycle *cycle, double load, double integral_limit) {
    bool integrates = servo->corrector.values[CASCADE_INTEGRAL_RATE] != 0;
    servo->memory[CASCADE_LAST_SETPOINT] =
        cycle->setpoint - cycle->velocity * servo->corrector.period_s;
    servo->memory[CASCADE_LAST_ERROR] = cycle->error;
    servo->memory[CASCADE_INTEGRAL] = integrates ? clamp(load, -integral_limit, integral_limit) : 0;
    return servo->memory[CASCADE_INTEGRAL];
}
