#include "workflow/tune_verdict.h"

#include "base/numeric.h"

typedef struct {
    const TuningProblem *problem;
    const Tuning *tuning;
    Units units;
} Judged;

static bool notch_form_confirmed(const TuningProblem *problem) {
    bool confirmed = false;
    for (size_t i = 0; i < problem->plant_count; i++)
        confirmed |= problem->plants[i].excluded_forms != 0;
    return confirmed;
}

// True when the proposal should wait for a capture that confirms the notches' equation.
static bool judge_notches(Findings *findings, const Judged *judged) {
    const Assessment *after = &judged->tuning->after.assessment;
    bool confirmed = notch_form_confirmed(judged->problem),
         notched = corrector_has_notch(&after->corrector);
    const char *standing =
        !notched ? "That leans on the model's phase and on the assumed form of the control law."
        : confirmed
            ? "That leans on the form of the notches, which replaying this capture has confirmed."
            : "That leans on the assumed form of the notches, which replay has not confirmed.";
    if (isfinite(after->held_mode_hz))
        findings_add(
            findings, confirmed ? SEVERITY_NOTE : SEVERITY_WARNING, "resonance-held-by-phase",
            "The resonance at %.4g Hz rises above 0 dB and is held stable by its phase. %s",
            after->held_mode_hz, standing);
    if (!after->needs_notch_form || confirmed)
        return false;
    findings_add(
        findings, SEVERITY_WARNING, "notch-form-unconfirmed",
        "The notch equation is not published; under its rival form the proposal is unstable. "
        "Confirm it first: replay a move captured with the gentle step or any mild notch.");
    return true;
}

static void judge_gentle(Findings *findings, const Judged *judged) {
    const Variant *gentle = &judged->tuning->gentle;
    if (!gentle->exists)
        findings_add(findings, SEVERITY_NOTE, "no-gentle-step",
                     "There is no gentle step: no tuning with peaks under %g and every resonance "
                     "below 0 dB crosses over inside the trusted band and passes the test move.",
                     GENTLE_PEAK);
    else if (gentle->assessment.needs_notch_form && !notch_form_confirmed(judged->problem))
        findings_add(findings, SEVERITY_WARNING, "gentle-needs-notch-form",
                     "Even the gentle step is stable only if the notches have the assumed form. "
                     "Confirm that first: add a mild notch to the present tuning, capture a move "
                     "and run \"stagelab replay\".");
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

static const char *benefit_in_words(Arena *arena, const Judged *judged) {
    const Variant *before = &judged->tuning->before, *after = &judged->tuning->after;
    double ratio = before->assessment.error / after->assessment.error;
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

static void give_verdict(Job *job, const Judged *judged, bool wait) {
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
    const char *advice = wait && tuning->gentle.exists
                             ? " Load the gentle step first, and confirm the notches with replay "
                               "before the proposal."
                         : wait   ? " Confirm the notches with replay before you load it."
                         : warned ? " Read the warnings before you load it."
                                  : "";
    job_verdict(job, warned ? VERDICT_CAUTION : VERDICT_GOOD,
                "The proposal %s. On the model it is stable, with peaks of at most %.2f%s.%s",
                benefit_in_words(job->arena, judged), after->peak,
                judged->problem->drift > 0 && tuning->plants.items[0].plant.mode_count > 0
                    ? text_format(job->arena, " even with the resonances %g %% off",
                                  100 * judged->problem->drift)
                    : "",
                advice);
}

void judge_tuning(Job *job, const TuningProblem *problem, const Tuning *tuning, Units units) {
    const Judged *judged = &(Judged){problem, tuning, units};
    Findings *findings = job->findings;
    judge_present(findings, judged);
    if (!tuning_has_proposal(tuning))
        return;
    bool wait = tuning->outcome != TUNING_KEPT && judge_notches(findings, judged);
    if (tuning->outcome == TUNING_SOFTENED)
        findings_add(findings, SEVERITY_WARNING, "best-trips-limit",
                     "The best tuning was rejected: on the test move it saturates the output or "
                     "passes the fatal following error. A softer one is proposed.");
    judge_move(findings, judged);
    judge_gentle(findings, judged);
    give_verdict(job, judged, wait);
}
