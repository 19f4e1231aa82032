#include "configure/size/quantities.h"

#include "base/text.h"
#include "base/words.h"

#include <string.h>

#define OR_ZERO .may_be_zero = true
#define ABOVE_ZERO .may_be_zero = false

// clang-format off
static const SheetQuantity QUANTITIES[] = {
    // The motor.
    {"Rmot", "Resistance|R|Rf|MotorResistance|DriverMotorResistance", "ohm",
     "winding resistance per phase", ABOVE_ZERO},
    {"Lmot", "Inductance|L|MotorInductance|DriverMotorInductance", "H",
     "winding inductance per phase", ABOVE_ZERO},
    {"Kt", "TorqueConstant|ForceConstant|Kf", "N m/A or N/A",
     "torque or force constant, per ampere RMS for a brushless motor", ABOVE_ZERO},
    {"Kv", "VoltageConstant|MotorVoltageConstant|DriverMotorVoltageConstant", "V/rpm",
     "back-EMF constant", ABOVE_ZERO},
    {"S", "Steepness|MotorConstant", "(N m)^2/W or N^2/W",
     "square of torque or force over the heat it costs", ABOVE_ZERO},
    {"Rth", "ThermalResistance", "K/W",
     "from winding to ambient; or give ContinuousCurrent", ABOVE_ZERO},
    {"TauTh", "ThermalTimeConstant|Tth", "s",
     "of the winding; or give PeakTorque and HeatingRate", ABOVE_ZERO},
    {"Cp", "PeakTorque|PeakForce|Fp", "N m or N", "at which HeatingRate holds", ABOVE_ZERO},
    {"ThetaT", "HeatingRate|ThetaTau", "K/s", "temperature rise at peak torque", ABOVE_ZERO},
    {"Icont", "ContinuousCurrent", "A", "rated current, RMS for a brushless motor", ABOVE_ZERO},
    {"MotorCurrentLimit", "", "A", "most that the motor may carry", ABOVE_ZERO},
    {"MotorVoltageLimit", "", "V", "most that the motor may be given", ABOVE_ZERO},
    {"VmotorMax", "MotorSpeedLimit|MotorMaximumSpeed", "rpm", "fastest that the motor may turn",
     ABOVE_ZERO},
    {"KGT", "TachometerConstant|DriverTachoGeneratorVoltage", "V/rpm", "tachometer voltage",
     ABOVE_ZERO},
    {"StepsPerRevolution", "", "", "full steps; or give DisplacementPerFullStep", ABOVE_ZERO},
    {"CurrentPerPhase", "NominalCurrent", "A", "rated current of a stepper", ABOVE_ZERO},
    {"PhasesOn", "", "", "1 or 2: how many phases CurrentPerPhase is rated with", ABOVE_ZERO},

    // The mechanics.
    {"G", "GearRatio|DriverGearRatio", "rev/unit",
     "motor turns for one unit; or give ScrewPitch, or only Load for a linear motor", ABOVE_ZERO},
    {"ScrewPitch", "Lead", "units", "travel for one turn of the screw", ABOVE_ZERO},
    {"Reduction", "", "", "motor turns for one turn of the screw or the table", ABOVE_ZERO},
    {"J", "Inertia|TotalInertia|DriverStageInertia", "kg m^2", "all inertia, at the motor's shaft",
     ABOVE_ZERO},
    {"Jmotor", "MotorInertia|RotorInertia", "kg m^2", "of the rotor; or give the total as Inertia",
     ABOVE_ZERO},
    {"Jload", "LoadInertia", "kg m^2", "of the load, at the motor's shaft", OR_ZERO},
    {"Jmec", "MechanicsInertia", "kg m^2", "of screw and bearings, at the motor's shaft", OR_ZERO},
    {"Load", "Mass|MovingMass", "kg", "all the mass that moves in a line", ABOVE_ZERO},
    {"Cfriction", "FrictionTorque|FrictionForce", "N m or N",
     "friction and any weight to lift, at the motor", OR_ZERO},
    {"CountsPerRevolution", "", "", "of an encoder on the motor, after quadrature", ABOVE_ZERO},
    {"UnitLength", "", "m", "of the position unit; give Unit = mm, um, nm, m or inch", ABOVE_ZERO},

    // What is wanted, and the margins.
    {"TauP", "TimeConstant|Tau|Tau1", "s", "time constant of the closed position loop", ABOVE_ZERO},
    {"Zeta", "Damping", "", "damping of the closed position loop", ABOVE_ZERO},
    {"Fc", "VelocityCutOffFrequency", "Hz", "bandwidth of the driver's velocity loop", ABOVE_ZERO},
    {"DeltaT", "TemperatureRise", "K", "that the winding may have", ABOVE_ZERO},
    {"r", "PeakRatio", "", "peak current over RMS current", ABOVE_ZERO},
    {"Fdriver", "DriverBandwidth", "Hz", "of the driver and motor, for the nominal plant",
     ABOVE_ZERO},

    // Worked out on the way.
    {"Imax", "DriverCurrent", "A", "current at full command", ABOVE_ZERO},
    {"Udc", "SupplyVoltage", "V", "voltage at full command", ABOVE_ZERO},
    {"M", "", "N m or N per unit/s^2", "torque or force for unit acceleration", ABOVE_ZERO},
    {"Ke", "", "V per unit/s", "back EMF at unit speed", ABOVE_ZERO},
    {"KtPeak", "", "N m/A or N/A", "torque or force per ampere of amplitude", ABOVE_ZERO},
    {"TauM", "", "s", "mechanical time constant", ABOVE_ZERO},
    {"Irms", "", "A", "current that may flow for good", ABOVE_ZERO},
    {"Ipeak", "", "A", "current that the loop may command", ABOVE_ZERO},
    {"MaximumCurrent", "", "A", "current at MaximumAcceleration", ABOVE_ZERO},
    {"MaximumVoltage", "", "V", "voltage at MaximumVelocity and MaximumAcceleration", ABOVE_ZERO},
    {"Vmotor", "", "rpm", "motor speed at the velocity limit", ABOVE_ZERO},
    {"KtachoRaw", "", "%", "tachometer gain that would give 10 V", ABOVE_ZERO},
    {"KpRaw", "", "", "amplifier gain that would give Fc", OR_ZERO},
    {"TachoLoopGain", "", "", "gain of the driver's velocity loop", ABOVE_ZERO},
    {"FcReached", "", "Hz", "bandwidth of the velocity loop, as set", ABOVE_ZERO},
    {"Travel", "", "units", "from end to end, or one turn", ABOVE_ZERO},
    {"EncoderStep", "", "units", "finest step that the loop sees", OR_ZERO},
    {"PlantGain", "", "", "gain of the nominal plant", ABOVE_ZERO},
    {"PlantDrag", "", "1/s", "drag of the nominal plant", OR_ZERO},
    {"PlantLag", "", "Hz", "lag of the nominal plant; 0 for none", OR_ZERO},
};
// clang-format on

// Without blanks, underscores and braces, and with the manual's Greek letters spelt out.
static const char *plain(Arena *arena, const char *name) {
    static const char *const GREEK[][2] = {
        {"τ", "Tau"}, {"Δ", "Delta"}, {"θ", "Theta"}, {"ζ", "Zeta"}};
    Text text = {.arena = arena};
    while (*name) {
        size_t i = 0;
        while (i < COUNT_OF(GREEK) && strncmp(name, GREEK[i][0], strlen(GREEK[i][0])) != 0)
            i++;
        if (i < COUNT_OF(GREEK))
            text_printf(&text, "%s", GREEK[i][1]);
        else if (!strchr(" _{}", *name))
            text_append(&text, name, 1);
        name += i < COUNT_OF(GREEK) ? strlen(GREEK[i][0]) : 1;
    }
    return text_string(&text);
}

const SheetQuantity *quantity_of(const char *symbol) {
    for (size_t i = 0; i < COUNT_OF(QUANTITIES); i++)
        if (strcmp(QUANTITIES[i].symbol, symbol) == 0)
            return &QUANTITIES[i];
    return NULL;
}

const SheetQuantity *quantity_find(Arena *arena, const char *name) {
    name = plain(arena, name);
    if (quantity_of(name))
        return quantity_of(name);
    for (size_t i = 0; i < COUNT_OF(QUANTITIES); i++)
        if (text_same(QUANTITIES[i].symbol, name) || word_matches(QUANTITIES[i].names, name))
            return &QUANTITIES[i];
    return NULL;
}

const char *quantity_nearest(Arena *arena, const char *name) {
    Text all = {.arena = arena};
    for (size_t i = 0; i < COUNT_OF(QUANTITIES); i++)
        text_printf(&all, "%s|%s|", QUANTITIES[i].symbol, QUANTITIES[i].names);
    return words_nearest(words_of(arena, all.bytes, "|"), plain(arena, name));
}

const char *quantity_label(Arena *arena, const SheetQuantity *quantity) {
    if (!quantity->names[0])
        return quantity->symbol;
    return text_format(arena, "%.*s (%s)", (int)strcspn(quantity->names, "|"), quantity->names,
                       quantity->symbol);
}
