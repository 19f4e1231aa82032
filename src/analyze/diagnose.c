#include "analyze/diagnose.h"

#include "analyze/advice.h"
#include "analyze/backlash.h"
#include "analyze/saturation.h"
#include "base/text.h"

#include <stdlib.h>

static const double LEAST_TERM_SHARE = 0.15;
static const double LEAST_TERM_RESOLUTIONS = 1; // RMS
static const double LEAST_PEAK_SHARE = 0.05, LEAST_REST_SHARE = 0.25;
static const double LEAST_PEAK_STEPS = 0.7; // RMS: an amplitude of one count
static const double LEAST_MISSED_MASS = 0.05, LEAST_GUESSED_MASS = 0.12; // with and without gains
static const double WHOLE_MASS = 0.8;
static const double BEYOND_PID_DAMPING = 1.1; // usual for a position loop around a velocity loop
static const double LEAST_PLAY_SHARE = 0.02, PLAINLY_FRICTION = 0.6;
static const double NOTED_PEAK_STEPS = 2;  // RMS: a small share, but worth a note
static const double NONLINEAR_SHARE = 0.2; // beyond it, saturation leaves no linear fit to trust
static const double NEAR_FATAL = 0.5;

typedef struct {
    Arena *arena;
    AxisAnalysis *axis;
    const char *unit;
} Examiner;

PRINTF_LIKE(4)
static Diagnosis *report(Examiner *examiner, Fault fault, double share, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *evidence = text_vformat(examiner->arena, format, arguments);
    va_end(arguments);
    AxisAnalysis *axis = examiner->axis;
    bool lags = (int)fault >= (int)TERM_JERK || axis->tracking.term[fault].coefficient > 0;
    Remedy remedy = fault_remedy(examiner->arena, fault,
                                 axis->facts.known_open ? LOOP_OPEN : axis->facts.kind, lags);
    const char *change = lags ? "raise" : "lower";
    LIST_PUSH(examiner->arena, &axis->diagnoses,
              (Diagnosis){fault, SEVERITY_WARNING, axis->trace.error ? clamp(share, 0, 1) : NAN,
                          evidence, remedy.keys, remedy.advice, NAN,
                          .change = remedy.feedforward ? change : NULL});
    return &axis->diagnoses.items[axis->diagnoses.count - 1];
}

static double share_of(const AxisAnalysis *axis, double squares) {
    return squares / axis->error.squares;
}

static void check_fatal_error(Examiner *examiner) {
    const AxisAnalysis *axis = examiner->axis;
    double used = error_peak(axis->error) / axis->facts.fatal_error;
    if (!(used >= NEAR_FATAL))
        return;
    Diagnosis *diagnosis = report(
        examiner, FAULT_FATAL, NAN,
        "The peak error of %.3g %s is %.0f %% of the fatal following error, %g %s",
        axis->error.peak, examiner->unit, 100 * used, axis->facts.fatal_error, examiner->unit);
    diagnosis->severity = used >= 1 ? SEVERITY_ERROR : SEVERITY_WARNING;
}

// Returns its share of the error.
static double check_saturation(Examiner *examiner) {
    const AxisAnalysis *axis = examiner->axis;
    // An output that only repeats the setpoint has flat tops of its own.
    if ((axis->facts.known_open || axis->facts.kind == LOOP_POSITION) &&
        isnan(axis->facts.output_limit))
        return 0;
    Saturation found =
        find_saturation(&axis->trace, &axis->motion, axis->studied, axis->facts.output_limit);
    double share = share_of(axis, found.squares);
    if (found.ceiling == CEILING_OUTPUT)
        report(examiner, FAULT_SATURATION, share,
               "The output saturates: it is held at %.4g in %zu of %zu rows", found.level,
               found.rows, axis->trace.rows);
    else if (found.ceiling != CEILING_NONE)
        report(examiner, FAULT_SATURATION, share,
               "The drive seems to saturate: the stage's %s lies flat at %.3g %s/%s where the "
               "setpoint asks for %.3g",
               found.ceiling == CEILING_SPEED ? "speed" : "acceleration", found.level,
               examiner->unit, found.ceiling == CEILING_SPEED ? "s" : "s²", found.demanded);
    return found.ceiling == CEILING_NONE ? 0 : share;
}

static bool term_matters(const AxisAnalysis *axis, Term term) {
    const TermFit *fit = &axis->tracking.term[term];
    return fit->distinct && fit->share >= LEAST_TERM_SHARE &&
           fit->rms >= LEAST_TERM_RESOLUTIONS * axis->trace.step;
}

// Friction loses motion too: an error that a closed loop holds is a force, and so is a stall that
// ends when the output reaches the friction. True when backlash is the better name.
static bool check_backlash(Examiner *examiner) {
    const AxisAnalysis *axis = examiner->axis;
    Play play = find_play(&axis->trace, &axis->motion, axis->studied, axis->effort.coulomb);
    double share = share_of(axis, play.squares);
    bool sure = axis->facts.known_open || axis->trace.output;
    bool friction = play.kind == PLAY_HELD
                        ? axis->facts.known_closed
                        : !axis->facts.known_open &&
                              axis->tracking.term[TERM_DIRECTION].share > PLAINLY_FRICTION;
    if (play.kind == PLAY_NONE || share < LEAST_PLAY_SHARE || friction ||
        (play.output_is_friction && !axis->facts.known_open))
        return false;
    const char *doubt = sure ? "" : "; friction can look the same, and the output would tell";
    if (play.kind == PLAY_HELD)
        report(examiner, FAULT_BACKLASH, share,
               "Backlash of %.3g %s: after %zu moves the error stays behind the direction of "
               "travel%s",
               play.lost, examiner->unit, play.moves, doubt);
    else
        report(examiner, FAULT_BACKLASH, share,
               "Backlash: at %zu starts the stage stands while the setpoint travels up to %.3g %s, "
               "then jumps to speed%s",
               play.moves, play.lost, examiner->unit, doubt);
    return true;
}

// The coefficient times w^2 is the share of the mass that the feedforward misses.
static double missed_mass(const Tracking *fit) {
    return fit->term[TERM_ACCELERATION].coefficient * square(fit->loop.natural_rad_s);
}

// A healthy velocity drive lags just as a motor with no acceleration feedforward does. Positions
// alone only make one of them likelier, by the damping.
static void allow_for_velocity_drive(Examiner *examiner, Diagnosis *diagnosis) {
    const Tracking *fit = &examiner->axis->tracking;
    if (examiner->axis->facts.kind != LOOP_UNKNOWN || examiner->axis->trace.output ||
        !(missed_mass(fit) > WHOLE_MASS))
        return;
    if (fit->loop.damping > BEYOND_PID_DAMPING && fit->loop.integral_per_s > 1)
        diagnosis->severity = SEVERITY_NOTE;
    diagnosis->advice =
        "Such a lag is normal where the driver takes a velocity command; on any other, raise "
        "KFeedForwardAcceleration. --config or the output would tell.";
}

static void report_term(Examiner *examiner, Term term) {
    static const char *const NAMES[] = {"acceleration", "velocity", "the direction of travel"};
    const AxisAnalysis *axis = examiner->axis;
    const TermFit *fit = &axis->tracking.term[term];
    Diagnosis *diagnosis = report(
        examiner, (Fault)term, fit->share, "The error follows %s: the stage %s, by %.3g %s RMS",
        NAMES[term], fit->coefficient > 0 ? "lags" : "runs ahead", fit->rms, examiner->unit);
    if (axis->facts.known_open || axis->facts.kind == LOOP_POSITION)
        diagnosis->severity = SEVERITY_NOTE;
    if (term == TERM_ACCELERATION)
        allow_for_velocity_drive(examiner, diagnosis);
    if (term == TERM_ACCELERATION && !axis->tracking.gains_agree &&
        axis->tracking.loop.integral_per_s == 0 && loop_is_slow(axis->tracking.loop))
        diagnosis->advice = text_format(
            examiner->arena,
            "%s Under a strong integrator drag looks the same; --config tells them apart.",
            diagnosis->advice);
}

// A driver that takes velocity or position lags in acceleration by nature, and has no key for it.
static bool lacks_feedforward(const AxisAnalysis *axis) {
    const Tracking *fit = &axis->tracking;
    double missed = fabs(missed_mass(fit));
    return axis->facts.kind != LOOP_VELOCITY && axis->facts.kind != LOOP_POSITION &&
           !(missed < (fit->gains_agree ? LEAST_MISSED_MASS : LEAST_GUESSED_MASS));
}

static void check_tracking(Examiner *examiner, bool has_backlash) {
    const AxisAnalysis *axis = examiner->axis;
    const TermFit *velocity = &axis->tracking.term[TERM_VELOCITY];
    const TermFit *direction = &axis->tracking.term[TERM_DIRECTION];
    if (term_matters(axis, TERM_ACCELERATION) && lacks_feedforward(axis))
        report_term(examiner, TERM_ACCELERATION);
    if (term_matters(axis, TERM_VELOCITY))
        report_term(examiner, TERM_VELOCITY);
    if (has_backlash)
        return;
    if (term_matters(axis, TERM_DIRECTION))
        report_term(examiner, TERM_DIRECTION);
    double share = velocity->share + direction->share, rms = velocity->rms + direction->rms;
    if (!velocity->distinct && !direction->distinct && axis->tracking.speed_terms_distinct &&
        share >= LEAST_TERM_SHARE && rms >= LEAST_TERM_RESOLUTIONS * axis->trace.step)
        report(examiner, velocity->share > direction->share ? FAULT_VELOCITY : FAULT_DIRECTION,
               share,
               "The error follows velocity or the direction of travel, by %.3g %s RMS; moves at a "
               "second speed would tell drag from friction",
               rms, examiner->unit);
}

static void check_swings(Examiner *examiner) {
    const AxisAnalysis *axis = examiner->axis;
    const Oscillation *ring = &axis->ringing, *hunt = &axis->hunting;
    if (ring->seen_in)
        report(
            examiner, FAULT_RINGING, share_of(axis, ring->squares),
            "Ringing at %.3g Hz after %zu of %zu moves examined, up to %.3g %s peak to peak, with "
            "a damping of %.2g",
            ring->frequency_hz, ring->seen_in, ring->rests, ring->peak_to_peak, examiner->unit,
            ring->damping);
    if (hunt->seen_in)
        report(examiner, FAULT_HUNTING, share_of(axis, hunt->squares),
               "Hunting at rest: the stage swings %.3g %s peak to peak at %.2g Hz without fading, "
               "as an integrator does against friction (a shaking floor looks the same)",
               hunt->peak_to_peak, examiner->unit, hunt->frequency_hz);
}

static bool peak_matters(const AxisAnalysis *axis, const Peak *peak) {
    return peak->rms >= LEAST_PEAK_STEPS * axis->trace.step &&
           (peak->share >= LEAST_PEAK_SHARE || peak->rest_share >= LEAST_REST_SHARE);
}

static bool has(const AxisAnalysis *axis, Fault fault) {
    for (size_t i = 0; i < axis->diagnoses.count; i++)
        if (axis->diagnoses.items[i].fault == fault)
            return true;
    return false;
}

// The weaker lines of the same kind, as " (weaker lines at 6, 3)".
static const char *other_periods(Examiner *examiner, const Peak *first) {
    const Peaks *peaks = &examiner->axis->peaks;
    Text text = {.arena = examiner->arena};
    for (const Peak *peak = first + 1; peak < peaks->items + peaks->count; peak++)
        if (peak->kind == first->kind)
            text_printf(&text, "%s%.3g", text.size ? ", " : " (weaker lines at ", peak->period);
    if (text.size)
        text_printf(&text, ")");
    return text_string(&text);
}

static Diagnosis *report_peak(Examiner *examiner, Fault fault, const Peak *peak) {
    const char *unit = examiner->unit;
    const char *at_rest = peak->rest_share >= LEAST_REST_SHARE && peak->share < peak->rest_share / 2
                              ? text_format(examiner->arena, ", and makes %.0f %% of the jitter",
                                            100 * peak->rest_share)
                              : "";
    if (fault == FAULT_MAINS)
        return report(examiner, fault, peak->share,
                      "Mains hum: a line at %.1f Hz has %.3g %s RMS%s", peak->frequency_hz,
                      peak->rms, unit, at_rest);
    if (fault == FAULT_RINGING)
        return report(examiner, fault, peak->share, "%s at %.4g Hz has %.3g %s RMS%s",
                      peak->steady
                          ? "Steady ringing (a resonance with no margin, or outside vibration)"
                          : "Ringing: a resonance",
                      peak->frequency_hz, peak->rms, unit, at_rest);
    if (fault == FAULT_RIPPLE)
        return report(examiner, fault, peak->share,
                      "A ripple of %.3g %s RMS is either a vibration at %.4g Hz, or cogging or "
                      "interpolation error every %.4g %s",
                      peak->rms, unit, peak->frequency_hz, peak->period, unit);
    const char *cause = fault != FAULT_COGGING ? "Encoder interpolation error"
                        : examiner->axis->facts.magnet_period > 0
                            ? "Cogging"
                            : "Cogging, from a motor's magnets or a screw's lead";
    return report(examiner, fault, peak->share, "%s: %.3g %s RMS repeats every %.4g %s%s, and %s",
                  cause, peak->rms, unit, peak->period, unit, other_periods(examiner, peak),
                  peak->basis);
}

// One diagnosis for each kind, from its strongest peak.
static void check_peaks(Examiner *examiner) {
    static const Fault FAULTS[] = {[PEAK_RESONANCE] = FAULT_RINGING,
                                   [PEAK_MAINS] = FAULT_MAINS,
                                   [PEAK_COGGING] = FAULT_COGGING,
                                   [PEAK_INTERPOLATION] = FAULT_INTERPOLATION,
                                   [PEAK_UNRESOLVED] = FAULT_RIPPLE};
    const AxisAnalysis *axis = examiner->axis;
    for (size_t i = 0; i < axis->peaks.count; i++) {
        const Peak *peak = &axis->peaks.items[i];
        if (peak->kind >= COUNT_OF(FAULTS) || has(axis, FAULTS[peak->kind]))
            continue;
        bool has_clear_cause = peak->kind != PEAK_RESONANCE && peak->kind != PEAK_UNRESOLVED;
        if (peak_matters(axis, peak))
            report_peak(examiner, FAULTS[peak->kind], peak);
        else if (has_clear_cause && peak->rms >= NOTED_PEAK_STEPS * axis->trace.step)
            report_peak(examiner, FAULTS[peak->kind], peak)->severity = SEVERITY_NOTE;
    }
}

static void check_aliases(Examiner *examiner) {
    const AxisAnalysis *axis = examiner->axis;
    for (size_t i = 0; i < axis->peaks.count; i++) {
        const Peak *peak = &axis->peaks.items[i];
        if (!peak->may_be_alias || !(peak_matters(axis, peak) || axis->ringing.seen_in))
            continue;
        double rate_hz = 1 / axis->trace.period_s;
        report(examiner, FAULT_ALIAS, NAN,
               "Rows are taken at only %.5g Hz, with no filter, so the peak at %.4g Hz may be an "
               "alias of %.4g or %.4g Hz",
               rate_hz, peak->frequency_hz, rate_hz - peak->frequency_hz,
               rate_hz + peak->frequency_hz)
            ->severity = SEVERITY_NOTE;
        return;
    }
}

static int by_weight(const void *a, const void *b) {
    const Diagnosis *first = a, *second = b;
    if (first->severity != second->severity)
        return (int)second->severity - (int)first->severity;
    int order = (int)sign_of(fmax(second->share, 0) - fmax(first->share, 0));
    return order ? order : (int)first->fault - (int)second->fault;
}

void diagnose(Arena *arena, AxisAnalysis *axis) {
    Examiner examiner = {arena, axis, axis->unit};
    check_fatal_error(&examiner);
    bool saturated = check_saturation(&examiner) > NONLINEAR_SHARE;
    // Under excitation the error is what was asked for.
    if (!saturated && !axis->trace.excited)
        check_tracking(&examiner, check_backlash(&examiner));
    if (!axis->trace.excited) {
        check_swings(&examiner);
        check_peaks(&examiner);
        check_aliases(&examiner);
    }
    if (axis->diagnoses.count)
        qsort(axis->diagnoses.items, axis->diagnoses.count, sizeof(Diagnosis), by_weight);
    try_advice(arena, axis);
}
