// Each rule about a stage is broken once, in a configuration that is otherwise sound.
#include "configure/check/bounds.h"
#include "configure/sized_example.h"
#include "engine/parameters/parameters.h"
#include "support/support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define E SEVERITY_ERROR
#define W SEVERITY_WARNING
#define N SEVERITY_NOTE

typedef struct {
    const char *example;
    const char *edits; // "KEY=VALUE, KEY=VALUE"; the first key is the one at fault
    Severity severity;
    const char *id;
} Mistake;

#define TACHO "drv01_tachometer"
#define VOLTS "drv01_voltage"
#define STEPPER "drv01_stepper"
#define LINEAR "drv02_linear"
#define SPINDLE "drv02_rotary"
#define SPEED "drv03_velocity"
#define CURRENT "drv03_acceleration"
#define MAPPED ", PositionerMappingFileName=map.txt"

static const Mistake BROKEN_BOUNDS[] = {
    {SPEED, "VelocityLimit=241", E, "limit-scaling"},
    {LINEAR, "AccelerationLimit=30000", E, "limit-scaling"},
    {VOLTS, "VoltageLimit=49", E, "limit-scaling"},
    {VOLTS, "CurrentLimit=3.1", E, "limit-scaling"},
    {STEPPER, "PeakCurrentPerPhase=3.5", E, "limit-scaling"},
    {LINEAR, "InitializationAcceleration=30000", E, "limit-scaling"},
    {TACHO, "MaximumVelocity=61", E, "profile-limit"},
    {LINEAR, "MaximumAcceleration=10000", E, "profile-limit"},
    {TACHO, "MaximumVelocity=200, VelocityLimit=", E, "profile-limit"},
    {LINEAR, "MaximumAcceleration=30000, AccelerationLimit=", E, "profile-limit"},
    {VOLTS, "MaximumVelocity=150", W, "profile-limit"},
    {LINEAR, "JogMaximumVelocity=301", W, "profile-limit"},
    {LINEAR, "JogMaximumAcceleration=2501", W, "profile-limit"},
    {LINEAR, "InitializationAccelerationLevel=5", W, "initialization"},
    {"external_position", "MinimumTargetPositionVoltage=10", E, "command-voltage"},
    {STEPPER, "StandbyPeakCurrentPerPhase=2", E, "stepper-current"},
    {STEPPER, "BaseVelocity=11", E, "stepper-speed"},
    {STEPPER, "MaximumVelocity=81", E, "stepper-speed"},
    {STEPPER, "MaximumVelocity=21", W, "stepper-speed"},
    {VOLTS, "ScalingCurrent=5", E, "board-scaling"},
    {SPEED, "ScalingCurrent=4", E, "board-scaling"},
    {VOLTS, "ScalingVoltage=24", E, "board-scaling"},
    {LINEAR, "DriverMaximumPeakCurrent=5.5", E, "board-limit"},
    {SPEED, "DriverMaximumRMSCurrent=5.5", E, "board-limit"},
    {LINEAR, "SecondaryDriverMaximumPeakCurrent=6", E, "board-limit"},
    {LINEAR, "SecondaryDriverMaximumRMSCurrent=6", E, "board-limit"},
    {LINEAR, "DriverMaximumPeakCurrent=7.5, DriverName=XPS-DRV02P", E, "board-limit"},
    {LINEAR, "DriverMaximumRMSCurrent=7.5, DriverName=XPS-DRV02P", E, "board-limit"},
    {CURRENT, "DriverMaximumPeakCurrent=2, DriverName=XPS-DRV03H", W, "board-limit"},
    {CURRENT, "DriverMaximumRMSCurrent=2, DriverName=XPS-DRV03H", W, "board-limit"},
    {SPEED, "CurrentLimit=2, DriverName=XPS-DRV03H", W, "board-limit"},
    {LINEAR, "DriverMotorResistance=70", E, "board-limit"},
    {CURRENT, "DriverMotorResistance=70", E, "board-limit"},
    {SPEED, "DriverRMSIntegrationTime=61", E, "board-limit"},
    {VOLTS, "DriverPWMFrequency=50000", W, "driver-settings"},
    {LINEAR, "DriverMaximumRMSCurrent=3", W, "driver-settings"},
    {SPEED, "DriverVelocityCutOffFrequency=250, DriverCurrentCutOffFrequency=200", W,
     "driver-settings"},
    {LINEAR, "IntegrationTime=1e-4", E, "servo-rate"},
    {LINEAR, "DerivativeFilterCutOffFrequency=5000", W, "servo-rate"},
    {LINEAR, "NotchFrequency1=4001", E, "servo-rate"},
    {LINEAR, "NotchFrequency2=4001", E, "servo-rate"},
    {LINEAR, "NotchBandwidth1=4001", E, "servo-rate"},
    {LINEAR, "NotchBandwidth2=4001", E, "servo-rate"},
    {LINEAR, "ObserverFrequency=4001, CorrectorType=SR1Acceleration", E, "servo-rate"},
    {LINEAR, "CurrentVelocityCutOffFrequency=4001", E, "servo-rate"},
    {LINEAR, "CurrentAccelerationCutOffFrequency=4001", E, "servo-rate"},
    {LINEAR, "TrackingCutOffFrequency=1001", E, "servo-rate"},
    {LINEAR, "MinimumJerkTime=0.06", E, "jerk-time"},
    {LINEAR, "MinimumJerkTime=0.0004", E, "jerk-time"},
    {LINEAR, "MinimumTargetPosition=80", E, "travel"},
    {LINEAR, "HomePreset=-81", E, "home-position"},
    {LINEAR, "HomePreset=81", E, "home-position"},
    {SPINDLE, "HomePreset=360", E, "home-position"},
    {SPINDLE, "HomePreset=-1", E, "home-position"},
    {LINEAR, "HomeSearchMaximumVelocity=301", E, "home-search"},
    {LINEAR, "HomeSearchMaximumAcceleration=2501", E, "home-search"},
    {LINEAR, "HomeSearchTimeOut=1e-4", E, "home-search"},
    {STEPPER, "HomeSearchTimeOut=5", W, "home-search"},
    {LINEAR, "FatalFollowingError=200", W, "following-error"},
    {SPEED, "FatalFollowingError=1e-5", W, "following-error"},
    {SPEED, "DeadBandThreshold=4", W, "following-error"},
    {SPEED, "KFeedForwardVelocity=10", W, "feedforward"},
    {LINEAR, "KFeedForwardAcceleration=10", W, "feedforward"},
    {VOLTS, "Friction=20", W, "feedforward"},
    {LINEAR,
     "MotionDoneCheckingTime=2, MotionDoneTimeout=1, MotionDoneMode=VelocityAndPositionWindow", W,
     "motion-done"},
    {LINEAR, "PositionerMappingLineNumber=2" MAPPED, E, "mapping-lines"},
    {LINEAR, "PositionerMappingLineNumber=200" MAPPED, E, "mapping-lines"},
};

static const Mistake OTHER_MISTAKES[] = {
    {LINEAR, "KS=1.5", E, "out-of-range"},
    {LINEAR, "KP=-140000", E, "out-of-range"},
    {LINEAR, "DriverMotorInductance=1.8", E, "out-of-range"},
    {LINEAR, "EncoderInterpolationFactor=20.5", E, "out-of-range"},
    {TACHO, "DriverErrorAmplifierGain=7", E, "out-of-range"},
    {LINEAR, "SpindlePeriod=-1", W, "out-of-range"},
    {LINEAR, "MaximumVelocity=300 mm/s", E, "not-a-number"},
    {LINEAR, "KD=many", E, "not-a-number"},
    {LINEAR, "CorrectorType=PIDFFAceleration", E, "unknown-word"},
    {LINEAR, "ClosedLoopStatus=Yes", E, "unknown-word"},
    {LINEAR, "EncoderType=Absolute", W, "unknown-word"},
    {LINEAR, "DriverName=XPS-DVR02", W, "unknown-word"},
    {LINEAR, "EncoderType=analoginterpolated", W, "spelling"},
    {LINEAR, "MaximumVelocty=1", W, "misspelt-key"},
    {LINEAR, "PurchaseDate=2019", N, "unknown-key"},
    {LINEAR, "PlugNumber=1", W, "wrong-file"},
    {LINEAR, "KP=", E, "missing-key"},
    {SPINDLE, "SpindlePeriod=", E, "missing-key"},
    {LINEAR, "PositionerMappingMaxPositionError=" MAPPED, E, "missing-key"},
    {TACHO, "MotorDriverInterface=AnalogVoltage", E, "corrector-interface"},
    {VOLTS, "MotorDriverInterface=AnalogVelocity", W, "corrector-interface"},
    {"drv03_voltage", "MotorDriverInterface=AnalogAcceleration", W, "corrector-interface"},
    {VOLTS, "MotorDriverInterface=AnalogStepperPosition", E, "corrector-interface"},
    {LINEAR, "KP=0, CorrectorType=SR1Acceleration", E, "out-of-range"},
    {LINEAR, "KI=0, CorrectorType=SR1Acceleration", E, "out-of-range"},
    {CURRENT, "MotorDriverInterface=AnalogVoltage", E, "corrector-interface"},
    {STEPPER, "MotorDriverInterface=AnalogVoltage", E, "corrector-interface"},
    {STEPPER, "MotorDriverInterface=PulseDir", E, "driver-interface"},
    {LINEAR, "MotorDriverInterface=AnalogSin90Acceleration", E, "driver-interface"},
    {CURRENT, "MotorDriverInterface=AnalogSin120Acceleration", E, "driver-interface"},
    {"piezo", "MotorDriverInterface=AnalogPosition", E, "driver-interface"},
    {STEPPER, "EncoderType=NoEncoder", E, "corrector-encoder"},
    {"drv01_stepper_open_loop", "HomeSearchSequenceType=IndexHomeSearch", W, "home-search"},
    {SPINDLE, "HomeSearchSequenceType=MinusEndOfRunHomeSearch", W, "home-search"},
    {SPEED, "MotorDriverInterface=AnalogVelocity, ServitudesType=Piezo", W, "limit-switches"},
    {LINEAR, "NotchBandwidth1=0, NotchFrequency1=900", W, "notch"},
    {LINEAR, "NotchGain2=2, NotchFrequency2=900, NotchBandwidth2=50", W, "notch"},
    {LINEAR, "GKI=2", W, "variable-gains"},
    {SPEED, "Backlash=0.01" MAPPED, E, "compensation-conflict"},
    {SPEED, "Hysteresis=0.01, Backlash=0.01", E, "compensation-conflict"},
    {SPEED, "Backlash=0.01, HomeSearchSequenceType=CurrentPositionAsHome", E,
     "compensation-conflict"},
    {LINEAR, "CompensationNotchModeFr1=300", N, "not-modelled"},
    {LINEAR, "ClosedLoopStatus=Opened", W, "open-loop"},
    {LINEAR, "KI=8e8", E, "unstable-loop"},
    {LINEAR, "KD=0", E, "unstable-loop"},
    {LINEAR, "KD=20000", E, "unstable-loop"},
    {LINEAR, "NotchFrequency1=60, NotchBandwidth1=200, NotchGain1=0.01", E, "unstable-loop"},
    {LINEAR, "KForm=1, GKD=99, KD=7", E, "unstable-loop"},
    {SPEED, "KP=30000", E, "unstable-loop"},
    {SPEED, "KI=3906250", E, "unstable-loop"},
    {STEPPER, "KI=20000", W, "unstable-loop"},
    {VOLTS, "KP=0, KFeedForwardAcceleration=0", E, "unstable-loop"},
    {VOLTS, "KP=7e6, KFeedForwardAcceleration=0", W, "unstable-loop"},
    {LINEAR, "KD=120", W, "low-margin"},
    {SPEED, "KP=0, KI=0", W, "no-feedback"},
    {LINEAR, "DriverCutOffFrequency=50", W, "slow-driver"},
    {LINEAR, "TrackingCutOffFrequency=25", N, "tracking-filter"},
};

static const char *edited(const char *text, const char *edits) {
    Arena *arena = test_arena();
    const Ini *ini = check_texts(text, NULL, NULL)->config.stages;
    Words pairs = words_of(arena, edits, ",");
    IniChange *changes = NEW(arena, IniChange, pairs.count);
    for (size_t i = 0; i < pairs.count; i++) {
        const char *pair = pairs.items[i] + strspn(pairs.items[i], " "),
                   *equals = strchr(pair, '=');
        changes[i] = (IniChange){ini->sections.items[0].name,
                                 text_slice(arena, pair, (size_t)(equals - pair)), equals + 1};
    }
    Text result = {.arena = arena};
    Error error = {0};
    CHECK_OK(ini_write(&result, ini, changes, pairs.count, &error), error);
    return result.bytes;
}

static SizedFiles sound_files(const char *example) {
    SizedStage sized;
    Error error = {0};
    CHECK_OK(size_example(example, "CorrectorISRPeriod=125e-6", &sized, NULL, &error), error);
    return sized_files_write(test_arena(), &sized);
}

// The number that a problem says "would do", or NaN.
static double advice_of(const Problem *problem) {
    const char *end = strstr(problem->text, " would do"), *start = end;
    while (start && start[-1] != ' ')
        start--;
    char *stop;
    double number = start ? strtod(start, &stop) : NAN;
    return start && stop == end ? number : NAN;
}

// The problem must stand at the key's line, and the value that it offers must make it go away.
static const Problem *plant(const Mistake *mistake) {
    Arena *arena = test_arena();
    SizedFiles files = sound_files(mistake->example);
    const char *key = text_slice(arena, mistake->edits, strcspn(mistake->edits, "="));
    const char *broken = edited(files.stages.bytes, mistake->edits);
    const CheckedConfig *checked = check_texts(broken, NULL, files.reference.bytes);
    const Problem *problem = find_problem(&checked->result, mistake->id, key);
    if (!problem || problem->severity != mistake->severity) {
        const Problem *other =
            problem ? problem : find_problem(&checked->result, mistake->id, NULL);
        check_failed(text_format(arena, "%s gives: %s", mistake->edits, other ? other->text : "-"),
                     __FILE__, __LINE__);
    }
    const IniEntry *entry = ini_entry(checked->config.stages->sections.items, key);
    CHECK(!entry->value[0] || problem->line == entry->line);
    CHECK_CONTAINS(problem->text, key);
    if (!isnan(advice_of(problem))) {
        const char *mended =
            edited(broken, text_format(arena, "%s=%.15g", key, advice_of(problem)));
        const CheckReport *after = &check_texts(mended, NULL, files.reference.bytes)->result;
        if (find_problem(after, mistake->id, key))
            check_failed(text_format(arena, "bad advice: %s", problem->text), __FILE__, __LINE__);
    }
    return problem;
}

static bool is_report_of(const Problem *problem, const Bound *bound) {
    return text_same(problem->id, bound->id) && text_same(problem->key, bound->key) &&
           problem->severity == bound->severity &&
           strstr(problem->text, bound->meaning ? bound->meaning : bound->formula);
}

Test(check_rules, every_bound_is_broken_once) {
    CHECK(COUNT_OF(BROKEN_BOUNDS) == BOUND_COUNT);
    for (size_t i = 0; i < BOUND_COUNT; i++)
        CHECK(is_report_of(plant(&BROKEN_BOUNDS[i]), &BOUNDS[i]));
}

Test(check_rules, every_other_rule_is_broken_once) {
    for (size_t i = 0; i < COUNT_OF(OTHER_MISTAKES); i++)
        plant(&OTHER_MISTAKES[i]);
}

Test(check_rules, the_voltage_corrector_on_a_velocity_drive_is_no_error) {
    const char *text = edited(sound_files(SPEED).stages.bytes,
                              "CorrectorType=PIDDualFFVoltage, KFeedForwardAcceleration=0");
    const CheckReport *result = &check_texts(text, NULL, NULL)->result;
    CHECK(result->errors == 0 && find_problem(result, "corrector-interface", NULL));
}

Test(check_rules, a_bound_outside_the_range_blames_the_other_keys) {
    const char *text = edited(sound_files(LINEAR).stages.bytes,
                              "MaximumAcceleration=2475, ScalingAcceleration=20");
    const Problem *problem =
        find_problem(&check_texts(text, NULL, NULL)->result, "initialization", NULL);
    CHECK_CONTAINS(problem->text, "at most 100 %; mend the other keys");
    CHECK(!strstr(problem->text, "12375"));
}

// Each number in turn is far too large, far too small and negative.
static size_t check_advice_is_in_range(const char *example) {
    static const double FACTORS[] = {1e4, 1e-4, -1};
    const char *sound = edited(sound_files(example).stages.bytes, "ClosedLoopStatus=Opened");
    const IniSection *section = check_texts(sound, NULL, NULL)->config.stages->sections.items;
    size_t advised = 0;
    for (size_t i = 0; i < COUNT_OF(FACTORS) * section->entries.count; i++) {
        const IniEntry *entry = &section->entries.items[i / COUNT_OF(FACTORS)];
        double number;
        if (!text_to_number(entry->value, &number) || number == 0)
            continue;
        const char *edit =
            text_format(test_arena(), "%s=%g", entry->key, number * FACTORS[i % COUNT_OF(FACTORS)]);
        const CheckReport *result = &check_texts(edited(sound, edit), NULL, NULL)->result;
        for (size_t k = 0; k < result->problems.count; k++) {
            const Problem *problem = &result->problems.items[k];
            if (isnan(advice_of(problem)) || strstr(problem->text, "just above"))
                continue;
            if (!parameter_in_range(parameter_find(problem->key), advice_of(problem)))
                check_failed(problem->text, __FILE__, __LINE__);
            advised++;
        }
    }
    return advised;
}

Test(check_rules, no_advice_is_outside_the_range_of_its_key) {
    CHECK(check_advice_is_in_range(LINEAR) > 30 && check_advice_is_in_range(STEPPER) > 30);
}

Test(check_rules, swapped_ends_of_travel_do_not_blame_the_fatal_error) {
    const char *text = edited(sound_files(LINEAR).stages.bytes,
                              "MinimumTargetPosition=80, MaximumTargetPosition=-80");
    CHECK(!find_problem(&check_texts(text, NULL, NULL)->result, "following-error", NULL));
}

static bool is_refused(const char *key, double value) {
    const char *text = text_format(test_arena(), "[S]\n%s = %.17g\n", key, value);
    return find_problem(&check_texts(text, NULL, NULL)->result, "out-of-range", key);
}

Test(check_rules, every_range_of_the_table_is_held_at_both_ends) {
    const Parameter *row;
    for (size_t i = 0; (row = parameter_at(i)); i++) {
        if (parameter_home(row) != HOME_STAGES)
            continue;
        if (isfinite(row->low))
            CHECK(is_refused(row->key, row->low - 0.5) &&
                  is_refused(row->key, row->low) == row->low_open);
        if (isfinite(row->high))
            CHECK(is_refused(row->key, row->high + 0.5) &&
                  is_refused(row->key, row->high) == row->high_open);
    }
}

Test(check_rules, a_bound_that_only_the_slower_usual_period_breaks_is_milder) {
    const char *text = edited(sound_files(LINEAR).stages.bytes, "NotchFrequency1=4500");
    const CheckReport *result = &check_texts(text, NULL, NULL)->result;
    CHECK(result->timing.assumed && result->errors == 0);
    CHECK_CONTAINS(find_problem(result, "servo-rate", "NotchFrequency1")->text, "assumed");
    result = &check_texts(text, NULL, "[GENERAL]\nCorrectorISRPeriod = 1e-4\n")->result;
    CHECK(!find_problem(result, "servo-rate", NULL));
}

// On 1/s behind a hold the sensitivity peaks at 1 / (1 - KP T / 2): 1.82 at 100 us, 2.29 at 125 us.
Test(check_rules, a_loop_that_rings_only_at_the_slower_usual_period_is_a_warning) {
    const char *text = edited(sound_files(SPEED).stages.bytes, "KP=9000, KI=0");
    const CheckReport *result = &check_texts(text, NULL, NULL)->result;
    CHECK_CONTAINS(find_problem(result, "low-margin", "KP")->text, "is 125 us");
    result = &check_texts(text, NULL, "[GENERAL]\nCorrectorISRPeriod = 1e-4\n")->result;
    CHECK(!find_problem(result, "low-margin", NULL));
}

Test(check_rules, lines_and_sections_that_are_repeated_stray_or_incomplete) {
    const CheckReport *result =
        &check_texts("[A]\nKP = 1\nKP = 2\nKI 5\nKform = 0\nKS = 0,5\n[a]\n", NULL, NULL)->result;
    CHECK(find_problem(result, "repeated-key", "KP")->line == 3);
    CHECK(find_problem(result, "stray-line", NULL)->line == 4);
    CHECK_CONTAINS(find_problem(result, "spelling", NULL)->text, "KForm");
    CHECK_CONTAINS(find_problem(result, "not-a-number", "KS")->text, "0.5 would do");
    CHECK_CONTAINS(find_problem(result, "incomplete", NULL)->text, "DriverName");
    CHECK(find_problem(result, "repeated-section", NULL)->line == 7);
    CHECK(find_problem(result, "empty-section", NULL));
}

// The manual's own KFeedForwardAcceleration lacks 2 pi G, and would make a sound loop seem
// unstable.
Test(check_rules, gains_by_the_manuals_rule_tell_the_motor) {
    SizedFiles files = sound_files(VOLTS);
    const char *text = edited(files.stages.bytes, "KFeedForwardAcceleration=2e-5");
    const CheckReport *result = &check_texts(text, NULL, NULL)->result;
    CHECK(result->problems.count == 0);
    CHECK_RELATIVE(1 / result->stages.items[0].loop->plant.drag_per_s, 0.02179, 1e-3);
}

Test(check_rules, another_makers_stage_is_spared_the_rules_of_the_xps) {
    const CheckReport *result =
        &check_texts("[axis]\nCorrectorType = XCD\nKP = many\n", NULL, NULL)->result;
    CHECK(result->problems.count == 1 && find_problem(result, "cannot-run", NULL));
}

// For KP/s behind a hold of T, L = KP T / (z - 1): |L| = 1 where sin(w T / 2) = KP T / 2, the
// phase margin is 90 degrees less w T / 2, and L = -KP T / 2 at half the servo rate.
Test(check_rules, the_nominal_loop_has_the_margins_of_the_closed_form) {
    const char *text = edited(sound_files(SPEED).stages.bytes, "KP=400, KI=0");
    Margins margins = check_texts(text, NULL, NULL)->result.stages.items[0].loop->margins;
    double period_s = DEFAULT_SERVO_PERIOD_S, half_angle = asin(400 * period_s / 2);
    CHECK_RELATIVE(margins.crossover_hz, half_angle / (M_PI * period_s), 1e-3);
    CHECK_NEAR(margins.phase_margin_deg, 90 - half_angle * 180 / M_PI, 0.05);
    CHECK_NEAR(margins.gain_margin_up_db, -20 * log10(400 * period_s / 2), 0.2);
}
