#include "workflow/tune_verdict.h"

#include "base/numeric.h"
#include "tune/uncertainty.h"

typedef struct {
    const TuningProblem *problem;
    const Tuning *tuning;
    Units units;
} Judged;

static void judge_notches(Findings *findings, const Judged *judged) {
    const Assessment *after = &judged->tuning->after.assessment;
    if (isfinite(after->held_mode_hz))
        findings_add(
            findings, SEVERITY_NOTE, "resonance-held-by-phase",
            "The resonance at %.4g Hz rises above 0 dB and is held stable by its phase, also when "
            "it "
            "moves by %g %%. After a change of payload beyond that, capture and tune again.",
            after->held_mode_hz, 100 * fmax(WIDE_DRIFT, judged->problem->drift));
    if (isfinite(after->rival_peak))
        findings_add(findings, SEVERITY_NOTE, "notch-form-unconfirmed",
                     "The firmware's notch equation is not published. The proposal is stable under "
                     "each of the %d forms "
                     "that it may have, with peaks of at most %.2f. A capture with a notch on "
                     "shows which it is.",
                     1 + __builtin_popcount(judged->tuning->limits.rival_forms),
                     fmax(after->peak, after->rival_peak));
}

static void judge_gentle(Findings *findings, const Tuning *tuning) {
    if (tuning->gentle_frees_kept)
        findings_add(
            findings, SEVERITY_WARNING, "gentle-changes-kept",
            "No tuning with the kept values has peaks under %g, so the gentle step changes "
            "them. The proposal keeps them.",
            GENTLE_PEAK);
    if (tuning->gentle_trips)
        findings_add(findings, SEVERITY_WARNING, "gentle-trips-limit",
                     "The gentle step is too soft for the test move: it saturates the output or "
                     "passes the fatal "
                     "following error there. Move slowly while it is loaded.");
}

static void judge_evidence(Findings *findings, const KnownPlant *known) {
    const char *name = known->name ? known->name : "The plant";
    double end_hz = measured_end_hz(known);
    if (known->correction)
        findings_add(findings, SEVERITY_WARNING, "tuned-on-measurement",
                     "No model fits %s, so the tuning rests on the measured response itself. "
                     "Stability is by "
                     "Nyquist's criterion, which takes the stage to be stable without feedback. No "
                     "move or knock "
                     "could be simulated, and the feedforward is left as it is.",
                     name);
    if (known->band_hz[1] == 0)
        findings_add(findings, SEVERITY_NOTE, "model-unmeasured",
                     "%s is a model with no measurement, and is taken at its word: a resonance "
                     "that it lacks is not allowed for.",
                     name);
    else if (end_hz > 0)
        findings_add(
            findings, SEVERITY_WARNING, "unchecked-above-band",
            "%s shows nothing above %.4g Hz, so the loop is unchecked from there to %.4g Hz. The "
            "tuning "
            "rolls off enough to stay stable, if not quiet, with any resonance there with 0.5 %% "
            "damping or more that the data "
            "leaves "
            "room for. A measurement that goes higher would remove the doubt, and allow more gain.",
            name, end_hz, 0.5 / known->plant.period_s);
}

static void judge_move(Findings *findings, const Judged *judged) {
    static const double WORSE = 1.2;
    const Tuning *tuning = judged->tuning;
    const TestMove *move = judged->problem->move;
    if (!move)
        return;
    if (move->exceeds_drive)
        findings_add(
            findings, SEVERITY_WARNING, "move-exceeds-drive",
            "The test move needs about all the output there is, whatever the tuning, so "
            "it could not vet the proposal. Lower the profile's velocity or acceleration.");
    else if (tuning->before.exists && tuning->before.assessment.stable &&
             !tuning->before.move.fatal &&
             tuning->after.move.summary.peak > WORSE * tuning->before.move.summary.peak &&
             tuning->after.move.summary.peak > move->window)
        findings_add(findings, SEVERITY_WARNING, "move-error-grows",
                     "On the test move the peak following error grows from %.3g to %.3g %s: the "
                     "notches filter the feedforward too. If moves matter more than disturbances, "
                     "use --goal settle or the gentle step.",
                     tuning->before.move.summary.peak, tuning->after.move.summary.peak,
                     judged->units.position);
    if (judged->problem->settle && isnan(tuning->after.move.summary.settling_s))
        findings_add(findings, SEVERITY_WARNING, "does-not-settle",
                     "No tuning within the limits settles into ±%g %s within %g s: widen --window.",
                     move->window, judged->units.position, move->settle_s);
}

static void judge_present(Findings *findings, const Judged *judged) {
    const Tuning *tuning = judged->tuning;
    if (tuning->before.exists && !tuning->before.assessment.margins.stable &&
        corrector_value(&judged->problem->present, "ClosedLoopStatus") != 0)
        findings_add(findings, SEVERITY_WARNING, "present-unstable",
                     "The configured tuning is unstable on this plant. If the stage runs quietly "
                     "with it, then other values are in force or the plant is wrong: find out "
                     "which before you load anything.");
    else if (tuning->before.exists && tuning->outcome != TUNING_KEPT &&
             corrector_value(&judged->problem->present, "ClosedLoopStatus") != 0 &&
             broken_clause(&tuning->before.assessment, &tuning->limits, 0) != CLAUSE_NONE)
        findings_add(
            findings, SEVERITY_NOTE, "present-beyond-limits", "The present tuning %s.",
            clause_in_words(broken_clause(&tuning->before.assessment, &tuning->limits, 0)));
    double leak_s = corrector_value(&judged->problem->present, "IntegrationTime");
    if (tuning_has_proposal(tuning) && isinf(tuning->after.assessment.error) && leak_s < 1e9)
        findings_add(findings, SEVERITY_NOTE, "integrator-leaks",
                     "With IntegrationTime = %g s a steady force leaves an error for ever, so the "
                     "disturbance error has no value, and only its faster part was minimised. For "
                     "full integration, give --set IntegrationTime=1e99.",
                     leak_s);
    if (tuning->variable_gains_off)
        findings_add(
            findings, SEVERITY_NOTE, "variable-gains-off",
            "The variable gains are set to 0: the new gains are at their limit already. "
            "With --keep KForm they stay, and the limits hold near and far from the target.");
}

// On the plant that gains least. One on which the present error has no value gains without bound.
static double least_improvement(const Tuning *tuning) {
    double ratio = INFINITY;
    for (size_t i = 0; i < tuning->plants.count; i++)
        ratio = fmin(ratio, tuning->before.assessment.plant_errors[i] /
                                tuning->after.assessment.plant_errors[i]);
    return ratio;
}

static const char *benefit_in_words(Arena *arena, const Judged *judged) {
    const Variant *before = &judged->tuning->before, *after = &judged->tuning->after;
    double ratio = least_improvement(judged->tuning);
    if (judged->problem->settle && isfinite(after->move.summary.settling_s))
        return text_format(
            arena, "settles the move in %.3g ms%s", 1e3 * after->move.summary.settling_s,
            before->exists && isfinite(before->move.summary.settling_s)
                ? text_format(arena, " (now %.3g ms)", 1e3 * before->move.summary.settling_s)
                : "");
    if (!before->exists || !isfinite(ratio) || ratio == 0)
        return text_format(arena, "crosses over at %.3g Hz",
                           after->assessment.margins.crossover_hz);
    if (ratio < 1)
        return text_format(
            arena, "brings the loop within its limits, for %.0f %% more error after a disturbance",
            100 * (1 / ratio - 1));
    return ratio < 2 ? text_format(arena, "cuts the error after a disturbance by %.0f %%",
                                   100 * (1 - 1 / ratio))
                     : text_format(arena, "makes the error after a disturbance %.10g times smaller",
                                   round_to_digits(ratio, 2));
}

static void give_verdict(Job *job, const Judged *judged) {
    const Tuning *tuning = judged->tuning;
    const Assessment *after = &tuning->after.assessment;
    bool warned = findings_count(job->findings, SEVERITY_WARNING) > 0;
    if (tuning->outcome == TUNING_KEPT) {
        findings_add(job->findings, SEVERITY_NOTE, "keep-it",
                     "The present tuning is within 5 %% of the best, so keep it.");
        job_verdict(job, warned ? VERDICT_CAUTION : VERDICT_GOOD,
                    "Keep it: the present feedback meets the limits and is within 5 %% of the "
                    "best that was found.");
        return;
    }
    bool drifts = judged->problem->drift > 0 && tuning->plants.items[0].plant.mode_count > 0;
    job_verdict(job, warned ? VERDICT_CAUTION : VERDICT_GOOD,
                "The proposal %s%s. On the %s it is stable%s, and it "
                "amplifies no vibration more than %.2f times%s%s. %s",
                benefit_in_words(job->arena, judged),
                tuning->plants.count > 1 && tuning->before.exists && !judged->problem->settle
                    ? ", on the plant that gains least"
                    : "",
                tuning->plants.items[0].correction ? "measured response" : "model",
                after->corrector.law->limit_key ? ", it comes back from a knock" : "", after->peak,
                drifts ? text_format(job->arena, " with the resonances %g %% off",
                                     100 * judged->problem->drift)
                       : "",
                after->rival_peak > after->peak
                    ? text_format(job->arena, " (%.2f times if the notch has another form)",
                                  after->rival_peak)
                    : "",
                warned ? "Read the warnings, then load the gentle step first."
                       : "Load the gentle step first.");
}

void judge_tuning(Job *job, const TuningProblem *problem, const Tuning *tuning, Units units) {
    const Judged *judged = &(Judged){problem, tuning, units};
    Findings *findings = job->findings;
    judge_present(findings, judged);
    if (!tuning_has_proposal(tuning))
        return;
    for (size_t i = 0; i < tuning->plants.count; i++)
        judge_evidence(findings, &tuning->plants.items[i]);
    judge_notches(findings, judged);
    if (tuning->outcome == TUNING_SOFTENED)
        findings_add(findings, SEVERITY_WARNING, "best-trips-limit",
                     "The best tuning was rejected: on the test move it saturates the output or "
                     "passes the fatal following error. A softer one is proposed.");
    judge_move(findings, judged);
    judge_gentle(findings, tuning);
    give_verdict(job, judged);
}
