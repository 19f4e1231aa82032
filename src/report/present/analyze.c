// The top of an analysis: a row for each positioner and path.
#include "report/present/analyze.h"

#include "analyze/performance.h"

// With more positioners only the worst get every figure, so that the page stays small.
enum { MOST_DETAILED_AXES = 3, MOST_DRAWN_AXES = 12 };

static const char *configuration_status(const AxisAnalysis *axis) {
    static const char *const NAMES[] = {"untested", "fits", "doubtful", "untested"};
    return axis->mismatch ? "mismatch" : NAMES[axis->tracking.gains];
}

static void add_overview(Document *document, const Study *study) {
    const Analysis *analysis = &study->analysis;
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
                                   {"encoder_step", NULL, NULL},
                                   {"unsettled_moves", NULL, NULL},
                                   {"settled_time_s", NULL, NULL},
                                   {"excited", NULL, NULL},
                                   {"configuration", NULL, NULL}};
    Table *table = document_records(document, SHOW_SUMMARY, "Positioners (worst move of each)",
                                    "positioners", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < analysis->axis_count; i++) {
        const AxisAnalysis *axis = &analysis->axes[i];
        WorstMove worst = study->axes[i].worst;
        table_record(
            table,
            (Cell[]){cell_text(axis->name), cell_text(axis->unit),
                     cell_integer((double)axis->motion.moves.count),
                     cell_number(error_peak(axis->error)), cell_number(error_rms(axis->error)),
                     cell_number(worst.overshoot), cell_number(worst.settling.worst_s),
                     cell_number(axis->rest.jitter_rms), cell_number(worst.velocity_ripple),
                     cell_integer((double)worst.settling.settled), cell_number(axis->window),
                     cell_number(axis->trace.step > 0 ? axis->trace.step : NAN),
                     cell_integer((double)worst.settling.unsettled),
                     cell_number(worst.settling.of_settled_s), cell_flag(axis->trace.excited),
                     cell_text(configuration_status(axis))});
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

static void add_capture(Document *document, const Analysis *analysis) {
    const Capture *capture = analysis->capture;
    Cell period = cell_precise(capture->period_s > 0 ? capture->period_s : NAN, 6);
    Table *table = document_values(document, SHOW_REPORT, "Capture", "");
    table_value(table, (Field){"samples", "Rows", NULL}, cell_integer((double)capture->rows));
    table_value(table, (Field){"period_s", "Time between rows", "s"}, period);
    table_value(table, (Field){"period_origin", "Which comes from", NULL},
                cell_text(capture->period_origin));
}

void present_study(Document *document, const Study *study, bool drawn) {
    const Analysis *analysis = &study->analysis;
    add_overview(document, study);
    document_place_findings(document);
    add_paths(document, analysis, drawn);
    for (size_t i = 0; i < analysis->axis_count; i++) {
        const AxisAnalysis *axis = &analysis->axes[i];
        size_t rank = study->axes[i].rank;
        bool shown = study->axes[i].notable;
        if (shown)
            document_heading(document, axis->name);
        if (drawn && shown && rank < MOST_DRAWN_AXES)
            draw_axis_overview(document, axis);
        if (drawn && shown && rank < MOST_DETAILED_AXES) {
            draw_axis_details(document, axis);
            draw_axis_spectra(document, axis);
        }
        present_axis_tables(document, study, i);
    }
    add_capture(document, analysis);
    document_key(document, cell_integer(MEASURES_VERSION), "measures_version");
}

void present_analyze(Document *document, const AnalyzeResult *result, bool drawn) {
    if (!result->capture)
        return;
    document->title = "Analysis";
    document->subject = result->capture->name;
    if (result->study)
        present_study(document, result->study, drawn);
}
