// The choices of a section must fit together: corrector, interface, driver, encoder, limit switches
// and home search (Wizard, table 1 and chapters 4, 5 and 7).
#include "configure/check/checker.h"

#define KNOWN_DRIVERS                                                                              \
    "XPS-DRV00|XPS-DRV00P|XPS-DRV01|XPS-DRV02|XPS-DRV02P|XPS-DRV03|XPS-DRV03H|XPS-DRV11|"          \
    "XPS-DRVM1|XPS-DRVM2|XPS-DRVM3|XPS-DRVM4|XPS-DRVM5|XPS-DRVP1|XPS-DRVP2|XPS-D3PD6U|XPS-EDBL|"   \
    "NON_CONFIGURABLE_DRV|NO_DRIVER"

// Where `when` holds, `then` must.
typedef struct {
    const char *id;
    Severity severity;
    Condition when, then;
    const char *advice;    // values for the key of `then` that would do
    const char *tolerated; // other values, which are only unusual; may be NULL
} Pairing;

// clang-format off
static const Pairing PAIRINGS[] = {
    {"corrector-interface", SEVERITY_ERROR, {IF_CORRECTOR("PIDFFVelocity")},
     {IF_INTERFACE("AnalogVelocity")}, "AnalogVelocity", NULL},
    {"corrector-interface", SEVERITY_ERROR, {IF_CORRECTOR("PIDDualFFVoltage")},
     {IF_INTERFACE("AnalogVoltage")}, "AnalogVoltage",
     "AnalogVelocity|" ANY_ACCELERATION}, // Features 10.3.9
    {"corrector-interface", SEVERITY_ERROR, {IF_CORRECTOR("PIDFFAcceleration|SR1Acceleration")},
     {IF_INTERFACE(ANY_ACCELERATION)}, "AnalogAcceleration or AnalogSin120Acceleration", NULL},
    {"corrector-interface", SEVERITY_ERROR, {IF_CORRECTOR("PIPosition|NoEncoderPosition")},
     {IF_INTERFACE(ANY_STEPPER "|AnalogPosition*")},
     "AnalogStepperPosition, PulseDir, PulsePulse, AnalogPosition or AnalogPositionPiezo", NULL},

    {"driver-interface", SEVERITY_ERROR, {IF_DRIVER("XPS-DRV01")},
     {IF_INTERFACE("AnalogVelocity|AnalogVoltage|AnalogStepperPosition")},
     "AnalogVelocity, AnalogVoltage or AnalogStepperPosition", NULL},
    {"driver-interface", SEVERITY_ERROR, {IF_DRIVER("XPS-DRV02|XPS-DRV02P")},
     {IF_INTERFACE("Analog*Sin120*")}, "AnalogSin120Acceleration or AnalogDualSin120Acceleration", NULL},
    {"driver-interface", SEVERITY_ERROR, {IF_DRIVER("XPS-DRV03|XPS-DRV03H")},
     {IF_INTERFACE("AnalogVelocity|AnalogVoltage|AnalogAcceleration")},
     "AnalogVelocity, AnalogVoltage or AnalogAcceleration", NULL},
    {"driver-interface", SEVERITY_ERROR, {IF_DRIVER("XPS-DRVP*")},
     {IF_INTERFACE("AnalogPositionPiezo")}, "AnalogPositionPiezo", NULL},

    {"corrector-encoder", SEVERITY_ERROR, {IF_CORRECTOR(ANY_CLOSED_LOOP)},
     {IF_ENCODER("!NoEncoder")}, "AquadB or AnalogInterpolated", NULL},
    {"home-search", SEVERITY_WARNING, {IF_ENCODER("NoEncoder")}, {IF_HOME("!*Index*")},
     "a search that needs no index pulse, such as MechanicalZeroHomeSearch,", NULL},
    {"home-search", SEVERITY_WARNING, {IF_LIMITS("Spindle|Piezo")}, {IF_HOME("!*EndOfRun*")},
     "a search that needs no end-of-run switch", NULL},
    {"limit-switches", SEVERITY_WARNING, {IF_LIMITS("Piezo")}, {IF_INTERFACE("AnalogPosition*")},
     "since the limit switches are then ignored, only AnalogPositionPiezo", NULL},
};
// clang-format on

static void check_driver_name(Checker *checker) {
    const char *name = checker_text(checker, "DriverName");
    if (!name || word_matches(KNOWN_DRIVERS "|XPS-DRVP[0-9]", name))
        return;
    const char *nearest = words_nearest(words_of(checker->arena, KNOWN_DRIVERS, "|"), name);
    flag(checker, SEVERITY_WARNING, "unknown-word", "DriverName",
         "is not a known board, so its limits were not checked; %s %s",
         nearest ? "the nearest is" : "an external driver is", nearest ? nearest : "XPS-DRV00");
}

void check_pairings(Checker *checker) {
    check_driver_name(checker);
    for (const Pairing *rule = PAIRINGS; rule < PAIRINGS + COUNT_OF(PAIRINGS); rule++) {
        if (!condition_holds(checker->keys, rule->when) ||
            condition_holds(checker->keys, rule->then))
            continue;
        const char *word = checker_text(checker, rule->then.key);
        if (!word || !parameter_is_choice(parameter_find(rule->then.key), word))
            continue;
        if (rule->tolerated && word_matches(rule->tolerated, word))
            flag(checker, SEVERITY_WARNING, rule->id, rule->then.key,
                 "is allowed with %s = %.80s, which is made for %s; make sure that the gains are "
                 "meant for this drive",
                 rule->when.key, checker_text(checker, rule->when.key), rule->advice);
        else
            flag(checker, rule->severity, rule->id, rule->then.key,
                 "does not go with %s = %.80s; %s would do", rule->when.key,
                 checker_text(checker, rule->when.key), rule->advice);
    }
}
