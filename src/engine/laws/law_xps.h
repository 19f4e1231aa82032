// The correctors of the Newport XPS, and what they share: the loop's status, the two notches and
// the first two gains, at the same places of Corrector.values in each.
#pragma once

#include "base/numeric.h"
#include "engine/laws/filters.h"

extern const Law LAW_PID_VELOCITY, LAW_PID_ACCELERATION, LAW_PID_VOLTAGE;
extern const Law LAW_PI_POSITION, LAW_NO_ENCODER, LAW_SR1;

#define XPS_NOTCH_KEYS                                                                             \
    "NotchFrequency1", "NotchBandwidth1", "NotchGain1", "NotchFrequency2", "NotchBandwidth2",      \
        "NotchGain2"
#define XPS_KEYS "ClosedLoopStatus", XPS_NOTCH_KEYS, "KP", "KI"
enum { XPS_CLOSED, XPS_NOTCH_VALUES, XPS_KP = XPS_NOTCH_VALUES + 6, XPS_KI, XPS_KEY_COUNT };

#define XPS_FILTERS                                                                                \
    .filters = {{FILTER_NOTCH, XPS_NOTCH_VALUES}, {FILTER_NOTCH, XPS_NOTCH_VALUES + NOTCH_VALUES}}

// The last steps of each corrector: the notches, the excitation and the limit.
static inline double xps_step_output(Servo *servo, double feedback, double feedforward,
                                     double excitation) {
    const Corrector *corrector = &servo->corrector;
    bool bypass = corrector->conventions & CONVENTION_FEEDFORWARD_AFTER_NOTCHES;
    double sum = filters_step(servo, bypass ? feedback : feedback + feedforward);
    servo->shares[SHARE_FEEDFORWARD] = feedforward;
    return clamp(sum + (bypass ? feedforward : 0) + excitation, -corrector->limit,
                 corrector->limit);
}
