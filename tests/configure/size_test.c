// The expected values are worked out here from the manual's formulas, in its own symbols.
#include "base/numeric.h"
#include "configure/size/quantities.h"
#include "configure/sized_example.h"
#include "engine/parameters/parameters.h"
#include "loop/manual_rule.h"
#include "support/support.h"

#define CHECK_KEY(sized, key, expected)                                                            \
    CHECK_RELATIVE(worksheet_value(&(sized)->sheet, (key)), (double)(expected), 1e-5)

static SizedStage *sized(const char *name, const char *changes) {
    SizedStage *stage = NEW(test_arena(), SizedStage, 1);
    Error error = {0};
    CHECK_OK(size_example(name, changes, stage, NULL, &error), error);
    return stage;
}

static bool finds(const char *name, const char *changes, Severity severity, const char *id) {
    SizedStage stage;
    Findings findings = {.arena = test_arena()};
    Error error = {0};
    CHECK_OK(size_example(name, changes, &stage, &findings, &error), error);
    return findings_find(&findings, id) && findings_find(&findings, id)->severity == severity;
}

Test(size, the_worked_gains_come_out) {
    SizedStage *velocity = sized("drv03_velocity", ""), *linear = sized("drv02_linear", "");
    CHECK(worksheet_value(&velocity->sheet, "KP") == 156.25);
    CHECK(worksheet_value(&velocity->sheet, "KI") == 3906.25);
    CHECK(worksheet_value(&linear->sheet, "KP") == 1.4e5);
    CHECK(worksheet_value(&linear->sheet, "KI") == 8e6);
    CHECK(worksheet_value(&linear->sheet, "KD") == 700);
    CHECK(worksheet_value(&sized("drv01_stepper", "")->sheet, "KI") == 12.5);
}

Test(size, voltage_control) {
    SizedStage *stage = sized("drv01_voltage", "J=1e-5, FrictionTorque=0");
    double r = 4.2, kt = 0.045, kv = kt * TWO_PI / 60, g = 0.5, j = 1e-5;
    double current = 400 * j * TWO_PI * g / kt;
    CHECK_KEY(stage, "CurrentLimit", 1.5 * current);
    CHECK_KEY(stage, "VoltageLimit", 1.5 * (r * current + 50 * 60 * g * kv));
    CHECK_KEY(stage, "TauM", r * j / (kt * kt));
    CHECK_KEY(stage, "KFeedForwardVelocity", 60 * g * kv);
    CHECK_KEY(stage, "KFeedForwardAcceleration", r * current / 400); // volts for unit acceleration
    ManualGains gains =
        manual_gains(DRIVE_VOLTAGE, 0.012, stage->plant.gain, stage->plant.drag_per_s);
    CHECK_KEY(stage, "KP", gains.kp);
    CHECK_KEY(stage, "KI", gains.ki);
    CHECK_KEY(stage, "KD", gains.kd);
}

Test(size, the_fixed_gains_of_a_drv01) {
    SizedStage *stage = sized("drv01_tachometer", "J=1e-5, KGT=0.007");
    double kv = 0.045 * TWO_PI / 60, tau_m = 4.2 * 1e-5 / square(0.045);
    CHECK_KEY(stage, "KtachoRaw", 10 / (60 * 0.5 * 60 * 0.007) * 100); // 79.4
    CHECK_KEY(stage, "DriverTachometerGain", 75);
    CHECK_KEY(stage, "KpRaw", 10 * kv * (tau_m * TWO_PI * 100 - 1) / (48 * 0.007 * 0.75)); // 2.2
    CHECK_KEY(stage, "DriverErrorAmplifierGain", 5);
    double loop_gain = 5 * 48 * 0.007 / (10 * kv) * 0.75;
    CHECK_KEY(stage, "ScalingVelocity", 5 * 48 / (60 * 0.5 * kv) / (loop_gain + 1));
    CHECK_KEY(stage, "FcReached", (loop_gain + 1) / (tau_m * TWO_PI));
}

// The RMS current must also be the one whose copper loss, in three hot phases, gives 20 K.
Test(size, a_linear_motor) {
    SizedStage *stage = sized("drv02_linear", "");
    double rms = worksheet_value(&stage->sheet, "DriverMaximumRMSCurrent");
    CHECK_RELATIVE(3 * 5.5 * 1.08 * square(rms / sqrt(2)) * 1.8, 20.0, 1e-4);
    CHECK_KEY(stage, "DriverMaximumPeakCurrent", rms * 2 * 1.1);
    CHECK_KEY(stage, "DriverRMSIntegrationTime", 15);
    CHECK_KEY(stage, "ScalingAcceleration", 5 / sqrt(2) * 20 / 3.5 * 1000);
    CHECK_KEY(stage, "AccelerationLimit", rms / sqrt(2) * 2 * 20 / 3.5 * 1000);
    CHECK_KEY(sized("drv02_linear", "Unit=um"), "ScalingAcceleration",
              5 / sqrt(2) * 20 / 3.5 * 1e6);
    CHECK_KEY(sized("drv02_linear", "Driver=DRV02P"), "Imax", 7);
}

Test(size, a_rotary_brushless_motor_from_its_steepness) {
    SizedStage *stage = sized("drv02_rotary", "");
    double kt = sqrt(3 * 4 * 0.03);
    CHECK_KEY(stage, "ScalingAcceleration", 5 / sqrt(2) * kt / 0.004 * 180 / PI);
    CHECK_KEY(stage, "TauTh", 1.2 * 16 / (6 * 0.03));
}

Test(size, a_dc_motor_on_a_drv03) {
    SizedStage *stage = sized("drv03_acceleration", "");
    double j = 5e-5 + 4e-5 + 20 * square(0.005 / TWO_PI), rms = sqrt(20 / (3.5 * 1.08 * 1.6));
    CHECK_KEY(stage, "DriverMaximumRMSCurrent", rms);
    CHECK_KEY(stage, "ScalingAcceleration", 5 * 0.11 / (j * 0.2 * TWO_PI));
    CHECK_KEY(stage, "DriverRMSIntegrationTime", 3);
    CHECK_KEY(sized("drv03_voltage", ""), "CurrentLimit", 2 * rms);
    CHECK_KEY(sized("drv03_velocity", ""), "ScalingVelocity", 240);
}

Test(size, a_stepper_keeps_the_digits_of_its_step) {
    SizedStage *stage = sized("drv01_stepper", "ScrewPitch=0.5, Reduction=25.6");
    CHECK(worksheet_value(&stage->sheet, "DisplacementPerFullStep") == 9.765625e-5);
    CHECK_KEY(stage, "PeakCurrentPerPhase", sqrt(2));
}

Test(size, what_the_motor_cannot_do_is_said) {
    CHECK(finds("drv01_voltage", "MaximumAcceleration=5000", SEVERITY_ERROR, "current"));
    CHECK(finds("drv03_acceleration", "FrictionTorque=0.35", SEVERITY_ERROR, "current"));
    CHECK(finds("drv03_voltage", "FrictionTorque=0.25", SEVERITY_ERROR, "heat"));
    CHECK(finds("drv03_velocity", "MaximumVelocity=400", SEVERITY_ERROR, "voltage"));
    CHECK(finds("drv02_linear", "MaximumVelocity=3000", SEVERITY_WARNING, "voltage"));
    CHECK(finds("drv01_voltage", "MotorSpeedLimit=1000", SEVERITY_ERROR, "motor-speed"));
    CHECK(finds("drv01_tachometer", "MotorSpeedLimit=1600", SEVERITY_WARNING, "motor-speed"));
    CHECK(finds("drv01_tachometer", "KGT=0.03", SEVERITY_ERROR, "tachometer"));
    CHECK(finds("drv01_tachometer", "KGT=0.007", SEVERITY_WARNING, "velocity-loop"));
    CHECK(finds("drv01_tachometer", "KGT=0.0001", SEVERITY_WARNING, "velocity-loop"));
    CHECK(finds("drv01_voltage", "Kv=4.7", SEVERITY_WARNING, "data-sheet"));
    CHECK(finds("drv03_acceleration", "EncoderResolution=0.001", SEVERITY_WARNING, "encoder"));
    CHECK(finds("drv01_voltage", "EncoderResolution=0.002", SEVERITY_WARNING, "encoder"));
    CHECK(finds("drv01_voltage", "J=1e-6", SEVERITY_NOTE, "damping"));
}

Test(size, the_manuals_own_names_are_understood) {
    static const char *const NAMES[][2] = {{"K_t", "Kt"},         {"R_{mot}", "Rmot"},
                                           {"R", "Rmot"},         {"r", "r"},
                                           {"τ_th", "TauTh"},     {"ΔT", "DeltaT"},
                                           {"θτ", "ThetaT"},      {"K_GT", "KGT"},
                                           {"j_motor", "Jmotor"}, {"V_motor max", "VmotorMax"},
                                           {"Fp", "Cp"},          {"mass", "Load"}};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        CHECK(quantity_find(test_arena(), NAMES[i][0]) == quantity_of(NAMES[i][1]));
}

static double one_if_known(void *context, const char *name) {
    (void)context;
    return quantity_of(name) || parameter_find(name) ? 1.5 : NAN;
}

Test(size, every_formula_is_well_formed_and_names_what_exists) {
    FormulaNames names = {one_if_known, NULL};
    for (const Step *step = STEPS; step < STEPS + STEP_COUNT; step++) {
        const Parameter *key = quantity_of(step->name) ? NULL : parameter_find(step->name);
        CHECK(key || quantity_of(step->name));
        if (key && key->type == PARAMETER_TEXT)
            CHECK(parameter_is_choice(key, step->formula));
        else if (isnan(formula_value(step->formula, names)))
            check_failed(step->formula, __FILE__, __LINE__);
    }
}
