// What the motor and its driver must be able to do for the wanted motion. `check` cannot know
// these, since stages.ini does not hold the data sheet.
#include "configure/size/applicability.h"

// clang-format off
const MotorLimit MOTOR_LIMITS[] = {
    {"current", SEVERITY_ERROR, "MaximumCurrent", "CurrentLimit",
     "lower MaximumAcceleration, or take a stronger motor or driver",
     ON({IF_INTERFACE("AnalogVelocity|AnalogVoltage")})},
    {"current", SEVERITY_ERROR, "MaximumAcceleration + Cfriction / M", "AccelerationLimit",
     "lower MaximumAcceleration or the friction", ON(ACCELERATION), GIVEN("Cfriction")},
    {"heat", SEVERITY_ERROR, "Cfriction / KtPeak", "Irms",
     "the friction alone would overheat the motor", ON({IF_INTERFACE("Analog[VA]*|" ANY_BRUSHLESS)}),
     GIVEN(THERMAL_DATA)},
    {"voltage", SEVERITY_ERROR, "MaximumVoltage", "min(MotorVoltageLimit, Udc)",
     "lower MaximumVelocity, or take a coarser screw or another winding",
     ON({IF_INTERFACE("AnalogVelocity|AnalogVoltage|AnalogAcceleration")})},
    {"voltage", SEVERITY_WARNING, "2 * MaximumVoltage", "44",
     "the board gives 44 V peak to peak; lower MaximumVelocity or MaximumAcceleration", ON(DRV02)},
    {"motor-speed", SEVERITY_ERROR, "60 * G * MaximumVelocity", "VmotorMax",
     "lower MaximumVelocity", GIVEN("VmotorMax")},
    {"motor-speed", SEVERITY_WARNING, "Vmotor", "VmotorMax",
     "the loop may overspeed the motor to catch up; lower VelocityLimit", ON(VELOCITY),
     GIVEN("VmotorMax")},
    {"tachometer", SEVERITY_ERROR, "DriverTachometerGain", "KtachoRaw",
     "the tachometer would give the board over 10 V; lower MaximumVelocity", ON(DRV01, VELOCITY)},
    {"velocity-loop", SEVERITY_WARNING, "FcReached", "2 * Fc",
     "the board's gains are coarse; give a lower DriverTachometerGain", ON(DRV01, VELOCITY)},
    {"velocity-loop", SEVERITY_WARNING, "Fc / 2", "FcReached",
     "the board has too little gain for this inertia, so the position loop was slowed to suit",
     ON(DRV01, VELOCITY)},
    {"data-sheet", SEVERITY_WARNING, "max(Kt / (Kv * 60 / (2 * pi)), Kv * 60 / (2 * pi) / Kt)", "1.2",
     "Kt and Kv are one constant in two units, so one is wrong; Kv is in V/rpm, not V/krpm",
     ON(NOT_BRUSHLESS, ROTARY), GIVEN("Kv")},
    {"encoder", SEVERITY_WARNING, "KD * EncoderStep / CorrectorISRPeriod", "AccelerationLimit / 2",
     "each encoder count jolts the motor; take a finer encoder or a longer TimeConstant",
     ON(ACCELERATION)},
    {"encoder", SEVERITY_WARNING, "KD * EncoderStep / CorrectorISRPeriod", "VoltageLimit / 2",
     "each encoder count jolts the motor; take a finer encoder or a longer TimeConstant",
     ON(VOLTAGE)},
    {"damping", SEVERITY_NOTE, "TauP / (1 + 2 * Zeta)", "TauM",
     "the manual's KD would be negative and is left at 0, so the loop is slower than TimeConstant",
     ON(VOLTAGE)},
};
// clang-format on

const size_t MOTOR_LIMIT_COUNT = COUNT_OF(MOTOR_LIMITS);
