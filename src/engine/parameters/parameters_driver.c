// The keys of stages.ini that describe the driver and the command sent to it. A range is the widest
// that the Configuration Wizard manual gives for any board; `check` narrows it to the board in use.
#include "engine/parameters/parameter_rows.h"

static const Parameter ROWS[] = {
    // Chapter 4: the command interface.
    {WORD("MotorDriverInterface",
          "AnalogVelocity|AnalogVoltage|AnalogAcceleration|AnalogStepperPosition|AnalogPosition|"
          "AnalogPositionPiezo|PulseDir|PulsePulse|"
          "AnalogSin60Acceleration|AnalogSin90Acceleration|AnalogSin120Acceleration|"
          "AnalogSin60AccelerationLMI|AnalogSin90AccelerationLMI|AnalogSin120AccelerationLMI|"
          "AnalogDualSin60Acceleration|AnalogDualSin90Acceleration|AnalogDualSin120Acceleration|"
          "AnalogDualSin60AccelerationLMI|AnalogDualSin90AccelerationLMI|"
          "AnalogDualSin120AccelerationLMI"),
     ALIAS("MotorInterfaceType")},
    {NUMBER("ScalingVelocity", "units/s"), ABOVE(0)},
    {NUMBER("VelocityLimit", "units/s"), ABOVE(0)},
    {NUMBER("ScalingCurrent", "A"), ABOVE(0)},
    {NUMBER("CurrentLimit", "A"), ABOVE(0)},
    {NUMBER("ScalingVoltage", "V"), ABOVE(0)},
    {NUMBER("VoltageLimit", "V"), ABOVE(0)},
    {NUMBER("ScalingAcceleration", "units/s^2"), ABOVE(0)},
    {NUMBER("AccelerationLimit", "units/s^2"), ABOVE(0)},
    {NUMBER("InitializationAccelerationLevel", "%"), POSITIVE_TO(100)},
    {NUMBER("InitializationAcceleration", "units/s^2"), ABOVE(0)},
    {NUMBER("InitializationCycleDuration", "s"), ABOVE(0)},
    {NUMBER("MagneticTrackPeriod", "units"), ABOVE(0)},
    {NUMBER("FirstMotorForceBalance", ""), ALIAS("FirstMotorBalance"), BETWEEN(0, 1)},
    {NUMBER("SecondMotorForceBalance", ""), ALIAS("SecondMotorBalance"), BETWEEN(0, 1)},
    {NUMBER("DisplacementPerFullStep", "units"), ABOVE(0)},
    {NUMBER("PeakCurrentPerPhase", "A"), ABOVE(0)},
    {NUMBER("StandbyPeakCurrentPerPhase", "A"), ABOVE(0)},
    {NUMBER("BaseVelocity", "units/s"), FROM(0), DEFAULT("0")},
    {NUMBER("MinimumTargetPositionVoltage", "V"), BETWEEN(-10, 10)},
    {NUMBER("MaximumTargetPositionVoltage", "V"), BETWEEN(-10, 10)},
    {WORD("DigitalStepperDirectionLogic", "Positive|Negative")},
    {WORD("DigitalStepperPulseLogic", "Positive|Negative")},
    {COUNT("MicroStepsPerFullStep"), FROM(1)},
    {NUMBER("DelayAfterMotorOnToSetClosedLoop", "s"), FROM(0)},

    // Chapter 5: the driver board.
    {TEXT("DriverName")},
    {NUMBER("DriverPWMFrequency", "kHz"), ABOVE(0)},
    {NUMBER("DriverErrorAmplifierGain", ""), BETWEEN(1, 29), .choices = "1|5|9|13|17|21|25|29"},
    {NUMBER("DriverTachometerGain", "%"), BETWEEN(0, 100), .choices = "0|25|27|30|33|50|60|75|100"},
    {WORD("DriverStepperWinding", "Full|Half")},
    {NUMBER("DriverBrake", ""), ANY},
    {NUMBER("DriverBridgeFreeWheel", ""), ANY},
    {NUMBER("DriverMotorResistance", "ohm"), POSITIVE_TO(655.35)},
    {NUMBER("DriverMotorInductance", "H"), POSITIVE_TO(0.065535)},
    {NUMBER("DriverMotorVoltageConstant", "V/rpm"), POSITIVE_TO(0.065535)},
    {NUMBER("DriverTachoGeneratorVoltage", "V/rpm"), POSITIVE_TO(0.065535)},
    {NUMBER("DriverStageInertia", "kg m^2"), BETWEEN(1e-9, 1)},
    {NUMBER("DriverGearRatio", "rev/unit"), ABOVE(0)},
    {NUMBER("DriverCutOffFrequency", "Hz"), POSITIVE_TO(3000)},
    {NUMBER("DriverCurrentCutOffFrequency", "Hz"), POSITIVE_TO(3000)},
    {NUMBER("DriverVelocityCutOffFrequency", "Hz"), POSITIVE_TO(300)},
    {NUMBER("DriverMaximumPeakCurrent", "A"), ABOVE(0)},
    {NUMBER("DriverMaximumRMSCurrent", "A"), ABOVE(0)},
    {NUMBER("DriverRMSIntegrationTime", "s"), POSITIVE_TO(480)},
    {NUMBER("DriverMaximumMotorVoltage", "V"), POSITIVE_TO(48)},
    {NUMBER("DriverThermistanceThreshold", "ohm"), BETWEEN(100, 9000), .low_open = true},

    // The second board of a stage with two motors.
    {NUMBER("SecondaryDriverMotorResistance", "ohm"), POSITIVE_TO(65.535)},
    {NUMBER("SecondaryDriverMotorInductance", "H"), POSITIVE_TO(0.065535)},
    {NUMBER("SecondaryDriverCutOffFrequency", "Hz"), POSITIVE_TO(3000)},
    {NUMBER("SecondaryDriverMaximumPeakCurrent", "A"), ABOVE(0)},
    {NUMBER("SecondaryDriverMaximumRMSCurrent", "A"), ABOVE(0)},
    {NUMBER("SecondaryDriverRMSIntegrationTime", "s"), POSITIVE_TO(480)},
    {NUMBER("SecondaryDriverThermistanceThreshold", "ohm"), BETWEEN(100, 9000), .low_open = true},

    // The piezo boards. The manual names these keys and no more.
    {NUMBER("DriverNotchFrequency", "Hz"), FROM(0)},
    {NUMBER("DriverNotchBandwidth", "Hz"), FROM(0)},
    {NUMBER("DriverNotchGain", ""), FROM(0)},
    {NUMBER("DriverLowpassFrequency", "Hz"), FROM(0)},
    {NUMBER("DriverKI", ""), FROM(0)},
    {NUMBER("DriverFatalFollowingError", "units"), FROM(0)},
    {NUMBER("DriverStagePositionOffset", "units"), ANY},
    {NUMBER("DriverTravelCorrection", ""), ANY},
};

const ParameterRows DRIVER_PARAMETERS = {HOME_STAGES, ROWS, COUNT_OF(ROWS)};
