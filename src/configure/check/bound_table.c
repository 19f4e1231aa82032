// The bounds, with the chapter of the Configuration Wizard manual that states each. Where the
// manual says "less than" and Newport's own stages have the two equal, equal is allowed.
#include "configure/check/bounds.h"

#define ERROR(name) .id = (name), .severity = SEVERITY_ERROR
#define WARNING(name) .id = (name), .severity = SEVERITY_WARNING
#define RULE(name, kind, bound) .key = (name), .relation = (kind), .formula = (bound)
#define HALF_RATE(name) RULE(name, AT_MOST, "0.5 / T"), .meaning = "half the servo rate"
#define ON_BOARD(boards) .meaning = "the limit of this DriverName", .when[0] = {IF_DRIVER(boards)}
// Swapped ends get an error of their own, and must not make other advice negative.
#define TRAVEL "abs(MaximumTargetPosition - MinimumTargetPosition)"

// clang-format off
const Bound BOUNDS[] = {
    // 4.1 to 4.7: profile maximum <= limit <= scaling.
    {ERROR("limit-scaling"), RULE("VelocityLimit", AT_MOST, "ScalingVelocity")},
    {ERROR("limit-scaling"), RULE("AccelerationLimit", AT_MOST, "ScalingAcceleration")},
    {ERROR("limit-scaling"), RULE("VoltageLimit", AT_MOST, "ScalingVoltage")},
    {ERROR("limit-scaling"), RULE("CurrentLimit", AT_MOST, "ScalingCurrent")},
    {ERROR("limit-scaling"), RULE("PeakCurrentPerPhase", AT_MOST, "ScalingCurrent")},
    {ERROR("limit-scaling"), RULE("InitializationAcceleration", AT_MOST, "ScalingAcceleration")},
    {ERROR("profile-limit"), RULE("MaximumVelocity", AT_MOST, "VelocityLimit"),
     .advice = "min(VelocityLimit, ScalingVelocity) / 1.2"},
    {ERROR("profile-limit"), RULE("MaximumAcceleration", AT_MOST, "AccelerationLimit"),
     .advice = "min(AccelerationLimit, ScalingAcceleration) / 1.5"},
    {ERROR("profile-limit"), RULE("MaximumVelocity", AT_MOST, "ScalingVelocity")},
    {ERROR("profile-limit"), RULE("MaximumAcceleration", AT_MOST, "ScalingAcceleration")},
    {WARNING("profile-limit"),
     RULE("MaximumVelocity", AT_MOST, "VoltageLimit / KFeedForwardVelocity"),
     .meaning = "the speed at which KFeedForwardVelocity alone reaches VoltageLimit"},
    {WARNING("profile-limit"), RULE("JogMaximumVelocity", AT_MOST, "MaximumVelocity")},
    {WARNING("profile-limit"), RULE("JogMaximumAcceleration", AT_MOST, "MaximumAcceleration")},
    {WARNING("initialization"),
     RULE("InitializationAccelerationLevel", AT_LEAST,
          "100 * MaximumAcceleration / ScalingAcceleration"),
     .meaning = "MaximumAcceleration as a percentage of ScalingAcceleration",
     .advice = "ceil(100 * MaximumAcceleration / ScalingAcceleration)",
     .when = {{IF_INTERFACE(ANY_BRUSHLESS)}}},
    {ERROR("command-voltage"),
     RULE("MinimumTargetPositionVoltage", LESS_THAN, "MaximumTargetPositionVoltage"),
     .advice = "max(-10, MaximumTargetPositionVoltage - 10)"},

    // 4.4: steppers.
    {ERROR("stepper-current"), RULE("StandbyPeakCurrentPerPhase", AT_MOST, "PeakCurrentPerPhase"),
     .advice = "PeakCurrentPerPhase / 2"},
    {ERROR("stepper-speed"), RULE("BaseVelocity", AT_MOST, "MaximumVelocity"), .advice = "0"},
    {ERROR("stepper-speed"), RULE("MaximumVelocity", AT_MOST, "DisplacementPerFullStep / T"),
     .meaning = "one DisplacementPerFullStep in each servo cycle",
     .advice = "DisplacementPerFullStep / T / 4", .when = {{IF_INTERFACE("AnalogStepperPosition")}}},
    {WARNING("stepper-speed"), RULE("MaximumVelocity", AT_MOST, "DisplacementPerFullStep / T / 4"),
     .meaning = "a quarter of DisplacementPerFullStep in each servo cycle, to run smoothly",
     .when = {{IF_INTERFACE("AnalogStepperPosition")}}},

    // 4.1.3, 4.2.1 and chapter 5: the boards. A wrong scaling puts every limit off by its ratio.
    {ERROR("board-scaling"), RULE("ScalingCurrent", EQUAL_TO, "3"),
     .meaning = "the full current of DriverName = XPS-DRV01, or the current limits are misjudged",
     .when = {{IF_DRIVER("XPS-DRV01")}}},
    {ERROR("board-scaling"), RULE("ScalingCurrent", EQUAL_TO, "5"),
     .meaning = "the full current of DriverName = XPS-DRV03, or the current limits are misjudged",
     .when = {{IF_DRIVER("XPS-DRV03")}}},
    {ERROR("board-scaling"), RULE("ScalingVoltage", EQUAL_TO, "48"),
     .meaning = "the full voltage of this DriverName, or VoltageLimit and the gains are misjudged",
     .when = {{IF_DRIVER("XPS-DRV01|XPS-DRV03")}}},
    {ERROR("board-limit"), RULE("DriverMaximumPeakCurrent", AT_MOST, "5"),
     ON_BOARD("XPS-DRV02|XPS-DRV03")},
    {ERROR("board-limit"), RULE("DriverMaximumRMSCurrent", AT_MOST, "5"),
     ON_BOARD("XPS-DRV02|XPS-DRV03")},
    {ERROR("board-limit"), RULE("SecondaryDriverMaximumPeakCurrent", AT_MOST, "5"),
     ON_BOARD("XPS-DRV02")},
    {ERROR("board-limit"), RULE("SecondaryDriverMaximumRMSCurrent", AT_MOST, "5"),
     ON_BOARD("XPS-DRV02")},
    {ERROR("board-limit"), RULE("DriverMaximumPeakCurrent", AT_MOST, "7"), ON_BOARD("XPS-DRV02P")},
    {ERROR("board-limit"), RULE("DriverMaximumRMSCurrent", AT_MOST, "7"), ON_BOARD("XPS-DRV02P")},
    {WARNING("board-limit"), RULE("DriverMaximumPeakCurrent", AT_MOST, "1.58"),
     ON_BOARD("XPS-DRV03H")},
    {WARNING("board-limit"), RULE("DriverMaximumRMSCurrent", AT_MOST, "1.58"),
     ON_BOARD("XPS-DRV03H")},
    {WARNING("board-limit"), RULE("CurrentLimit", AT_MOST, "1.58"), ON_BOARD("XPS-DRV03H")},
    {ERROR("board-limit"), RULE("DriverMotorResistance", AT_MOST, "65.535"), ON_BOARD("XPS-DRV02*")},
    {ERROR("board-limit"), RULE("DriverMotorResistance", AT_MOST, "65.535"), ON_BOARD("XPS-DRV03*"),
     .when[1] = {IF_INTERFACE("AnalogAcceleration")}},
    {ERROR("board-limit"), RULE("DriverRMSIntegrationTime", AT_MOST, "60"), ON_BOARD("XPS-DRV03*"),
     .advice = "3"},
    {WARNING("driver-settings"), RULE("DriverPWMFrequency", AT_MOST, "1000"),
     .meaning = "since it is in kHz", .advice = "50"},
    {WARNING("driver-settings"),
     RULE("DriverMaximumRMSCurrent", AT_MOST, "DriverMaximumPeakCurrent"),
     .advice = "DriverMaximumPeakCurrent / 2.2"},
    {WARNING("driver-settings"),
     RULE("DriverVelocityCutOffFrequency", LESS_THAN, "DriverCurrentCutOffFrequency"),
     .advice = "DriverCurrentCutOffFrequency / 5"},

    // Chapter 3, 6.1.4 and 7.1.8: filters and times against the servo rate. The manual recommends
    // a derivative cut-off of 5000 Hz, above its own bound, and most real stages have it.
    {ERROR("servo-rate"), RULE("IntegrationTime", AT_LEAST, "T"), .meaning = "the servo period",
     .advice = "1e99"},
    {WARNING("servo-rate"), HALF_RATE("DerivativeFilterCutOffFrequency")},
    {ERROR("servo-rate"), HALF_RATE("NotchFrequency1")},
    {ERROR("servo-rate"), HALF_RATE("NotchFrequency2")},
    {ERROR("servo-rate"), HALF_RATE("NotchBandwidth1")},
    {ERROR("servo-rate"), HALF_RATE("NotchBandwidth2")},
    {ERROR("servo-rate"), HALF_RATE("ObserverFrequency")},
    {ERROR("servo-rate"), HALF_RATE("CurrentVelocityCutOffFrequency"), .advice = "100"},
    {ERROR("servo-rate"), HALF_RATE("CurrentAccelerationCutOffFrequency"), .advice = "100"},
    {ERROR("servo-rate"), RULE("TrackingCutOffFrequency", AT_MOST, "0.5 / Tp"),
     .meaning = "half the rate of the profile generator", .advice = "5"},

    // Chapter 7: jerk times, travel and home.
    {ERROR("jerk-time"), RULE("MinimumJerkTime", AT_MOST, "MaximumJerkTime")},
    {ERROR("jerk-time"), RULE("MinimumJerkTime", AT_LEAST, "Tp"),
     .meaning = "the period of the profile generator",
     .advice = "max(Tp, min(0.005, MaximumJerkTime))"},
    {ERROR("travel"), RULE("MinimumTargetPosition", LESS_THAN, "MaximumTargetPosition"),
     .advice = "min(HomePreset, MaximumTargetPosition - 1)"},
    {ERROR("home-position"), RULE("HomePreset", AT_LEAST, "MinimumTargetPosition")},
    {ERROR("home-position"), RULE("HomePreset", AT_MOST, "MaximumTargetPosition")},
    {ERROR("home-position"), RULE("HomePreset", LESS_THAN, "SpindlePeriod"), .advice = "0",
     .when = {{IF_LIMITS("Spindle")}}},
    {ERROR("home-position"), RULE("HomePreset", AT_LEAST, "0"), .meaning = "on a spindle",
     .when = {{IF_LIMITS("Spindle")}}},

    // Chapter 8: the home search.
    {ERROR("home-search"), RULE("HomeSearchMaximumVelocity", AT_MOST, "MaximumVelocity"),
     .advice = "MaximumVelocity / 2"},
    {ERROR("home-search"), RULE("HomeSearchMaximumAcceleration", AT_MOST, "MaximumAcceleration"),
     .advice = "MaximumAcceleration / 2"},
    {ERROR("home-search"), RULE("HomeSearchTimeOut", AT_LEAST, "Tp"),
     .meaning = "the period of the profile generator", .advice = "60"},
    {WARNING("home-search"),
     RULE("HomeSearchTimeOut", AT_LEAST,
          "max(HomePreset - MinimumTargetPosition, MaximumTargetPosition - HomePreset) / "
          "HomeSearchMaximumVelocity"),
     .meaning = "the time to get home from the far end at HomeSearchMaximumVelocity, unless the "
                "stage is rotary",
     .advice = "ceil(2 * " TRAVEL " / HomeSearchMaximumVelocity)"},

    // Not in the manual: settings that defeat their own purpose.
    {WARNING("following-error"), RULE("FatalFollowingError", AT_MOST, TRAVEL),
     .meaning = "the travel, or it can never stop a runaway", .advice = TRAVEL " / 100"},
    {WARNING("following-error"), RULE("FatalFollowingError", AT_LEAST, "2 * EncoderResolution"),
     .meaning = "two counts of EncoderResolution", .advice = "100 * EncoderResolution"},
    {WARNING("following-error"), RULE("DeadBandThreshold", LESS_THAN, "FatalFollowingError"),
     .advice = "0"},
    {WARNING("feedforward"), RULE("KFeedForwardVelocity", AT_MOST, "2"),
     .meaning = "twice what a correctly scaled driver needs", .advice = "1",
     .when = {{IF_CORRECTOR("PIDFFVelocity")}}},
    {WARNING("feedforward"), RULE("KFeedForwardAcceleration", AT_MOST, "2"),
     .meaning = "twice what a correctly scaled driver needs", .advice = "1",
     .when = {{IF_CORRECTOR("PIDFFAcceleration")}}},
    {WARNING("feedforward"), RULE("Friction", LESS_THAN, "VoltageLimit"), .advice = "0"},
    {WARNING("motion-done"), RULE("MotionDoneCheckingTime", LESS_THAN, "MotionDoneTimeout"),
     .advice = "MotionDoneTimeout / 5"},

    // 6.1.5; the file itself is judged by engine/compensation/mapping_rules.h.
    {ERROR("mapping-lines"), RULE("PositionerMappingLineNumber", AT_LEAST, "3"),
     .meaning = "the shortest mapping", .when = {{"PositionerMappingFileName", "*"}}},
    {ERROR("mapping-lines"), RULE("PositionerMappingLineNumber", AT_MOST, "199"),
     .meaning = "the longest mapping", .when = {{"PositionerMappingFileName", "*"}}},
};
// clang-format on

const size_t BOUND_COUNT = COUNT_OF(BOUNDS);
