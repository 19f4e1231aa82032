#include "tune/tuning.h"

#include "base/numeric.h"
#include "loop/manual_rule.h"
#include "tune/gentle.h"
#include "tune/measured_loop.h"
#include "tune/settle.h"

static const double WORTH_A_CHANGE = 0.05;
static const double PRESENT_TOLERANCE = 0.02; // two captures of one stage differ by about that
static const double UNVOUCHED_EXCESS = 0.15;  // with the plant's uncertainty counted in
static const double NOISE_DOUBT = 0.01;       // what a model within its discs can add to the noise
enum { COMPARISON_DRIFTS = 2 };

typedef struct {
    Arena *arena;
    const TuningProblem *problem;
    Tuning *tuning;
    DesignSpace space;
} Tuner;

// Tuned gains are at their limit, so they have no room to vary with the distance from the target.
static Corrector base_corrector(const TuningProblem *problem, Tuning *tuning) {
    static const char *const BOOSTS[] = {"GKP", "GKI", "GKD"};
    Corrector base = problem->present;
    corrector_set(&base, "ClosedLoopStatus", 1);
    for (size_t i = 0; i < COUNT_OF(BOOSTS); i++)
        if (corrector_value(&base, "KForm") > 0 && corrector_value(&base, BOOSTS[i]) != 0 &&
            !key_is_kept(problem->kept, BOOSTS[i]) && !key_is_kept(problem->kept, "KForm")) {
            corrector_set(&base, BOOSTS[i], 0);
            tuning->variable_gains_off = true;
        }
    feedforward_set(&tuning->body, problem->kept, &base);
    return base;
}

static Variant variant_of(const Tuner *tuner, const Assessment *assessment) {
    Variant variant = {.exists = true, .assessment = *assessment};
    if (tuner->problem->move)
        variant.move = move_trial(tuner->arena, tuner->problem->move, &tuner->tuning->plants,
                                  &assessment->corrector);
    return variant;
}

static Variant compared(const Tuner *tuner, const Corrector *corrector) {
    Assessment assessment =
        assess(&tuner->tuning->plants, corrector, &tuner->tuning->limits, COMPARISON_DRIFTS);
    return variant_of(tuner, &assessment);
}

static bool fails_move(const Tuner *tuner, const Variant *variant) {
    return tuner->problem->move && !tuner->problem->move->exceeds_drive && variant->move.tripped;
}

// The force comes late by the plant's lag, and by the notches'. A jerk term makes up for that only
// while the lag is short beside the jerk time, so the move decides.
static Variant with_jerk_feedforward(const Tuner *tuner, const Assessment *assessment) {
    static const char KEY[] = "KFeedForwardJerk";
    const BodySummary *body = &tuner->tuning->body;
    Variant best = variant_of(tuner, assessment);
    if (!tuner->problem->move || !tuner->problem->jerk_feedforward ||
        key_is_kept(tuner->problem->kept, KEY) || isnan(body->inertia))
        return best;
    const double lags_s[] = {body->lag_s, body->lag_s + notch_lag_s(&assessment->corrector)};
    for (size_t i = 0; i < COUNT_OF(lags_s); i++) {
        Assessment changed = *assessment;
        corrector_set(&changed.corrector, KEY, round_to_digits(body->inertia * lags_s[i], 3));
        Variant rival = variant_of(tuner, &changed);
        if (!rival.move.tripped &&
            rival.move.summary.rms < (1 - WORTH_A_CHANGE) * best.move.summary.rms &&
            !(tuner->problem->settle &&
              !(rival.move.summary.settling_s <= best.move.summary.settling_s)))
            best = rival;
    }
    return best;
}

static Design narrow_design(const Tuner *tuner) {
    return design_narrow(tuner->arena, &tuner->tuning->plants, &tuner->space, tuner->tuning->limits,
                         tuner->problem->effort);
}

static Variant manual_variant(const Tuner *tuner) {
    const Plant *plant = &tuner->problem->plants[0].known.plant;
    Corrector corrector = corrector_without_filters(&tuner->space.base);
    Drive drive = corrector.law->drive;
    if (tuner->space.structure->cascade || law_key_index(corrector.law, "IntegrationTime") < 0 ||
        (drive == DRIVE_POSITION) != (plant->body == BODY_STIFF))
        return (Variant){0};
    ManualGains gains =
        manual_gains(drive, manual_time_constant_s(drive), plant->gain, plant->drag_per_s);
    corrector_set(&corrector, "KP", round_to_digits(gains.kp, 4));
    corrector_set(&corrector, "KI", round_to_digits(gains.ki, 4));
    corrector_set(&corrector, "KD", round_to_digits(gains.kd, 4));
    corrector_set(&corrector, "DerivativeFilterCutOffFrequency", gains.derivative_hz);
    return compared(tuner, &corrector);
}

// The present tuning stays if it is as good as the best. If it is so only where the measurement
// cannot vouch for it, the capture is too poor to improve on it. The grid's error starts above
// 0 Hz, so it also compares tunings whose integrator leaks.
static TuningOutcome standing_of_present(const Tuner *tuner, Optimizer *optimizer) {
    const Tuning *tuning = tuner->tuning;
    double tolerance = tuning->plants.items[0].band_hz[1] > 0 ? PRESENT_TOLERANCE : 0;
    if (!tuning->before.exists || tuner->problem->settle ||
        broken_clause(&tuning->before.assessment, &tuning->limits, tolerance) != CLAUSE_NONE)
        return TUNING_PROPOSED;
    Iterate present = optimizer_evaluate(optimizer, &tuner->problem->present);
    if (present.error > (1 + WORTH_A_CHANGE) *
                            optimizer_evaluate(optimizer, &tuning->best.assessment.corrector).error)
        return TUNING_PROPOSED;
    return present.worst <= UNVOUCHED_EXCESS ? TUNING_KEPT : TUNING_UNSUPPORTED;
}

// Softer and softer, until the move passes: narrow notches spare the feedforward.
static void soften(const Tuner *tuner) {
    Tuning *tuning = tuner->tuning;
    tuning->outcome = TUNING_SOFTENED;
    Design narrow = narrow_design(tuner);
    if (narrow.found)
        tuning->after = with_jerk_feedforward(tuner, &narrow.assessment);
    if (fails_move(tuner, &tuning->after) && !tuning->gentle_frees_kept)
        tuning->after = tuning->gentle;
    if (fails_move(tuner, &tuning->after))
        tuning->outcome = TUNING_TRIPS;
}

static Design settling_design(const Tuner *tuner, Optimizer *optimizer, const Design *gentle) {
    Design starts[] = {tuner->tuning->best, narrow_design(tuner), *gentle};
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(starts) - tuner->tuning->gentle_frees_kept; i++)
        if (starts[i].found)
            starts[count++] = starts[i];
    Design design = settle_fastest(optimizer, tuner->problem->move, starts, count);
    const Design *best = &tuner->tuning->best;
    // Of two that settle equally soon, the one that rejects disturbances better.
    return !design.found || variant_of(tuner, &best->assessment).move.summary.settling_s <=
                                variant_of(tuner, &design.assessment).move.summary.settling_s
               ? *best
               : design;
}

static void propose(const Tuner *tuner, Optimizer *optimizer) {
    Tuning *tuning = tuner->tuning;
    tuning->outcome = standing_of_present(tuner, optimizer);
    if (tuning->outcome == TUNING_UNSUPPORTED)
        return;
    Design gentle = gentle_design(optimizer, &tuning->best, &tuning->gentle_frees_kept);
    if (!gentle.found) {
        tuning->outcome = TUNING_NONE;
        tuning->best = gentle;
        tuning->no_gentle_step = true;
        return;
    }
    tuning->gentle = with_jerk_feedforward(tuner, &gentle.assessment);
    tuning->gentle_trips = fails_move(tuner, &tuning->gentle);
    if (tuning->outcome == TUNING_KEPT) {
        Corrector kept = tuner->problem->present;
        feedforward_set(&tuning->body, tuner->problem->kept, &kept);
        tuning->after = compared(tuner, &kept);
        if (!fails_move(tuner, &tuning->after)) {
            tuning->variable_gains_off = false;
            return;
        }
    }
    Design design =
        tuner->problem->settle ? settling_design(tuner, optimizer, &gentle) : tuning->best;
    tuning->after = with_jerk_feedforward(tuner, &design.assessment);
    tuning->outcome = TUNING_PROPOSED;
    if (fails_move(tuner, &tuning->after))
        soften(tuner);
}

// A leaking integrator leaves an error for ever, so the goal counts only what is faster than the
// leak.
static double slowest_hz(const Corrector *corrector) {
    double time_s = corrector_value(corrector, "IntegrationTime");
    return time_s > 0 ? 3 / (TWO_PI * time_s) : 0;
}

static Limits limits_of(const TuningProblem *problem) {
    Limits limits = {problem->peak, problem->drift, INFINITY,
                     corrector_rival_notch_forms(&problem->present),
                     .slowest_hz = slowest_hz(&problem->present)};
    if (problem->output_limit > 0 && problem->position_noise > 0)
        limits.noise_gain = problem->noise_share * problem->output_limit / problem->position_noise;
    // Below the band a stiff stage stays flat, where a mass may meet friction or a spring.
    limits.below_band = problem->plants[0].known.plant.body == BODY_STIFF;
    if (problem->plants[0].known.band_hz[1] > 0)
        limits.noise_gain *= 1 - NOISE_DOUBT;
    for (size_t i = 0; i < problem->plant_count; i++)
        limits.rival_forms &= ~problem->plants[i].excluded_forms;
    return limits;
}

// A mode that is only inferred from below could be anywhere, so it is no place for a notch.
static bool has_resonance(const PlantSet *plants) {
    for (const KnownPlant *known = plants->items; known < plants->items + plants->count; known++) {
        double end_hz = measured_end_hz(known);
        if (known->correction)
            return true;
        for (size_t i = 0; i < known->plant.mode_count; i++)
            if (known->plant.modes[i].damping < RESONANT_DAMPING &&
                (end_hz == 0 || known->plant.modes[i].frequency_hz <= end_hz))
                return true;
    }
    return false;
}

Tuning tune(Arena *arena, const TuningProblem *problem) {
    Tuning tuning = {.outcome = TUNING_NONE,
                     .limits = limits_of(problem),
                     .body = body_summary(problem->plants, problem->plant_count)};
    for (size_t i = 0; i < problem->plant_count; i++) {
        KnownPlant known = problem->plants[i].known;
        known.correction = known.model_misses ? correction_of(arena, &known) : NULL;
        LIST_PUSH(arena, &tuning.plants, known);
    }
    Corrector base = base_corrector(problem, &tuning);
    Tuner tuner = {arena, problem, &tuning, space_new(&base, problem->kept)};
    if (!has_resonance(&tuning.plants))
        space_switch_off_notches(&tuner.space);
    if (problem->present_known)
        tuning.before = compared(&tuner, &problem->present);
    tuning.manual = manual_variant(&tuner);
    Optimizer *optimizer =
        optimizer_new(arena, &tuning.plants, &tuner.space, tuning.limits, problem->effort);
    tuning.best = design_best(optimizer);
    if (tuning.best.found)
        propose(&tuner, optimizer);
    return tuning;
}
