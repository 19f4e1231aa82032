#include "configure/size/size.h"

#include "base/numeric.h"
#include "base/text.h"
#include "configure/check/checker.h"
#include "configure/size/quantities.h"
#include "engine/parameters/parameters.h"

#include <string.h>

// The rounding of keys must not put a value over its own limit.
#define ROUNDING 1e-5
enum { PLANT_DIGITS = 9 };

static void choose(Worksheet *sheet, const char *key) {
    const char *word = worksheet_line(sheet, key).text;
    if (word)
        stage_set(&sheet->kind, key, word);
}

// A linear motor is one whose data sheet has a length for a unit and says nothing of turning.
static const char *mechanism_of(const Worksheet *sheet) {
    bool turns = worksheet_has(sheet, "G|ScrewPitch|Reduction|J|Jmotor|Jload") ||
                 condition_holds(&sheet->kind, (Condition){"Unit", "deg|rad|mrad"});
    bool slides = worksheet_has(sheet, "Load") ||
                  condition_holds(&sheet->kind, (Condition){IF_INTERFACE(ANY_BRUSHLESS)});
    return slides && !turns ? "direct" : "rotary";
}

// Each choice may depend on those before it. False when the first two are not known.
static bool choose_kind(Worksheet *sheet) {
    static const char *const CHOICES[] = {"CorrectorType", "EncoderType", "ServitudesType",
                                          "HomeSearchSequenceType", "MotionDoneMode"};
    choose(sheet, "DriverName");
    choose(sheet, "MotorDriverInterface");
    if (sheet->missing.count)
        return false;
    if (worksheet_has(sheet, "Unit"))
        choose(sheet, "Unit");
    stage_set(&sheet->kind, "Mechanism", mechanism_of(sheet));
    for (size_t i = 0; i < COUNT_OF(CHOICES); i++)
        choose(sheet, CHOICES[i]);
    return true;
}

// Choices that do not fit together would only ask for inputs that cannot help.
static bool choices_fit(Worksheet *sheet, const DataSheet *data, Error *error) {
    CheckReport result = {.arena = sheet->arena};
    Checker checker = {sheet->arena, &result, &(CheckSection){0}, &sheet->kind, 0};
    check_pairings(&checker);
    for (size_t i = 0; i < result.problems.count; i++) {
        const Problem *problem = &result.problems.items[i];
        if (problem->severity != SEVERITY_ERROR)
            continue;
        const StageValue *given = worksheet_line(sheet, problem->key).given;
        return FAIL(error, "%s: %s", given ? entry_place(sheet->arena, given) : data->file,
                    problem->text);
    }
    return true;
}

static void size_keys(SizedStage *sized) {
    Worksheet *sheet = &sized->sheet;
    NeededKeys needed = stage_needed_keys(sheet->arena, &sheet->kind);
    for (size_t i = 0; i < needed.count; i++) {
        SizedKey key = {needed.items[i].topic, worksheet_line(sheet, needed.items[i].key)};
        LIST_PUSH(sheet->arena, &sized->keys, key);
    }
}

static double plant_number(Worksheet *sheet, const char *name) {
    return round_to_digits(worksheet_value(sheet, name), PLANT_DIGITS);
}

// Rigid and free of friction, with one cycle of delay for the controller's own work.
static Plant nominal_plant(Worksheet *sheet) {
    double period_s = worksheet_value(sheet, "CorrectorISRPeriod");
    bool stiff = condition_holds(&sheet->kind, (Condition){IF_CORRECTOR("*Position")});
    return (Plant){.period_s = period_s,
                   .body = stiff ? BODY_STIFF : BODY_INERTIA,
                   .gain = plant_number(sheet, "PlantGain"),
                   .drag_per_s = plant_number(sheet, "PlantDrag"),
                   .lag_hz = plant_number(sheet, "PlantLag"),
                   .delay_s = period_s,
                   .encoder_step = plant_number(sheet, "EncoderStep")};
}

static const char *describe_missing(Arena *arena, const char *name) {
    const SheetQuantity *quantity = quantity_of(name);
    if (text_same(name, "DriverName"))
        return "Driver (DRV01, DRV02, DRV03, external or piezo)";
    if (text_same(name, "MotorDriverInterface"))
        return "Control (velocity, voltage, acceleration, brushless, stepper, pulse or position)";
    if (quantity)
        return text_format(arena, "%s [%s%s%s]", quantity_label(arena, quantity), quantity->unit,
                           quantity->unit[0] ? ", " : "", quantity->meaning);
    const char *unit = parameter_find(name)->unit;
    return unit[0] ? text_format(arena, "%s [%s]", name, unit) : name;
}

// One message for all that is wrong with the data sheet, so that one edit can mend it.
static bool nothing_is_lacking(const Worksheet *sheet, const DataSheet *data, Words complaints,
                               Error *error) {
    Arena *arena = sheet->arena;
    Words missing = {0};
    for (size_t i = 0; i < sheet->missing.count; i++)
        LIST_PUSH(arena, &missing, describe_missing(arena, sheet->missing.items[i]));
    if (missing.count)
        LIST_PUSH(arena, &complaints,
                  text_format(arena, "it lacks %s", words_joined(arena, missing, "and")));
    return complaints.count == 0 ||
           FAIL(error, "%s: %s", data->file, words_joined(arena, complaints, "and"));
}

static bool all_are_finite(const SizedStage *sized, const DataSheet *data, Error *error) {
    for (size_t i = 0; i < sized->keys.count; i++) {
        const SheetLine *line = &sized->keys.items[i].line;
        if (!line->text || isinf(line->value))
            return FAIL(error, "%s: these values give no finite %s", data->file, line->name);
    }
    return true;
}

static const char *side_in_words(Worksheet *sheet, const char *formula, double value) {
    double number;
    if (text_to_number(formula, &number))
        return formula;
    return text_format(sheet->arena, "%s = %.4g", formula, value);
}

static void judge_motor(Worksheet *sheet, Findings *findings) {
    const char *last_broken = "";
    for (const MotorLimit *limit = MOTOR_LIMITS; limit < MOTOR_LIMITS + MOTOR_LIMIT_COUNT;
         limit++) {
        if (!worksheet_applies(sheet, &limit->applicability) || text_same(limit->id, last_broken))
            continue;
        double need = formula_value(limit->need, worksheet_names(sheet));
        double have = formula_value(limit->have, worksheet_names(sheet));
        if (!(need > have * (1 + ROUNDING)))
            continue;
        last_broken = limit->id;
        findings_add(findings, limit->severity, limit->id, "%s exceeds %s: %s.",
                     side_in_words(sheet, limit->need, need),
                     side_in_words(sheet, limit->have, have), limit->advice);
    }
}

static bool was_assumed(const Worksheet *sheet, const char *name) {
    for (size_t i = 0; i < sheet->lines.count; i++)
        if (text_same(sheet->lines.items[i].name, name))
            return !sheet->lines.items[i].given;
    return false;
}

// Inputs that may be left out, but whose absence the user should know of.
static void note_gaps(const Worksheet *sheet, Findings *findings) {
    bool by_motion = was_assumed(sheet, "CurrentLimit") &&
                     condition_holds(&sheet->kind, (Condition){IF_DRIVER("!XPS-DRV03*")});
    if (by_motion && was_assumed(sheet, "Cfriction"))
        findings_add(findings, SEVERITY_WARNING, "no-friction",
                     "CurrentLimit covers inertia alone, as in the manual, and may be too low to "
                     "turn a screw; give FrictionTorque.");
    if (was_assumed(sheet, "MotorCurrentLimit") && !worksheet_has(sheet, "Rth|Icont"))
        findings_add(
            findings, SEVERITY_WARNING, "motor-unprotected",
            "Nothing says what current the motor can take, so the limits follow the motion "
            "alone; give MotorCurrentLimit.");
    if (was_assumed(sheet, "Jload") && was_assumed(sheet, "Jmec") && !worksheet_has(sheet, "Load"))
        findings_add(
            findings, SEVERITY_WARNING, "no-load",
            "The inertia is the rotor's alone; give Load, LoadInertia or MechanicsInertia.");
    if (was_assumed(sheet, "ScalingCurrent") &&
        condition_holds(&sheet->kind, (Condition){IF_DRIVER("XPS-DRV03H")}))
        findings_add(findings, SEVERITY_NOTE, "assumed",
                     "The manual gives no ScalingCurrent for the XPS-DRV03H; its full current was "
                     "taken. Compare with a Newport stage for that board.");
    if (condition_holds(&sheet->kind, (Condition){IF_DRIVER("XPS-DRVP*")}))
        findings_add(findings, SEVERITY_NOTE, "assumed",
                     "The manual names the piezo board's Driver keys and no more. Those not given "
                     "are assumed; take them from the stage's maker.");
}

// A key that nothing asked for goes into the section as it is; a quantity is likely a slip.
static void place_unused(SizedStage *sized, Findings *findings) {
    Worksheet *sheet = &sized->sheet;
    for (size_t i = 0; i < sheet->lines.count; i++) {
        const SheetLine *line = &sheet->lines.items[i];
        if (line->used)
            continue;
        if (quantity_of(line->name))
            findings_add(findings, SEVERITY_NOTE, "unused-input",
                         "%s: %s plays no part in sizing this stage",
                         entry_place(sheet->arena, line->given), line->given->key);
        else
            LIST_PUSH(sheet->arena, &sized->keys, (SizedKey){"Given as they are", *line});
    }
}

bool size_stage(Arena *arena, const DataSheet *data, SizedStage *sized, Findings *findings,
                Error *error) {
    *sized = (SizedStage){.sheet = {.arena = arena, .kind = {.arena = arena}}};
    Worksheet *sheet = &sized->sheet;
    Words complaints = {0};
    if (!data_sheet_enter(data, sheet, &complaints, findings, error))
        return false;
    if (choose_kind(sheet)) {
        if (!choices_fit(sheet, data, error))
            return false;
        size_keys(sized);
        sized->plant = nominal_plant(sheet);
    }
    if (!nothing_is_lacking(sheet, data, complaints, error) || !all_are_finite(sized, data, error))
        return false;
    sized->name = worksheet_has(sheet, "Name") ? worksheet_line(sheet, "Name").text : "NewStage";
    sized->unit = worksheet_has(sheet, "Unit") ? worksheet_line(sheet, "Unit").text : "units";
    note_gaps(sheet, findings);
    judge_motor(sheet, findings);
    place_unused(sized, findings);
    return true;
}

static NominalLoop loop_at(const SizedStage *sized, NominalLoop loop, double period_s) {
    loop.plant = sized->plant;
    loop.plant.period_s = loop.plant.delay_s = loop.corrector.period_s = period_s;
    Transfer corrector;
    loop.corrector.law->feedback(&loop.corrector, &corrector);
    loop.margins = loop_margins(&loop.plant, &corrector);
    return loop;
}

static void judge_at_slow_period(const SizedStage *sized, const NominalLoop *ideal,
                                 Findings *findings) {
    Margins margins = loop_at(sized, *ideal, SLOW_SERVO_PERIOD_S).margins;
    if (!margins.stable || margins.ms > HIGHEST_SOUND_MS)
        findings_add(findings, SEVERITY_WARNING, margins.stable ? "low-margin" : "unstable-loop",
                     "With the driver's lag the loop %s if the servo period is %g us, though not "
                     "at the assumed %g us; give CorrectorISRPeriod, or another TimeConstant.",
                     margins.stable ? "rings" : "is unstable", SLOW_SERVO_PERIOD_S * 1e6,
                     sized->plant.period_s * 1e6);
}

NominalLoop sized_loop(const SizedStage *sized, const NominalLoop *ideal, Findings *findings) {
    if (ideal->unknown)
        return *ideal;
    NominalLoop loop = loop_at(sized, *ideal, sized->plant.period_s);
    if (!loop.margins.stable)
        findings_add(findings, SEVERITY_ERROR, "unstable-loop",
                     "The gains are unstable with the driver's lag; give a longer TimeConstant.");
    else if (loop.margins.ms > HIGHEST_SOUND_MS)
        findings_add(
            findings, SEVERITY_WARNING, "low-margin",
            "With the driver's lag the loop rings near %.4g Hz (sensitivity peak %.3g); give "
            "another TimeConstant.",
            loop.margins.ms_hz, loop.margins.ms);
    else if (was_assumed(&sized->sheet, "CorrectorISRPeriod"))
        judge_at_slow_period(sized, ideal, findings);
    return loop;
}

const char *sized_unit_of(const SizedStage *sized, const char *name) {
    const SheetQuantity *quantity = quantity_of(name);
    const Parameter *parameter = quantity ? NULL : parameter_find(name);
    const char *unit = quantity ? quantity->unit : parameter ? parameter->unit : "";
    const char *generic = strstr(unit, "unit");
    if (!generic)
        return unit;
    const char *rest = generic + strlen("unit");
    return text_format(sized->sheet.arena, "%.*s%s%s", (int)(generic - unit), unit, sized->unit,
                       rest + (*rest == 's'));
}
