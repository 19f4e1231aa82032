// The top of an analysis: the verdict, the findings, and a row for each positioner and path.
#include "report/present/analyze.h"

#include <string.h>

// With more positioners only the worst get every figure, so that the page stays small.
enum { MOST_DETAILED_AXES = 3, MOST_DRAWN_AXES = 12 };
static const double NOTED_JERK_SHARE = 0.5;

static const char *prefix_of(Document *document, const Analysis *analysis,
                             const AxisAnalysis *axis) {
    return analysis->axis_count > 1 ? text_format(document->arena, "%s: ", axis->name) : "";
}

static void add_diagnoses(Document *document, const char *prefix, const AxisAnalysis *axis) {
    for (size_t i = 0; i < axis->diagnoses.count; i++) {
        const Diagnosis *found = &axis->diagnoses.items[i];
        const char *share =
            isnan(found->share) ? ""
            : found->share < 0.01
                ? " (under 1 % of the error)"
                : text_format(document->arena, " (%.0f %% of the error)", 100 * found->share);
        findings_add(document->job->findings, found->severity, fault_id(found->fault), "%s%s%s. %s",
                     prefix, found->evidence, share, found->advice);
    }
}

// What the capture could not show.
static void add_caveats(Document *document, const char *prefix, const AxisAnalysis *axis) {
    Findings *findings = document->job->findings;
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

static void add_missing_figures(Document *document, const AxisAnalysis *axis, const char *prefix) {
    bool has_rest = false;
    for (size_t i = 0; i < axis->motion.moves.count; i++)
        has_rest |= span_rows(move_rest(&axis->motion.moves.items[i])) > LEAST_ANALYSED_ROWS;
    if (axis->trace.error && axis->trace.period_s > 0 && !axis->trace.excited && has_rest &&
        worst_move(axis).settled == 0)
        findings_add(
            document->job->findings, SEVERITY_NOTE, "not-settled",
            "%sNo move is seen to settle within %.3g %s (%s) before the next starts or the "
            "capture ends. Give --window, or gather a longer rest.",
            prefix, axis->window, axis->unit, axis->window_origin);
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

static void add_verdict(Document *document, const Analysis *analysis, const AxisAnalysis *worst) {
    Text text = {.arena = document->arena};
    text_printf(&text, "%s", prefix_of(document, analysis, worst));
    describe_size(&text, worst);
    int severity = gravity(worst);
    if (severity > SEVERITY_NOTE) {
        const Diagnosis *first = &worst->diagnoses.items[0];
        text_printf(&text, " Chief finding: %s.", fault_name(first->fault));
        if (first->keys)
            text_printf(&text, " Look at %.*s first.", (int)strcspn(first->keys, ","), first->keys);
    } else if (worst->facts.kind == LOOP_UNKNOWN && worst->diagnoses.count &&
               worst->diagnoses.items[0].fault == FAULT_ACCELERATION) {
        text_printf(&text, " It follows acceleration, which is no fault if the driver takes a "
                           "velocity command, as it seems to.");
    } else if (worst->tracking.term[TERM_JERK].share > NOTED_JERK_SHARE) {
        text_printf(&text, " No fault stands out: most of it is the lag that any drive has.");
    } else {
        text_printf(&text, " No fault stands out in what was recorded.");
    }
    job_verdict(document->job,
                severity == SEVERITY_ERROR     ? VERDICT_BAD
                : severity == SEVERITY_WARNING ? VERDICT_CAUTION
                                               : VERDICT_GOOD,
                "%s", text.bytes);
}

static void add_overview(Document *document, const Analysis *analysis) {
    static const Field FIELDS[] = {{"name", "Positioner", NULL},
                                   {"unit", "Unit", NULL},
                                   {"move_count", "Moves", NULL},
                                   {"following_error.peak", "Peak error", NULL},
                                   {"following_error.rms", "RMS error", NULL},
                                   {"worst_move.overshoot", "Overshoot", NULL},
                                   {"worst_move.settling_time_s", "Settling", "s"},
                                   {"rest.jitter_rms", "Jitter", NULL},
                                   {"worst_move.velocity_ripple", NULL, NULL},
                                   {"settled_moves", NULL, NULL},
                                   {"window", NULL, NULL},
                                   {"encoder_step", NULL, NULL}};
    Table *table = document_records(document, SHOW_SUMMARY, "Positioners (worst move of each)",
                                    "positioners", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < analysis->axis_count; i++) {
        const AxisAnalysis *axis = &analysis->axes[i];
        WorstMove worst = worst_move(axis);
        table_record(table,
                     (Cell[]){cell_text(axis->name), cell_text(axis->unit),
                              cell_integer((double)axis->motion.moves.count),
                              cell_number(error_peak(axis->error)),
                              cell_number(error_rms(axis->error)), cell_number(worst.overshoot),
                              cell_number(worst.settling_s), cell_number(axis->rest.jitter_rms),
                              cell_number(worst.velocity_ripple),
                              cell_integer((double)worst.settled), cell_number(axis->window),
                              cell_number(axis->trace.step > 0 ? axis->trace.step : NAN)});
    }
}

static void add_paths(Document *document, const Analysis *analysis, bool drawn) {
    static const Field FIELDS[] = {{"name", "Group", NULL},
                                   {"unit", "Unit", NULL},
                                   {"rows", "Rows", NULL},
                                   {"length", "Path length", NULL},
                                   {"contour_error.peak", "Peak contour error", NULL},
                                   {"contour_error.rms", "RMS contour error", NULL}};
    Table *table = document_records(document, analysis->paths.count ? SHOW_SUMMARY : SHOW_JSON_ONLY,
                                    "Paths", "paths", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < analysis->paths.count; i++) {
        const PathAnalysis *path = &analysis->paths.items[i];
        table_record(table, (Cell[]){cell_text(path->name), cell_text(path->axes[0]->unit),
                                     cell_integer((double)span_rows(path->rows)),
                                     cell_number(path->length), cell_number(path->contour_peak),
                                     cell_number(path->contour_rms)});
        if (drawn && i < MOST_DETAILED_AXES)
            draw_path(document, path);
    }
}

static void add_settings(Document *document, const Analysis *analysis, const AxisAnalysis *axis) {
    Arena *arena = document->arena;
    const char *owner = analysis->axis_count > 1 ? text_format(arena, "%s.", axis->name) : "";
    job_setting(document->job,
                (Setting){text_format(arena, "%swindow", owner), cell_number(axis->window),
                          axis->unit, axis->window_origin});
    job_setting(document->job,
                (Setting){text_format(arena, "%sencoder_step", owner),
                          cell_number(axis->trace.step > 0 ? axis->trace.step : NAN), axis->unit,
                          axis->facts.encoder_step > 0 ? "configuration" : "from the data"});
}

static void add_capture(Document *document, const Analysis *analysis) {
    const Capture *capture = analysis->capture;
    Cell period = cell_precise(capture->period_s > 0 ? capture->period_s : NAN, 6);
    Table *table = document_values(document, SHOW_REPORT, "Capture", "");
    table_value(table, (Field){"samples", "Rows", NULL}, cell_integer((double)capture->rows));
    table_value(table, (Field){"period_s", "Time between rows", "s"}, period);
    table_value(table, (Field){"period_origin", "Which comes from", NULL},
                cell_text(capture->period_origin));
    if (capture->period_s == 0)
        findings_add(document->job->findings, SEVERITY_NOTE, "no-time-base",
                     "The rows have no even time base, so there is no spectrum over time and rates "
                     "are left out. If they are evenly spaced, give --period SECONDS.");
}

void present_analysis(Document *document, const Analysis *analysis, bool drawn) {
    add_overview(document, analysis);
    document_place_findings(document);
    add_paths(document, analysis, drawn);
    for (size_t i = 0; i < analysis->axis_count; i++) {
        const AxisAnalysis *axis = &analysis->axes[i];
        const char *prefix = prefix_of(document, analysis, axis);
        size_t rank = rank_of(analysis, axis);
        bool shown = rank == 0 || !is_idle(axis);
        if (rank == 0)
            add_verdict(document, analysis, axis);
        add_diagnoses(document, prefix, axis);
        if (shown) {
            add_caveats(document, prefix, axis);
            add_missing_figures(document, axis, prefix);
            document_heading(document, axis->name);
        }
        add_settings(document, analysis, axis);
        if (drawn && shown && rank < MOST_DRAWN_AXES)
            draw_axis_overview(document, axis);
        if (drawn && shown && rank < MOST_DETAILED_AXES) {
            draw_axis_details(document, axis);
            draw_axis_spectra(document, axis);
        }
        present_axis_tables(document, axis, i, shown ? SHOW_REPORT : SHOW_JSON_ONLY);
    }
    add_capture(document, analysis);
}
