#include "configure/stage_kind.h"

#include "base/text.h"

#include <string.h>

// The keys that one choice asks for, with "!" before each that is essential, and "?" before each
// that real files carry but that may be absent or empty.
typedef struct {
    const char *topic;
    Condition when[2];
    const char *keys;
} Demand;

#define DRIVER "Driver"
#define INTERFACE "Driver command interface"
#define ENCODER "Encoder"
#define TRAVEL "Travel and profile"
#define HOME "Home search"
#define LOOP "Position loop"
#define ALWAYS                                                                                     \
    {                                                                                              \
        { NULL, NULL }                                                                             \
    }
#define WINDING "DriverMotorResistance DriverMotorInductance "
#define RMS_LIMIT "DriverMaximumRMSCurrent DriverRMSIntegrationTime "

// clang-format off
static const Demand DEMANDS[] = {
    {DRIVER, ALWAYS, "?SmartStageName DriverName"},
    {DRIVER, {{IF_DRIVER("XPS-DRV01")}}, "DriverPWMFrequency"},
    {DRIVER, {{IF_DRIVER("XPS-DRV01")}, {IF_INTERFACE("AnalogVelocity")}},
     "DriverErrorAmplifierGain DriverTachometerGain"},
    {DRIVER, {{IF_DRIVER("XPS-DRV01")}, {IF_INTERFACE("AnalogStepperPosition")}},
     "DriverStepperWinding"},
    {DRIVER, {{IF_DRIVER("XPS-DRV02*")}},
     WINDING "DriverCutOffFrequency DriverMaximumPeakCurrent " RMS_LIMIT
     "DriverThermistanceThreshold"},
    {DRIVER, {{IF_DRIVER("XPS-DRV03*")}, {IF_INTERFACE("AnalogVelocity")}},
     WINDING "DriverMotorVoltageConstant DriverTachoGeneratorVoltage DriverStageInertia "
     "DriverGearRatio DriverCurrentCutOffFrequency DriverVelocityCutOffFrequency "
     "DriverMaximumMotorVoltage"},
    {DRIVER, {{IF_DRIVER("XPS-DRV03*")}, {IF_INTERFACE("AnalogAcceleration")}},
     WINDING "DriverCurrentCutOffFrequency DriverMaximumPeakCurrent DriverMaximumMotorVoltage"},
    {DRIVER, {{IF_DRIVER("XPS-DRV03*|XPS-DRV11")}}, RMS_LIMIT},
    {DRIVER, {{IF_DRIVER("XPS-DRVP*")}},
     "DriverNotchFrequency DriverNotchBandwidth DriverNotchGain DriverLowpassFrequency DriverKI "
     "DriverFatalFollowingError DriverStagePositionOffset DriverTravelCorrection"},

    {INTERFACE, ALWAYS, "MotorDriverInterface"},
    {INTERFACE, {{IF_INTERFACE("AnalogVelocity")}}, "!ScalingVelocity !VelocityLimit"},
    {INTERFACE, {{IF_INTERFACE("AnalogVoltage")}}, "!ScalingVoltage !VoltageLimit"},
    // Working files for the digital XPS-DRV11 have ScalingCurrent = 0.
    {INTERFACE, {{IF_INTERFACE("AnalogVelocity|AnalogVoltage")}, {IF_DRIVER("!XPS-DRV11")}},
     "ScalingCurrent CurrentLimit"},
    {INTERFACE, {{IF_INTERFACE(ANY_ACCELERATION)}}, "!ScalingAcceleration !AccelerationLimit"},
    {INTERFACE, {{IF_INTERFACE(ANY_BRUSHLESS)}}, "MagneticTrackPeriod"},
    {INTERFACE, {{IF_INTERFACE(ANY_ACCELERATION)}}, "InitializationAccelerationLevel"},
    {INTERFACE, {{IF_INTERFACE("*LMI")}}, "InitializationCycleDuration"},
    {INTERFACE, {{IF_INTERFACE("AnalogDual*")}}, "FirstMotorForceBalance SecondMotorForceBalance"},
    {INTERFACE, {{IF_INTERFACE(ANY_STEPPER)}}, "!DisplacementPerFullStep BaseVelocity"},
    {INTERFACE, {{IF_INTERFACE("AnalogStepperPosition")}},
     "ScalingCurrent PeakCurrentPerPhase StandbyPeakCurrentPerPhase"},
    {INTERFACE, {{IF_INTERFACE("Pulse*")}},
     "MicroStepsPerFullStep DigitalStepperDirectionLogic DigitalStepperPulseLogic"},
    {INTERFACE, {{IF_INTERFACE("AnalogPosition")}},
     "MinimumTargetPositionVoltage MaximumTargetPositionVoltage"},

    {ENCODER, ALWAYS, "EncoderType"},
    {ENCODER, {{IF_ENCODER("AquadB*")}}, "!EncoderResolution"},
    {ENCODER, {{IF_ENCODER("AnalogInterpolated*")}},
     "!EncoderScalePitch EncoderInterpolationFactor EncoderZMPlug EncoderSinusOffset "
     "EncoderCosinusOffset EncoderDifferentialGain EncoderPhaseCompensation"},
    {ENCODER, {{IF_ENCODER("*Theta")}},
     "EncoderRadius MaximumEncoderCorrectionX MaximumEncoderCorrectionY"},
    {ENCODER, {{IF_ENCODER("AquadB*|AnalogInterpolated*|Interferometer")}},
     "LinearEncoderCorrection ?PositionerMappingFileName ?PositionerMappingLineNumber "
     "?PositionerMappingMaxPositionError"},
    {ENCODER, ALWAYS, "Backlash CurrentVelocityCutOffFrequency CurrentAccelerationCutOffFrequency"},

    {TRAVEL, ALWAYS, "ServitudesType"},
    {TRAVEL, {{IF_LIMITS("Standard*|Piezo")}}, "!MinimumTargetPosition !MaximumTargetPosition"},
    {TRAVEL, {{IF_LIMITS("Spindle")}}, "!SpindlePeriod"},
    {TRAVEL, {{IF_LIMITS("Standard*|Piezo|Spindle")}}, "!MaximumVelocity !MaximumAcceleration"},
    {TRAVEL, ALWAYS,
     "HomePreset MaximumVelocity MaximumAcceleration MinimumJerkTime MaximumJerkTime "
     "EmergencyDecelerationMultiplier TrackingCutOffFrequency"},

    {HOME, ALWAYS, "HomeSearchSequenceType"},
    {HOME, {{IF_HOME("*HomeSearch")}},
     "HomeSearchMaximumVelocity HomeSearchMaximumAcceleration HomeSearchTimeOut"},
    {HOME, ALWAYS, "?HomeSearchMaximumVelocity ?HomeSearchMaximumAcceleration ?HomeSearchTimeOut"},

    {LOOP, ALWAYS, "CorrectorType"},
    {LOOP, {{IF_CORRECTOR(ANY_CLOSED_LOOP)}}, "ClosedLoopStatus FatalFollowingError !KP !KI"},
    {LOOP, {{IF_CORRECTOR("PID*")}}, "!KD KS GKP GKI GKD KForm DerivativeFilterCutOffFrequency"},
    {LOOP, {{IF_CORRECTOR("PID*|PIPosition")}}, "IntegrationTime DeadBandThreshold"},
    {LOOP, {{IF_CORRECTOR("PIDFFVelocity|PIDDualFFVoltage")}}, "KFeedForwardVelocity"},
    {LOOP, {{IF_CORRECTOR("PIDFFAcceleration|PIDDualFFVoltage")}}, "KFeedForwardAcceleration"},
    {LOOP, {{IF_CORRECTOR("PIDFFAcceleration")}}, "?KFeedForwardJerk"}, // not on the XPS-C8
    {LOOP, {{IF_CORRECTOR("PIDDualFFVoltage")}}, "KFeedForwardVelocityOpenLoop Friction"},
    {LOOP, {{IF_CORRECTOR("SR1*")}},
     "!KV ObserverFrequency CompensationGainVelocity CompensationGainAcceleration "
     "CompensationGainJerk"},
    {LOOP, {{IF_CORRECTOR(ANY_CLOSED_LOOP)}},
     "NotchFrequency1 NotchBandwidth1 NotchGain1 NotchFrequency2 NotchBandwidth2 NotchGain2"},
    {LOOP, ALWAYS, "MotionDoneMode"},
    {LOOP, {{"MotionDoneMode", "VelocityAndPositionWindow*"}},
     "!MotionDonePositionThreshold !MotionDoneVelocityThreshold !MotionDoneCheckingTime "
     "!MotionDoneMeanPeriod !MotionDoneTimeout"},
};
// clang-format on

bool condition_holds(const Stage *stage, Condition condition) {
    if (!condition.key)
        return true;
    const StageValue *value = stage_find(stage, condition.key);
    bool negated = condition.patterns[0] == '!';
    return word_matches(condition.patterns + negated, value ? value->text : NULL) != negated;
}

static bool is_listed(const NeededKeys *needed, const char *key) {
    for (size_t i = 0; i < needed->count; i++)
        if (strcmp(needed->items[i].key, key) == 0)
            return true;
    return false;
}

NeededKeys stage_needed_keys(Arena *arena, const Stage *stage) {
    NeededKeys needed = {0};
    for (const Demand *demand = DEMANDS; demand < DEMANDS + COUNT_OF(DEMANDS); demand++) {
        if (!condition_holds(stage, demand->when[0]) || !condition_holds(stage, demand->when[1]))
            continue;
        Words keys = words_of(arena, demand->keys, " ");
        for (size_t i = 0; i < keys.count; i++) {
            char mark = keys.items[i][0];
            Need need = mark == '!'   ? NEED_ESSENTIAL
                        : mark == '?' ? NEED_CUSTOMARY
                                      : NEED_DOCUMENTED;
            NeededKey key = {keys.items[i] + (need != NEED_DOCUMENTED), demand->topic,
                             demand->when[0].key, need};
            if (!is_listed(&needed, key.key))
                LIST_PUSH(arena, &needed, key);
        }
    }
    return needed;
}

static bool names_key(const Demand *demand, const char *key) {
    size_t length = strlen(key);
    for (const char *at = demand->keys; (at = strstr(at, key)); at += length)
        if ((at == demand->keys || strchr(" !", at[-1])) && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

// A choice that the section leaves open may turn out either way.
static bool may_hold(const Stage *stage, Condition condition) {
    return condition_holds(stage, condition) || !stage_find(stage, condition.key);
}

bool stage_reads_key(const Stage *stage, const char *key) {
    bool demanded_elsewhere = false;
    for (const Demand *demand = DEMANDS; demand < DEMANDS + COUNT_OF(DEMANDS); demand++) {
        if (!names_key(demand, key))
            continue;
        if (may_hold(stage, demand->when[0]) && may_hold(stage, demand->when[1]))
            return true;
        demanded_elsewhere = true;
    }
    return !demanded_elsewhere;
}
