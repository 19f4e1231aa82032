// The correctors of the Newport XPS, and what they share: the loop's status, the two notches and
// the first two gains, at the same places of Corrector.values in each.
#pragma once

#include "base/numeric.h"
#include "engine/laws/law.h"

extern const Law LAW_PID_VELOCITY, LAW_PID_ACCELERATION, LAW_PID_VOLTAGE;
extern const Law LAW_PI_POSITION, LAW_NO_ENCODER, LAW_SR1;

#define XPS_NOTCH_KEYS                                                                             \
    "NotchFrequency1", "NotchBandwidth1", "NotchGain1", "NotchFrequency2", "NotchBandwidth2",      \
        "NotchGain2"
#define XPS_KEYS "ClosedLoopStatus", XPS_NOTCH_KEYS, "KP", "KI"
enum { XPS_CLOSED, XPS_NOTCH_VALUES, XPS_KP = XPS_NOTCH_VALUES + 6, XPS_KI, XPS_KEY_COUNT };

// The notches take the first places of Servo.filters and Servo.memory.
enum { XPS_NOTCHES = 2, XPS_NOTCH_MEMORY = 2 * XPS_NOTCHES };

// The notch whose frequency, bandwidth and gain stand in Corrector.values from `first` on.
Biquad notch_at(const Corrector *corrector, size_t first);
const char *notch_objection(const Corrector *corrector, size_t first, const char **key);

void xps_prepare_notches(Servo *servo);
void xps_append_notches(const Corrector *corrector, Transfer *transfer);
double xps_hold_notches(Servo *servo, double input);
const char *xps_objection(const Corrector *corrector, const char **key);

static inline double xps_step_notches(Servo *servo, double input) {
    double between = biquad_step(&servo->filters[0], &servo->memory[0], input);
    return biquad_step(&servo->filters[1], &servo->memory[2], between);
}

// The last steps of each corrector: the notches, the excitation and the limit.
static inline double xps_step_output(Servo *servo, double feedback, double feedforward,
                                     double excitation) {
    const Corrector *corrector = &servo->corrector;
    bool bypass = corrector->conventions & CONVENTION_FEEDFORWARD_AFTER_NOTCHES;
    double sum = xps_step_notches(servo, bypass ? feedback : feedback + feedforward);
    servo->shares[SHARE_FEEDFORWARD] = feedforward;
    return clamp(sum + (bypass ? feedforward : 0) + excitation, -corrector->limit,
                 corrector->limit);
}
