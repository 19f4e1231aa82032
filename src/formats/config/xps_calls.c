#include "formats/config/xps_calls.h"

#include <string.h>

// GKI comes before GKD here, though stages.ini files list GKD first.
#define PID                                                                                        \
    "ClosedLoopStatus", "KP", "KI", "KD", "KS", "IntegrationTime",                                 \
        "DerivativeFilterCutOffFrequency", "GKP", "GKI", "GKD", "KForm"

static const struct {
    const char *law;
    XpsCall call;
} GAIN_CALLS[] = {
    {"PIDFFVelocity", {"PositionerCorrectorPIDFFVelocity", LAW_KEYS(PID, "KFeedForwardVelocity")}},
    {"PIDFFAcceleration",
     {"PositionerCorrectorPIDFFAcceleration",
      LAW_KEYS(PID, "KFeedForwardAcceleration", XPS_JERK_KEY)}},
    {"PIDDualFFVoltage",
     {"PositionerCorrectorPIDDualFFVoltage",
      LAW_KEYS(PID, "KFeedForwardVelocity", "KFeedForwardAcceleration", "Friction")}},
    {"PIPosition",
     {"PositionerCorrectorPIPosition",
      LAW_KEYS("ClosedLoopStatus", "KP", "KI", "IntegrationTime")}},
    {"SR1Acceleration",
     {"PositionerCorrectorSR1Acceleration",
      LAW_KEYS("ClosedLoopStatus", "KP", "KI", "KV", "ObserverFrequency",
               "CompensationGainVelocity", "CompensationGainAcceleration",
               "CompensationGainJerk")}},
};
static const XpsCall NOTCH_CALL = {"PositionerCorrectorNotchFilters",
                                   LAW_KEYS("NotchFrequency1", "NotchBandwidth1", "NotchGain1",
                                            "NotchFrequency2", "NotchBandwidth2", "NotchGain2")};

const XpsCall *xps_call(const Law *law, XpsPart part) {
    for (size_t i = 0; i < COUNT_OF(GAIN_CALLS); i++)
        if (strcmp(GAIN_CALLS[i].law, law->name) == 0)
            return part == XPS_GAINS ? &GAIN_CALLS[i].call : &NOTCH_CALL;
    return NULL;
}

// With `values` NULL, the call that reads them.
static void write_call(Text *text, const XpsPlan *plan, XpsPart part, const Corrector *values) {
    const Law *law = plan->changeover.correctors[0].law;
    const XpsCall *call = xps_call(law, part);
    text_printf(text, "%s%s(%s", call->function, values ? "Set" : "Get", plan->positioner);
    for (const char *const *key = call->keys; *key; key++) {
        if (plan->jerk == JERK_UNLIKELY && text_same(*key, XPS_JERK_KEY))
            continue;
        if (!values)
            text_printf(text, text_same(*key, "ClosedLoopStatus") ? ",bool *" : ",double *");
        else if (plan->own[law_key_index(law, *key)])
            text_printf(text, ",%s", *key);
        else
            text_printf(text, ",%.12g", corrector_value(values, *key));
    }
    text_printf(text, ")\n");
}

void xps_write_calls(Text *text, const XpsPlan *plan, const LoopState *from, size_t goal) {
    const Corrector *correctors = plan->changeover.correctors;
    const char *group = text_slice(text->arena, plan->positioner, strcspn(plan->positioner, "."));
    Route route = from ? changeover_route(&plan->changeover, *from, goal) : (Route){0};
    for (XpsPart part = 0; part < XPS_PARTS && !plan->old_known; part++)
        write_call(text, plan, part, NULL);
    if (!route.exists) {
        text_printf(text, "GroupMotionDisable(%s)\n", group);
        for (XpsPart part = 0; part < XPS_PARTS; part++)
            write_call(text, plan, part, &correctors[goal]);
        text_printf(text, "GroupMotionEnable(%s)\n", group);
    }
    for (size_t i = 0; i < route.count; i++) {
        LoopState to = route.states[i];
        bool gains = to.gains != (i ? route.states[i - 1] : *from).gains;
        write_call(text, plan, gains ? XPS_GAINS : XPS_NOTCHES,
                   &correctors[gains ? to.gains : to.notches]);
    }
}
