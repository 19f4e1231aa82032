// Judges the loop that a stage's gains make with its ideal plant, and where that is unstable or
// rings, looks for the one value at fault.
#include "base/numeric.h"
#include "configure/check/checker.h"
#include "configure/check/ideal_plant.h"
#include "loop/manual_rule.h"

// The manual's own default passes, though it breaks the rule on most stages.
#define DEFAULT_TRACKING_HZ 5.0

// Each search for a remedy costs some 25 loops, so a file of nothing but bad ones gets this many.
enum { MOST_SEARCHES = 100 };

// One value changed, to see whether that is the one at fault.
typedef struct {
    const char *key;
    double value;
} Remedy;

static Margins margins_of(const Corrector *corrector, const Plant *plant) {
    Transfer transfer;
    corrector->law->feedback(corrector, &transfer);
    return loop_margins(plant, &transfer);
}

static bool is_sound(Margins margins) {
    return margins.stable && margins.ms <= HIGHEST_SOUND_MS;
}

static bool try_remedy(Corrector corrector, const Plant *plant, const char *key, double factor,
                       Remedy *remedy) {
    double value = corrector_value(&corrector, key);
    if (!(fabs(value) > 0))
        return false;
    *remedy = (Remedy){key, round_to_digits(value * factor, 3)};
    bool too_fast = word_matches("*Frequency", key) && remedy->value > 0.5 / corrector.period_s;
    if (too_fast || !parameter_in_range(parameter_find(key), remedy->value))
        return false;
    corrector_set(&corrector, key, remedy->value);
    return is_sound(margins_of(&corrector, plant));
}

// The mildest change of one value that gives a sound loop: a filter off, else a gain lowered, and
// only then one raised.
static bool find_remedy(const Corrector *corrector, const Plant *plant, Remedy *remedy) {
    static const char *const FILTERS[] = {"NotchFrequency1", "NotchFrequency2", "KForm"};
    static const char *const GAINS[] = {"KI", "KP", "KD", "DerivativeFilterCutOffFrequency"};
    static const double FACTORS[] = {0.3, 0.1, 0.01, 0.001, 3, 10, 100};
    for (size_t i = 0; i < COUNT_OF(FILTERS); i++)
        if (try_remedy(*corrector, plant, FILTERS[i], 0, remedy))
            return true;
    for (size_t i = 0; i < COUNT_OF(FACTORS); i++)
        for (size_t j = 0; j < COUNT_OF(GAINS); j++)
            if (try_remedy(*corrector, plant, GAINS[j], FACTORS[i], remedy))
                return true;
    return false;
}

static const char *gains_in_words(Arena *arena, const Corrector *corrector, double kp, double ki,
                                  double kd) {
    if (law_key_index(corrector->law, "KD") < 0)
        return text_format(arena, "KP = %.6g, KI = %.6g", kp, ki);
    return text_format(arena, "KP = %.6g, KI = %.6g, KD = %.6g", kp, ki, kd);
}

static const char *manual_advice(Arena *arena, const Corrector *corrector, const Plant *plant) {
    Drive drive = corrector->law->drive;
    ManualGains gains =
        manual_gains(drive, manual_time_constant_s(drive), plant->gain, plant->drag_per_s);
    return text_format(arena, "the manual starts from %s",
                       gains_in_words(arena, corrector, gains.kp, gains.ki, gains.kd));
}

// An error only where no likely plant is stable. Under voltage control even those rest on
// KFeedForwardVelocity, which need not describe the motor.
static Severity severity_of_instability(const Corrector *corrector) {
    bool certain = corrector->law->drive != DRIVE_VOLTAGE && unstable_on_likely_plants(corrector);
    return certain ? SEVERITY_ERROR : SEVERITY_WARNING;
}

// An ideal driver passes on what KD makes of half the servo rate, and no real one does.
static bool deserves_a_finding(const NominalLoop *loop) {
    if (is_sound(loop->margins))
        return false;
    LikelyPlants likely = likely_plants(&loop->corrector);
    if (!loop->margins.stable || loop->corrector.law->drive == DRIVE_VOLTAGE)
        return true;
    return !is_sound(margins_of(&loop->corrector, &likely.plants[0]));
}

static void flag_unsound(Checker *checker, const Corrector *corrector, const NominalLoop *loop,
                         bool search) {
    Arena *arena = checker->arena;
    Remedy remedy;
    bool found = search && find_remedy(corrector, &loop->plant, &remedy);
    const char *key = found ? remedy.key : corrector_value(corrector, "KD") == 0 ? "KD" : "KP";
    const char *advice = found ? text_format(arena, "%g would do there", remedy.value)
                               : manual_advice(arena, corrector, &loop->plant);
    const char *gains =
        gains_in_words(arena, corrector, corrector_value(corrector, "KP"),
                       corrector_value(corrector, "KI"), corrector_value(corrector, "KD"));
    const char *plant = corrector->law->drive == DRIVE_VOLTAGE
                            ? "an ideal motor, if the two feedforward gains describe it"
                            : "an ideal stage";
    Plant delayed = loop->plant;
    delayed.delay_s = delayed.period_s;
    if (loop->margins.stable && !margins_of(corrector, &delayed).stable)
        flag(checker, severity_of_instability(corrector), "unstable-loop", key,
             "makes the loop (%s) unstable with one cycle of delay, even on %s; %s", gains, plant,
             advice);
    else if (loop->margins.stable)
        flag(checker, SEVERITY_WARNING, "low-margin", key,
             "leaves the loop (%s) ringing near %.4g Hz even on %s, with a sensitivity peak of "
             "%.3g where %g is the usual limit; %s",
             gains, loop->margins.ms_hz, plant, loop->margins.ms, HIGHEST_SOUND_MS, advice);
    else
        flag(checker, severity_of_instability(corrector), "unstable-loop", key,
             "makes the loop (%s) unstable even on %s; %s", gains, plant, advice);
}

// The margins are those on the target. Far from it the variable gains fall away.
static void check_far_from_target(Checker *checker, Corrector corrector, const Plant *plant) {
    if (!(corrector_value(&corrector, "KForm") > 0))
        return;
    corrector_set(&corrector, "KForm", 0);
    if (!margins_of(&corrector, plant).stable)
        flag(checker, severity_of_instability(&corrector), "unstable-loop", "KForm",
             "lets the variable gains steady the loop near the target, but far from it KP, KI and "
             "KD alone are unstable even on an ideal stage; %s",
             manual_advice(checker->arena, &corrector, plant));
}

// Wizard 5.4.3, 5.5.8 and 7.1.8 set these filters in relation to the position loop.
static void check_against_crossover(Checker *checker, double crossover_hz) {
    static const char *const INNER_LOOPS[] = {
        "DriverCutOffFrequency", "DriverCurrentCutOffFrequency", "DriverVelocityCutOffFrequency"};
    for (size_t i = 0; i < COUNT_OF(INNER_LOOPS); i++) {
        const char *key = INNER_LOOPS[i];
        if (!(checker_number(checker, key) < crossover_hz) || !stage_reads_key(checker->keys, key))
            continue;
        double enough_hz = fmin(3 * crossover_hz, parameter_find(key)->high);
        flag(checker, SEVERITY_WARNING, "slow-driver", key,
             "is below the position loop's crossover of %.3g Hz, which the driver should outrun; %s"
             "lower gains",
             crossover_hz,
             enough_hz > crossover_hz ? text_format(checker->arena, "%.0f would do, or ", enough_hz)
                                      : "the board needs ");
    }
    if (checker_number(checker, "TrackingCutOffFrequency") >
        fmax(crossover_hz / 10, DEFAULT_TRACKING_HZ))
        flag(checker, SEVERITY_NOTE, "tracking-filter", "TrackingCutOffFrequency",
             "matters only for analog tracking, where the manual wants a tenth of the loop's "
             "bandwidth; %.2g would do",
             0.095 * crossover_hz);
}

static bool values_are_sound(const Checker *checker, const Law *law) {
    for (const char *const *key = law->keys; *key; key++)
        if (checker_text(checker, *key) && parameter_find(*key)->type == PARAMETER_NUMBER &&
            isnan(checker_number(checker, *key)))
            return false;
    return true;
}

// Why the stage has no loop to judge, or NULL with the corrector filled in.
static const char *read_corrector(const Checker *checker, double period_s, Corrector *corrector) {
    const char *type = checker_text(checker, "CorrectorType");
    if (word_matches("NoEncoderPosition|NO_*", type))
        return "no loop";
    if (!word_matches("PID*|PIPosition", type) || !law_find(type))
        return word_matches("SR1*", type) ? "observer not published" : "corrector not known";
    if (text_same(type, "PIDDualFFVoltage") && checker_text(checker, "MotorDriverInterface") &&
        !text_same(checker_text(checker, "MotorDriverInterface"), "AnalogVoltage"))
        return "not a voltage drive";
    Arena scratch = {0};
    Stage *keys = stage_copy(&scratch, checker->keys);
    stage_set_number(keys, "CorrectorISRPeriod", period_s);
    Error ignored;
    bool read = corrector_from_stage(keys, corrector, &ignored);
    arena_free(&scratch);
    if (!read || !values_are_sound(checker, corrector->law))
        return "keys missing or wrong";
    return corrector_value(corrector, "ClosedLoopStatus") == 0 ? "loop is open" : NULL;
}

static bool is_same_corrector(const Corrector *a, const Corrector *b) {
    for (size_t i = 0; i < CORRECTOR_MAX_VALUES; i++)
        if (a->values[i] != b->values[i])
            return false;
    return a->law == b->law && a->period_s == b->period_s;
}

static const NominalLoop *loop_of(Arena *arena, NominalLoop loop, KnownLoops *known) {
    for (size_t i = 0; i < known->loops.count; i++)
        if (is_same_corrector(&known->loops.items[i]->corrector, &loop.corrector))
            return known->loops.items[i];
    loop.margins = margins_of(&loop.corrector, &loop.plant);
    LIST_PUSH(arena, &known->loops, arena_copy(arena, &loop, 1, sizeof loop));
    return known->loops.items[known->loops.count - 1];
}

static const char *why_no_plant(Checker *checker, NominalLoop *loop) {
    double kp = corrector_value(&loop->corrector, "KP");
    double ki = corrector_value(&loop->corrector, "KI");
    if (kp == 0 && ki == 0) {
        flag(checker, SEVERITY_WARNING, "no-feedback", "KP",
             "and KI = 0 leave nothing to hold the position; set gains, or ClosedLoopStatus = "
             "Opened if that is meant");
        return "no feedback";
    }
    if (ideal_plant(&loop->corrector, &loop->plant))
        return NULL;
    if (kp == 0)
        flag(checker, SEVERITY_ERROR, "unstable-loop", "KP",
             "with KI above 0 is unstable on any motor; a fortieth of KI would do");
    else if (unstable_on_likely_plants(&loop->corrector))
        flag(checker, SEVERITY_WARNING, "unstable-loop", "KP",
             "makes the loop, with its KI and KD, unstable on a motor of any usual inertia, if "
             "KFeedForwardVelocity is its back EMF; stagelab size gives starting gains");
    return "motor not known";
}

// For a loop that is sound at the assumed period: a longer one adds delay.
static void check_at_slow_period(Checker *checker, KnownLoops *known) {
    NominalLoop fresh = {0};
    if (read_corrector(checker, SLOW_SERVO_PERIOD_S, &fresh.corrector) ||
        !ideal_plant(&fresh.corrector, &fresh.plant))
        return;
    const NominalLoop *loop = loop_of(checker->arena, fresh, known);
    if (deserves_a_finding(loop))
        flag(checker, SEVERITY_WARNING, loop->margins.stable ? "low-margin" : "unstable-loop", "KP",
             "and the other gains leave the loop %s even on an ideal stage if the servo period is "
             "%g us, though not at the assumed %g us; give CorrectorISRPeriod",
             loop->margins.stable ? "ringing" : "unstable", SLOW_SERVO_PERIOD_S * 1e6,
             checker->result->timing.period_s * 1e6);
}

const NominalLoop *check_loop(Checker *checker, KnownLoops *known) {
    NominalLoop fresh = {0};
    fresh.unknown = read_corrector(checker, checker->result->timing.period_s, &fresh.corrector);
    if (!fresh.unknown)
        fresh.unknown = why_no_plant(checker, &fresh);
    if (fresh.unknown)
        return arena_copy(checker->arena, &fresh, 1, sizeof fresh);
    const NominalLoop *loop = loop_of(checker->arena, fresh, known);
    if (deserves_a_finding(loop)) {
        flag_unsound(checker, &loop->corrector, loop, known->searches++ < MOST_SEARCHES);
    } else {
        if (checker->result->timing.assumed)
            check_at_slow_period(checker, known);
        check_far_from_target(checker, loop->corrector, &loop->plant);
        check_against_crossover(checker, loop->margins.crossover_hz);
    }
    return loop;
}
