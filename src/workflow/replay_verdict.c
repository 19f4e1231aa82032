#include "workflow/replay_verdict.h"

#include "base/decimal.h"
#include "base/numeric.h"
#include "engine/laws/filters.h"

static const char *percent(Arena *arena, double fraction) {
    return text_format(arena, "%s %%", display_number(arena, 100 * fraction, 2));
}

static double residual_of(const Replay *replay) {
    return relative_residual(replay->residual_rms, replay->recorded_rms);
}

// "KP = 300000, not the 250000 in stages.ini:12"
static void say_change(Text *text, Stage *stage, const char *key, const char *found, double given) {
    const StageValue *value = stage_find(stage, key);
    Origin origin = value ? value->origin : ORIGIN_ASSUMED;
    text_printf(text, "%s%s = %s", text->size ? "; " : "", key, found);
    if (isfinite(given))
        text_printf(text, ", not the %.10g %s%s", given,
                    origin == ORIGIN_FILE     ? "in "
                    : origin == ORIGIN_OPTION ? "of "
                                              : "",
                    stage_where(stage, key));
}

typedef struct {
    Text words, options;
} Changes;

static void add_change(Changes *changes, Stage *stage, const char *key, double found, double given,
                       bool exact) {
    const char *number =
        text_format(stage->arena, "%.*g", exact ? 10 : 6, round_to_digits(found, exact ? 10 : 3));
    say_change(&changes->words, stage, key, number, given);
    text_printf(&changes->options, " --set %s=%s", key, number);
}

static Changes value_changes(Arena *arena, const ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    const Corrector *given = &judgement->replay.trial.corrector,
                    *found = &judgement->fitted.corrector;
    Changes changes = {{.arena = arena}, {.arena = arena}};
    for (const char *const *key = judgement->changes.names; *key; key++)
        add_change(&changes, result->stage, *key, corrector_value(found, *key),
                   corrector_value(given, *key), judgement->outcome == OUTCOME_EXPLAINED);
    if (found->limit != given->limit && isfinite(found->limit))
        add_change(&changes, result->stage, given->law->limit_key, found->limit, given->limit,
                   true);
    else if (found->limit != given->limit)
        text_printf(&changes.words, "%san output beyond the %s of %g",
                    changes.words.size ? "; " : "", given->law->limit_key, given->limit);
    return changes;
}

static const char *convention_changes(Arena *arena, unsigned given, unsigned found) {
    Text text = {.arena = arena};
    for (int bit = 0; bit < CONVENTION_COUNT; bit++)
        if ((given ^ found) & 1U << bit)
            text_printf(&text, "%s%s%s", text.size ? "; " : "",
                        found & 1U << bit ? "" : "it is not so that ", convention_meaning(bit));
    return text_string(&text);
}

static void say_explained(Job *job, ReplayResult *result) {
    Arena *arena = job->arena;
    const Judgement *judgement = result->judgement;
    unsigned given = judgement->replay.trial.corrector.conventions;
    unsigned found = judgement->best.trial.corrector.conventions;
    Changes changes = value_changes(arena, result);
    const char *values = "", *equations = "";
    if (changes.words.size) {
        values = text_format(arena, "This was recorded with %s. ", changes.words.bytes);
        findings_add(job->findings, SEVERITY_ERROR, "gains-differ",
                     "The controller did not run the configured values: %s. Values set by command "
                     "are not saved to its files.",
                     changes.words.bytes);
    }
    if (found != given) {
        equations =
            text_format(arena, "In this controller %s. ", convention_changes(arena, given, found));
        findings_add(job->findings, SEVERITY_ERROR, "convention-differs",
                     "The controller's equations are not the assumed ones: give --convention %s to "
                     "tune, simulate and replay.",
                     conventions_text(arena, found));
        text_printf(&changes.options, " --convention %s", conventions_text(arena, found));
    }
    job_verdict(job, VERDICT_BAD, "%s%sWith that, the replay matches to %s.", values, equations,
                display_number(arena, residual_of(&judgement->best), 2));
    if (changes.options.size)
        result->options_found = changes.options.bytes + 1;
}

static void say_unexplained(Job *job, const ReplayResult *result) {
    Arena *arena = job->arena;
    const Judgement *judgement = result->judgement;
    const Replay *replay = &judgement->replay;
    Changes changes = value_changes(arena, result);
    job_verdict(job, VERDICT_BAD,
                "The replay departs from the recorded output at %s s, and no gains, filters or "
                "rival equations that were tried reproduce all of it.",
                display_number(arena, (double)replay->departure * result->axis->period_s, 5));
    findings_add(
        job->findings, SEVERITY_ERROR, "output-differs",
        "The residual is %s of the output. Check the positioner and its CorrectorType, and "
        "that no value changed, no Compensation filter was on%s during the capture.",
        percent(arena, residual_of(replay)),
        replay->evidence.inputs.excitation ? "" : " and no excitation ran");
    if (changes.words.size)
        findings_add(job->findings, SEVERITY_WARNING, "gains-differ",
                     "The closest gains leave %s, so they are only a hint: %s.",
                     percent(arena, residual_of(&judgement->best)), changes.words.bytes);
}

static void say_excited(Job *job, const ReplayResult *result) {
    size_t quiet = result->judgement->quiet_rows;
    findings_add(job->findings, SEVERITY_WARNING, "excitation-not-recorded",
                 "The stage stands still, yet its output holds a signal that the error does not "
                 "explain: most likely an excitation, for which the capture has no column. That is "
                 "no sign of wrong gains, and tune and identify can still use the capture.");
    job_verdict(job, VERDICT_CAUTION,
                "An excitation that was not gathered hides the corrector's output. The last %s s, "
                "after it ended, match the configured corrector.",
                display_number(job->arena, (double)quiet * result->axis->period_s, 3));
}

static void say_approximate(Job *job, const ReplayResult *result) {
    Arena *arena = job->arena;
    const Judgement *judgement = result->judgement;
    const char *residual = percent(arena, residual_of(&judgement->replay));
    if (judgement->outcome == OUTCOME_AGREES) {
        job_verdict(job, VERDICT_CAUTION,
                    "An approximate replay comes within %s of the recorded output. That gives no "
                    "reason to doubt the gains, but proves neither them nor the equations.",
                    residual);
    } else if (judgement->outcome == OUTCOME_INCONCLUSIVE) {
        job_verdict(job, VERDICT_CAUTION,
                    "An approximate replay is %s off the recorded output. What the capture leaves "
                    "out could cause that, so it cannot judge the gains.",
                    residual);
    } else {
        const char *words = value_changes(arena, result).words.bytes;
        job_verdict(job, VERDICT_BAD, "This seems to have been recorded with about %s.", words);
        findings_add(
            job->findings, SEVERITY_ERROR, "gains-differ",
            "An approximate replay leaves %s of the output with the configured gains, and %s "
            "with %s.",
            residual, percent(arena, residual_of(&judgement->best)), words);
    }
}

static void say_fitted(Job *job, const ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    const char *residual = display_number(job->arena, residual_of(&judgement->replay), 2);
    findings_add(
        job->findings, SEVERITY_NOTE, "gains-not-given",
        "No gains were given, so they were fitted. Give --config to test a configuration.");
    if (replay_matches(&judgement->replay))
        job_verdict(job, VERDICT_GOOD, "The fitted gains reproduce the recorded output to %s.",
                    residual);
    else
        job_verdict(job, VERDICT_CAUTION,
                    "The closest gains leave a residual of %s, so they are approximate at best.",
                    residual);
}

static void say_output(Job *job, ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    const char *residual = display_number(job->arena, residual_of(&judgement->replay), 2);
    switch (judgement->outcome) {
    case OUTCOME_MATCH:
        job_verdict(job, VERDICT_GOOD,
                    "The configured corrector reproduces the recorded output to %s, which is "
                    "within the rounding of the capture.",
                    residual);
        break;
    case OUTCOME_IDLE:
        job_verdict(job, VERDICT_CAUTION,
                    "The replay matches, but the feedback had nothing to do, so other gains would "
                    "match too. Gather a move or an excitation with the loop closed.");
        break;
    case OUTCOME_CLOSE:
        job_verdict(job, VERDICT_GOOD,
                    "The configured corrector reproduces the recorded output to %s. That is more "
                    "than rounding explains, and too little to matter.",
                    residual);
        break;
    case OUTCOME_EXPLAINED:
        say_explained(job, result);
        break;
    case OUTCOME_UNEXPLAINED:
        say_unexplained(job, result);
        break;
    case OUTCOME_EXCITED:
        say_excited(job, result);
        break;
    default:
        say_approximate(job, result);
    }
}

// Returns whether the signal contradicts the configuration.
static bool say_signal(Job *job, const ReplayResult *result, const SignalReplay *signal) {
    Findings *findings = job->findings;
    if (signal->outcome == SIGNAL_WITHIN_COUNT)
        findings_add(
            findings, SEVERITY_NOTE, "error-within-count",
            "FollowingError differs from setpoint less position by up to one encoder count, "
            "as real controllers' does. The gathered one is used.");
    if (signal->outcome == SIGNAL_MISMATCH)
        findings_add(findings, SEVERITY_ERROR, "signal-differs",
                     "%s departs from what the position gives at %g s; the residual is %s.",
                     signal->name, (double)signal->departure * result->axis->period_s,
                     percent(job->arena, signal->residual));
    if (signal->outcome == SIGNAL_OTHER_CUTOFF) {
        Text change = {.arena = job->arena};
        say_change(&change, result->stage, signal->cutoff_key,
                   text_format(job->arena, "%g", signal->fitted_hz), signal->cutoff_hz);
        findings_add(findings, signal_contradicts(signal) ? SEVERITY_ERROR : SEVERITY_NOTE,
                     "cutoff-differs", "%s was recorded with %s.", signal->name, change.bytes);
    }
    return signal_contradicts(signal);
}

static void say_limits(Job *job, const ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    Findings *findings = job->findings;
    if (result->divisor > 1)
        findings_add(
            findings, SEVERITY_WARNING, "approximate",
            "The capture holds one servo cycle in %zu, so the replay is approximate: the cycles "
            "between rows are interpolated. Gather with a divisor of 1 for an exact one.",
            result->divisor);
    else if (judgement && judgement_is_approximate(judgement) && judgement->replay.coarse)
        findings_add(findings, SEVERITY_WARNING, "approximate",
                     "The replay is approximate: the capture has too few digits, or is in single "
                     "precision, and the gains magnify that. Save it with more digits, and with "
                     "FollowingError as a column of its own.");
    else if (judgement && judgement_is_approximate(judgement))
        findings_add(findings, SEVERITY_WARNING, "approximate",
                     "The replay is approximate: the corrector uses the setpoint's velocity, "
                     "acceleration, jerk or target, which had to be inferred. Gather "
                     "SetpointVelocity and SetpointAcceleration too.");
    if (result->divisor > 0 && evidence_rows(result->axis, result->divisor) < result->axis->rows)
        findings_add(findings, SEVERITY_NOTE, "replayed-in-part",
                     "Only the first %zu rows were replayed.",
                     evidence_rows(result->axis, result->divisor));
    if (!judgement)
        findings_add(
            findings, SEVERITY_NOTE, "output-not-replayed",
            "The corrector was not tested. That needs CorrectorOutput with FollowingError, or "
            "with SetpointPosition and CurrentPosition, gathered at even intervals.");
}

static void say_notch_form(Job *job, ReplayResult *result) {
    const Corrector *corrector = &result->judgement->replay.trial.corrector;
    if (!corrector_rival_notch_forms(corrector))
        return;
    if (result->form_adopted && !result->options_found) {
        const char *conventions = conventions_text(job->arena, corrector->conventions);
        result->options_found = text_format(job->arena, "--convention %s", conventions);
        findings_add(job->findings, SEVERITY_NOTE, "convention-differs",
                     "In this controller %s, and the replay has that form.",
                     NOTCH_FORMS[conventions_notch_form(corrector->conventions)].meaning);
    }
    notch_finding_report(job, &result->notch);
    notch_finding_conclude(job, &result->notch);
}

void replay_verdict(Job *job, ReplayResult *result) {
    if (result->judgement && result->gains_given)
        say_output(job, result);
    else if (result->judgement)
        say_fitted(job, result);
    else
        job_verdict(job, VERDICT_CAUTION, "%s The capture cannot test the corrector.",
                    result->divisor > 1
                        ? "The derived signals were replayed as far as a thinned capture allows."
                        : "The derived signals match the position.");
    for (size_t i = 0; i < result->signal_count; i++)
        if (say_signal(job, result, &result->signals[i]) && job->verdict != VERDICT_BAD)
            job_verdict(job, VERDICT_BAD, "%s does not match its replay. %s",
                        result->signals[i].name, result->judgement ? job->verdict_text : "");
    say_limits(job, result);
    if (result->judgement)
        say_notch_form(job, result);
}
