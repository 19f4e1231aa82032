#include "formats/config/xps_calls.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const char *law, *function;
    const char *const *keys;
} SetCall;

// GKI comes before GKD here, though stages.ini files list GKD first.
#define PID                                                                                        \
    "ClosedLoopStatus", "KP", "KI", "KD", "KS", "IntegrationTime",                                 \
        "DerivativeFilterCutOffFrequency", "GKP", "GKI", "GKD", "KForm"

static const SetCall GAIN_CALLS[] = {
    {"PIDFFVelocity", "PositionerCorrectorPIDFFVelocitySet", LAW_KEYS(PID, "KFeedForwardVelocity")},
    {"PIDFFAcceleration", "PositionerCorrectorPIDFFAccelerationSet",
     LAW_KEYS(PID, "KFeedForwardAcceleration", "KFeedForwardJerk")},
    {"PIDDualFFVoltage", "PositionerCorrectorPIDDualFFVoltageSet",
     LAW_KEYS(PID, "KFeedForwardVelocity", "KFeedForwardAcceleration", "Friction")},
    {"PIPosition", "PositionerCorrectorPIPositionSet",
     LAW_KEYS("ClosedLoopStatus", "KP", "KI", "IntegrationTime")},
    {"SR1Acceleration", "PositionerCorrectorSR1AccelerationSet",
     LAW_KEYS("ClosedLoopStatus", "KP", "KI", "KV", "ObserverFrequency", "CompensationGainVelocity",
              "CompensationGainAcceleration", "CompensationGainJerk")},
};
static const SetCall NOTCH_CALL = {NULL, "PositionerCorrectorNotchFiltersSet",
                                   LAW_KEYS("NotchFrequency1", "NotchBandwidth1", "NotchGain1",
                                            "NotchFrequency2", "NotchBandwidth2", "NotchGain2")};

static const SetCall *gain_call(const Law *law) {
    for (size_t i = 0; i < COUNT_OF(GAIN_CALLS); i++)
        if (strcmp(GAIN_CALLS[i].law, law->name) == 0)
            return &GAIN_CALLS[i];
    return NULL;
}

bool xps_can_set(const Law *law) {
    return gain_call(law) != NULL;
}

static const SetCall *nth_call(const XpsSetting *setting, int index) {
    return (index == 0) == setting->notches_first ? &NOTCH_CALL
                                                  : gain_call(setting->corrector->law);
}

static void write_values(Text *text, const XpsSetting *setting, const SetCall *call,
                         const char *separator) {
    for (const char *const *key = call->keys; *key; key++)
        if (setting->has_jerk_feedforward || strcmp(*key, "KFeedForwardJerk") != 0)
            text_printf(text, "%s%.12g", separator, corrector_value(setting->corrector, *key));
}

void xps_write_calls(Text *text, const XpsSetting *setting) {
    for (int i = 0; i < 2; i++) {
        text_printf(text, "%s(%s", nth_call(setting, i)->function, setting->positioner);
        write_values(text, setting, nth_call(setting, i), ",");
        text_printf(text, ")\n");
    }
}

// The name comes from the user's files: every byte that could mean something to Tcl is escaped.
static void write_word(Text *text, const char *word) {
    for (const unsigned char *at = (const unsigned char *)word; *at; at++)
        text_printf(text, isalnum(*at) || strchr("._-@", *at) ? "%c" : "\\%03o", *at);
}

static const char OPENING[] =
    "# Copy it to the controller's Public/Scripts folder and run it with TCLScriptExecute, with "
    "the\n"
    "# stage at rest. The values last until the next reboot; stages.ini keeps them for good.\n"
    "\n"
    "proc StopWithError {socketID code what} {\n"
    "    global tcl_argv\n"
    "    set reason \"\"\n"
    "    catch {ErrorStringGet $socketID $code reason}\n"
    "    set tcl_argv(0) \"$what failed with $code $reason\"\n"
    "    puts stdout $tcl_argv(0)\n"
    "    catch {TCP_CloseSocket $socketID}\n"
    "}\n"
    "\n"
    "set TimeOut 20\n"
    "set code [catch {OpenConnection $TimeOut socketID}]\n"
    "if {$code != 0} {\n"
    "    puts stdout \"OpenConnection failed with $code\"\n"
    "    return\n"
    "}\n";

void xps_write_script(Text *text, const XpsSetting *setting, const char *purpose) {
    text_printf(text, "# %s Written by stagelab.\n%s", purpose, OPENING);
    for (int i = 0; i < 2; i++) {
        const SetCall *call = nth_call(setting, i);
        text_printf(text, "\nset code [catch {%s $socketID ", call->function);
        write_word(text, setting->positioner);
        write_values(text, setting, call, " ");
        text_printf(text,
                    "}]\nif {$code != 0} {\n    StopWithError $socketID $code \"Setting the "
                    "%s%s\"\n    return\n}\n",
                    call == &NOTCH_CALL ? "notches" : "gains",
                    i ? " (half done: run revert.tcl)" : "");
    }
    text_printf(text, "\nTCP_CloseSocket $socketID\n");
}
