#include "workflow/study/study.h"
#include "workflow/option_lengths.h"

#include <string.h>

// Where most of the error follows jerk, the verdict says that this is a drive's usual lag.
static const double NOTED_JERK_SHARE = 0.5;

static const char *prefix_of(Job *job, const Analysis *analysis, const AxisAnalysis *axis) {
    return analysis->axis_count > 1 ? text_format(job->arena, "%s: ", axis->name) : "";
}

static void add_diagnoses(Job *job, const char *prefix, const AxisAnalysis *axis) {
    for (size_t i = 0; i < axis->diagnoses.count; i++) {
        const Diagnosis *found = &axis->diagnoses.items[i];
        const char *share =
            isnan(found->share) ? ""
            : found->share < 0.01
                ? " (under 1 % of the error)"
                : text_format(job->arena, " (%.0f %% of the error)", 100 * found->share);
        findings_add(job->findings, found->severity, fault_id(found->fault), "%s%s%s. %s", prefix,
                     found->evidence, share, found->advice);
    }
}

// What the capture could not show.
static void add_caveats(Job *job, const char *prefix, const AxisAnalysis *axis) {
    Findings *findings = job->findings;
    const Trace *trace = &axis->trace;
    if (!trace->error)
        findings_add(findings, SEVERITY_NOTE, "no-following-error",
                     "%sOnly the position was recorded, so there is no following error. Gather "
                     "SetpointPosition too, or give --column setpoint=NAME.",
                     prefix);
    else if (!trace->guide)
        findings_add(findings, SEVERITY_NOTE, "no-setpoint",
                     "%sOnly the error was recorded, so moves cannot be told from rest. Gather "
                     "SetpointPosition too, or give --column setpoint=NAME.",
                     prefix);
    if (trace->excited)
        findings_add(findings, SEVERITY_NOTE, "excited",
                     "%sThe loop is under excitation, so its error is no fault. stagelab identify "
                     "and stagelab tune make use of such a capture.",
                     prefix);
    if (span_rows(axis->studied) < trace->rows)
        findings_add(findings, SEVERITY_NOTE, "long-capture",
                     "%sSpectra and causes come from rows %zu to %zu, around the largest error; "
                     "the other figures come from all rows.",
                     prefix, axis->studied.first + 1, axis->studied.end);
}

static void add_missing_figures(Job *job, const AxisAnalysis *axis, const char *prefix) {
    if (axis->trace.period_s == 0 || axis->trace.excited)
        return;
    Settling settling = worst_move(axis).settling;
    if (settling.unsettled && !settling.settled)
        findings_add(
            job->findings, SEVERITY_NOTE, "not-settled",
            "%sNo move is seen to settle within %.3g %s (%s) before the next starts or the "
            "capture ends. Give --window, or gather a longer rest.",
            prefix, axis->window, axis->unit, axis->window_origin);
    else if (settling.unsettled)
        findings_add(job->findings, SEVERITY_NOTE, "not-settled",
                     "%s%zu of %zu moves are not seen to settle within %.3g %s (%s), so the worst "
                     "settling time is not known; the %zu that do take up to %.3g s. Give "
                     "--window, or gather a longer rest.",
                     prefix, settling.unsettled, axis->motion.moves.count, axis->window, axis->unit,
                     axis->window_origin, settling.settled, settling.of_settled_s);
    if (axis->rest.tails)
        findings_add(job->findings, SEVERITY_NOTE, "settling-tails",
                     "%sIn %zu rest%s the move has not died away. %s", prefix, axis->rest.tails,
                     axis->rest.tails > 1 ? "s" : "",
                     axis->rest.rows
                         ? "The jitter comes from the other rows at rest."
                         : "That leaves no rows to give the jitter: gather a longer rest.");
}

static void add_mismatch(Job *job, const char *prefix, const AxisAnalysis *axis) {
    if (axis->mismatch)
        findings_add(job->findings, SEVERITY_WARNING, "configuration-mismatch",
                     "%sThe configured loop cannot have made this capture: %s. The file may be "
                     "older or newer than the capture, or another stage's. Its gains are not used "
                     "and no value is proposed; its limits and periods are taken as they stand.",
                     prefix, axis->mismatch);
    else if (axis->tracking.gains == GAINS_DOUBTFUL)
        findings_add(job->findings, SEVERITY_NOTE, "configuration-doubtful",
                     "%sThe configured gains leave %.2g %% of the error unexplained, and other "
                     "gains %.2g %%. A resonance or a spring could be why, or a file that is out "
                     "of date. The gains are not used, and no value is proposed.",
                     prefix, 100 * axis->tracking.left_by_gains, 100 * axis->tracking.left_by_any);
}

static bool is_idle(const AxisAnalysis *axis) {
    return axis->motion.moves.count == 0 && axis->diagnoses.count == 0 &&
           !(axis->rest.jitter_rms > axis->trace.step);
}

static int gravity(const AxisAnalysis *axis) {
    if (is_idle(axis))
        return -1;
    return axis->diagnoses.count ? (int)axis->diagnoses.items[0].severity : SEVERITY_NOTE;
}

// How many axes are worse than this one.
static size_t rank_of(const Analysis *analysis, const AxisAnalysis *axis) {
    size_t worse = 0;
    for (const AxisAnalysis *other = analysis->axes; other < analysis->axes + analysis->axis_count;
         other++) {
        double order = gravity(other) != gravity(axis) ? gravity(other) - gravity(axis)
                                                       : other->error.peak - axis->error.peak;
        worse += order > 0 || (order == 0 && other < axis);
    }
    return worse;
}

static void describe_size(Text *text, const AxisAnalysis *axis) {
    size_t moves = axis->motion.moves.count;
    const char *over =
        moves ? text_format(text->arena, " over %zu move%s", moves, moves > 1 ? "s" : "")
        : axis->trace.guide ? " at rest"
                            : "";
    if (axis->trace.error)
        text_printf(text, "The following error%s peaks at %.3g %s, with an RMS of %.3g.", over,
                    axis->error.peak, axis->unit, error_rms(axis->error));
    else
        text_printf(text, "The position was recorded%s, without its setpoint.", over);
}

static void describe_first_step(Text *text, const AxisAnalysis *axis, const Diagnosis *first) {
    if (!first->keys)
        return;
    int length = (int)strcspn(first->keys, ",");
    if (!first->change) {
        text_printf(text, " %s", first->advice);
        return;
    }
    text_printf(text, " First %s %.*s", first->change, length, first->keys);
    if (isfinite(first->proposed))
        text_printf(text, " to %.3g, for an RMS of about %.2g", first->proposed,
                    error_rms(first->expected));
    text_printf(text, "%s.", axis->facts.kind == LOOP_UNKNOWN ? ", if the corrector has it" : "");
}

static void add_verdict(Job *job, const Analysis *analysis, const AxisAnalysis *worst) {
    Text text = {.arena = job->arena};
    text_printf(&text, "%s", prefix_of(job, analysis, worst));
    describe_size(&text, worst);
    int severity = gravity(worst);
    if (severity > SEVERITY_NOTE) {
        const Diagnosis *first = &worst->diagnoses.items[0];
        text_printf(&text, " Chief finding: %s.", fault_name(first->fault));
        describe_first_step(&text, worst, first);
    } else if (worst->facts.kind == LOOP_UNKNOWN && worst->diagnoses.count &&
               worst->diagnoses.items[0].fault == FAULT_ACCELERATION) {
        text_printf(&text, " It follows acceleration, which is no fault if the driver takes a "
                           "velocity command, as it seems to.");
    } else if (worst->tracking.term[TERM_JERK].share > NOTED_JERK_SHARE) {
        text_printf(&text, " No fault stands out: most of it is the lag that any drive has.");
    } else if (worst->error.peak > 0 || !worst->trace.error) {
        text_printf(&text, " No fault stands out in what was recorded.");
    }
    job_verdict(job,
                severity == SEVERITY_ERROR     ? VERDICT_BAD
                : severity == SEVERITY_WARNING ? VERDICT_CAUTION
                                               : VERDICT_GOOD,
                "%s", text.bytes);
}

static void add_settings(Job *job, const Analysis *analysis, const AxisAnalysis *axis) {
    Arena *arena = job->arena;
    const char *owner = analysis->axis_count > 1 ? text_format(arena, "%s.", axis->name) : "";
    job_setting(job, (Setting){text_format(arena, "%swindow", owner), cell_number(axis->window),
                               axis->unit, axis->window_origin});
    job_setting(job,
                (Setting){text_format(arena, "%sencoder_step", owner),
                          cell_number(axis->trace.step > 0 ? axis->trace.step : NAN), axis->unit,
                          axis->facts.encoder_step > 0 ? "configuration" : "from the data"});
}

static void check_exposure(Job *job, const StudyRequest *request, const Analysis *analysis) {
    bool scanned = false;
    for (size_t i = 0; i < analysis->axis_count; i++)
        scanned |= isfinite(analysis->axes[i].scan.average_peak);
    if (!request->exposure_s.given)
        job_setting(
            job, (Setting){"exposure", cell_number(analysis->axes[0].exposure_s), "s", "default"});
    else if (!scanned)
        findings_add(job->findings, SEVERITY_WARNING, "exposure-unusable",
                     "--exposure gives no figures: it needs a following error and a time base, and "
                     "must span two rows or more yet fit in a stretch at constant velocity.");
}

static StudiedAxis study_axis(Job *job, const Analysis *analysis, const AxisAnalysis *axis) {
    const char *prefix = prefix_of(job, analysis, axis);
    StudiedAxis studied = {.rank = rank_of(analysis, axis),
                           .worst = worst_move(axis),
                           .triggered = !(axis->trace.period_s > 0) && axis->trace.guide};
    studied.notable = studied.rank == 0 || !is_idle(axis);
    if (studied.triggered)
        studied.spacing = measure_spacing(&axis->trace);
    if (studied.rank == 0)
        add_verdict(job, analysis, axis);
    add_mismatch(job, prefix, axis);
    add_diagnoses(job, prefix, axis);
    if (studied.notable) {
        add_caveats(job, prefix, axis);
        add_missing_figures(job, axis, prefix);
    }
    add_settings(job, analysis, axis);
    size_t count = axis->motion.moves.count;
    if (count > MOST_LISTED_MOVES)
        findings_add(job->findings, SEVERITY_NOTE, "many-moves",
                     "%s makes %zu moves. The first %d are listed; the worst figures are of all.",
                     axis->name, count, MOST_LISTED_MOVES);
    return studied;
}

// What is wrong with the inputs comes before what they say.
static void add_doubt(Job *job, const char *doubt) {
    if (doubt)
        job_verdict(job, job->verdict == VERDICT_BAD ? VERDICT_BAD : VERDICT_CAUTION, "%s %s",
                    doubt, job->verdict_text);
}

const Study *study_capture(Job *job, const StudyRequest *request, const LoadedCapture *loaded,
                           bool simulated) {
    const Capture *capture = loaded->capture;
    Study *study = NEW(job->arena, Study, 1);
    Analysis *analysis = &study->analysis;
    AnalysisOptions options = {.known_configuration = simulated};
    if (!option_capture_length(job, &request->window, capture, loaded->stages, &options.window))
        return NULL;
    options.exposure_s = job_number(job, &request->exposure_s);
    if (!analyze_capture(job->arena, capture, loaded->stages, options, analysis, &job->error))
        return NULL;
    study->axes = NEW(job->arena, StudiedAxis, analysis->axis_count);
    bool mismatch = false;
    for (size_t i = 0; i < analysis->axis_count; i++) {
        study->axes[i] = study_axis(job, analysis, &analysis->axes[i]);
        mismatch |= analysis->axes[i].mismatch != NULL;
    }
    add_doubt(job,
              mismatch ? "The configured gains do not fit this capture, and are not used." : NULL);
    add_doubt(job, loaded->doubt);
    if (capture->period_s == 0)
        findings_add(job->findings, SEVERITY_NOTE, "no-time-base",
                     "The rows have no even time base, so there is no spectrum over time and rates "
                     "are left out. If they are evenly spaced, give --period SECONDS.");
    check_exposure(job, request, analysis);
    job->negative |= job->verdict == VERDICT_BAD;
    return study;
}
