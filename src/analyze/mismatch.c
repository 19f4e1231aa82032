#include "analyze/mismatch.h"

#include "analyze/saturation.h"
#include "base/text.h"

static const double OTHER_GAIN = 1.5;     // a factor on KP that no filter or thinning explains
static const double BEYOND_LIMIT = 1.05;  // the gathered output is clamped at the limit
static const double LINEAR_ENOUGH = 0.05; // share of the error that saturation may make

// NULL when the recorded output does not contradict the configuration. An output with a unit of its
// own may have been scaled on its way.
static const char *output_objection(Arena *arena, AxisAnalysis *axis) {
    Facts *facts = &axis->facts;
    const Effort *effort = &axis->effort;
    if (!axis->trace.output || axis->output_has_unit || !facts->known_closed)
        return NULL;
    double peak = array_peak(axis->trace.output, axis->trace.rows), limit = facts->output_limit;
    if (peak > BEYOND_LIMIT * limit) {
        facts->output_limit = NAN;
        return text_format(arena, "the output reaches %.4g, beyond its limit of %.4g", peak, limit);
    }
    bool scaled = facts->kind == LOOP_ACCELERATION || facts->kind == LOOP_VELOCITY;
    if (scaled && effort->drive != facts->kind &&
        (effort->drive == LOOP_ACCELERATION || effort->drive == LOOP_VELOCITY)) {
        facts->kind = effort->drive;
        return effort->drive == LOOP_VELOCITY ? "the output is a velocity, not an acceleration"
                                              : "the output is an acceleration, not a velocity";
    }
    if (fabs(log(effort->kp / facts->kp)) > log(OTHER_GAIN * (1 + facts->gain_swing)))
        return text_format(arena, "the output shows a KP near %.3g, not %.4g", effort->kp,
                           facts->kp);
    return NULL;
}

static bool saturates(const AxisAnalysis *axis) {
    Saturation found =
        find_saturation(&axis->trace, &axis->motion, axis->studied, axis->facts.output_limit);
    return found.squares > LINEAR_ENOUGH * axis->error.squares;
}

// Variable gains act within KForm of the target, which is much of a short move and little of a
// long.
static double gain_swing(const AxisAnalysis *axis) {
    double longest = 0;
    for (size_t i = 0; i < axis->motion.moves.count; i++)
        longest = fmax(longest, fabs(axis->motion.moves.items[i].distance));
    return axis->facts.gain_swing * fmin(1, 4 * axis->facts.gain_reach / longest);
}

static void fit(Arena *arena, AxisAnalysis *axis) {
    if (axis->facts.kind == LOOP_UNKNOWN)
        axis->facts.kind = axis->effort.drive;
    if (isnan(axis->facts.integral_per_s))
        axis->facts.integral_per_s = axis->effort.integral_per_s;
    axis->tracking = fit_tracking(arena, &axis->trace, &axis->motion, axis->studied, &axis->facts);
}

void fit_tested_loop(Arena *arena, AxisAnalysis *axis, bool known_configuration) {
    Facts *facts = &axis->facts;
    facts->gain_swing = gain_swing(axis);
    bool testable = !known_configuration && !axis->trace.excited;
    axis->mismatch = testable ? output_objection(arena, axis) : NULL;
    if (!axis->mismatch) {
        fit(arena, axis);
        Tracking *found = &axis->tracking;
        if (found->gains > GAINS_FIT && (!testable || saturates(axis)))
            found->gains = GAINS_UNTESTED;
        if (found->gains != GAINS_REFUTED)
            return;
        axis->mismatch = text_format(
            arena,
            "with KP %.4g, KI %.4g and KD %.4g, the mass, drag and friction that fit best leave "
            "%.2g %% of the error unexplained, where other gains leave %.2g %%",
            facts->kp, facts->kp * facts->integral_per_s, facts->kd, 100 * found->left_by_gains,
            100 * found->left_by_any);
    }
    facts->kp = facts->kd = facts->integral_per_s = NAN;
    for (size_t i = 0; i < COUNT_OF(facts->feedforward); i++)
        facts->feedforward[i] = NAN;
    fit(arena, axis);
}
