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

typedef struct {
    const SetCall *call;
    const Corrector *corrector;
    const char *what;
} Step;

static size_t steps_of(const XpsSetting *setting, Step steps[3]) {
    Step notches = {&NOTCH_CALL, setting->corrector, "notches"};
    Step gains = {gain_call(setting->corrector->law), setting->corrector, "gains"};
    bool notches_first = setting->notches_first || setting->bridge;
    size_t count = 0;
    if (setting->bridge)
        steps[count++] =
            (Step){gains.call, setting->bridge, "soft gains for the change of notches"};
    steps[count++] = notches_first ? notches : gains;
    steps[count++] = notches_first ? gains : notches;
    return count;
}

static void write_values(Text *text, const XpsSetting *setting, const Step *step,
                         const char *separator) {
    for (const char *const *key = step->call->keys; *key; key++)
        if (setting->has_jerk_feedforward || strcmp(*key, "KFeedForwardJerk") != 0)
            text_printf(text, "%s%.12g", separator, corrector_value(step->corrector, *key));
}

void xps_write_calls(Text *text, const XpsSetting *setting) {
    Step steps[3];
    for (size_t i = 0, count = steps_of(setting, steps); i < count; i++) {
        text_printf(text, "%s(%s", steps[i].call->function, setting->positioner);
        write_values(text, setting, &steps[i], ",");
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
    "    set tcl_argv(0) \"$what: error $code $reason\"\n"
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
    Step steps[3];
    for (size_t i = 0, count = steps_of(setting, steps); i < count; i++) {
        text_printf(text, "\n# The %s\nset code [catch {%s $socketID ", steps[i].what,
                    steps[i].call->function);
        write_word(text, setting->positioner);
        write_values(text, setting, &steps[i], " ");
        text_printf(text,
                    "}]\nif {$code != 0} {\n    StopWithError $socketID $code \"Could not set the "
                    "%s%s\"\n    return\n}\n",
                    steps[i].what,
                    i ? ". The change is HALF DONE and may be unstable, so disable the group" : "");
    }
    text_printf(text, "\nTCP_CloseSocket $socketID\n");
}
