// The tables of one positioner: diagnoses, causes, peaks, moves, rest and scan.
#include "report/present/analyze.h"

// A page of thousands of moves helps nobody; result.json takes up to MOST_LISTED_MOVES.
enum { MOST_SHOWN_MOVES = 100 };

typedef struct {
    Document *document;
    const AxisAnalysis *axis;
    size_t index;
    Show show;
} Tables;

static const char *path_of(const Tables *tables, const char *member) {
    return text_format(tables->document->arena, "positioners[%zu]%s", tables->index, member);
}

static Show show_if(const Tables *tables, bool wanted) {
    return wanted ? tables->show : SHOW_JSON_ONLY;
}

static void add_diagnoses(const Tables *tables) {
    const Field fields[] = {{"id", "Diagnosis", NULL},
                            {"severity", NULL, NULL},
                            {"share", NULL, NULL},
                            {NULL, "Share of the error", "%"},
                            {"evidence", NULL, NULL},
                            {"keys", "Keys to change", NULL},
                            {"proposed", "Value for the first", NULL},
                            {"change", NULL, NULL},
                            {"expected_error.rms", "RMS error expected", tables->axis->unit},
                            {"expected_error.peak", NULL, NULL},
                            {"advice", NULL, NULL}};
    const AxisAnalysis *axis = tables->axis;
    Table *table =
        document_records(tables->document, show_if(tables, axis->diagnoses.count), "Diagnoses",
                         path_of(tables, ".diagnoses"), fields, COUNT_OF(fields));
    for (size_t i = 0; i < axis->diagnoses.count; i++) {
        const Diagnosis *found = &axis->diagnoses.items[i];
        table_record(table,
                     (Cell[]){cell_text(fault_id(found->fault)),
                              cell_text(severity_name(found->severity)), cell_number(found->share),
                              cell_integer(100 * found->share), cell_text(found->evidence),
                              cell_text(found->keys), cell_precise(found->proposed, 3),
                              cell_text(found->change), cell_precise(error_rms(found->expected), 3),
                              cell_number(error_peak(found->expected)), cell_text(found->advice)});
    }
}

static void add_terms(const Tables *tables) {
    static const char *const NAMES[] = {"acceleration", "velocity", "direction", "jerk"};
    static const char *const PER[] = {"s²", "s", NULL, "s³"};
    const AxisAnalysis *axis = tables->axis;
    const Field fields[] = {{"term", "The error follows", NULL},
                            {"share", NULL, NULL},
                            {NULL, "Share of the error", "%"},
                            {"rms", "RMS", axis->unit},
                            {"coefficient", "Error for each unit", NULL},
                            {NULL, "In", NULL},
                            {"distinct", "Told apart from the others", NULL}};
    Table *table = document_records(tables->document, show_if(tables, axis->tracking.fitted),
                                    "What the setpoint explains", path_of(tables, ".error_terms"),
                                    fields, COUNT_OF(fields));
    for (Term term = 0; axis->tracking.fitted && term < TERM_COUNT; term++) {
        const TermFit *fit = &axis->tracking.term[term];
        table_record(table, (Cell[]){cell_text(NAMES[term]), cell_number(fit->share),
                                     cell_integer(100 * fit->share), cell_precise(fit->rms, 3),
                                     cell_precise(fit->coefficient, 3),
                                     cell_text(PER[term] ? PER[term] : axis->unit),
                                     cell_flag(fit->distinct)});
    }
}

static void add_peaks(const Tables *tables) {
    const AxisAnalysis *axis = tables->axis;
    const Field fields[] = {{"kind", "Peak", NULL},
                            {"frequency_hz", "Frequency", "Hz"},
                            {"period", "Period", axis->unit},
                            {"speed", NULL, NULL},
                            {"rms", "RMS", axis->unit},
                            {"share", NULL, NULL},
                            {NULL, "Share", "%"},
                            {"may_be_alias", "May be an alias", NULL},
                            {"basis", "Because", NULL}};
    Table *table = document_records(tables->document, show_if(tables, axis->peaks.count), "Peaks",
                                    path_of(tables, ".peaks"), fields, COUNT_OF(fields));
    for (size_t i = 0; i < axis->peaks.count; i++) {
        const Peak *peak = &axis->peaks.items[i];
        table_record(table, (Cell[]){cell_text(peak_kind_name(peak->kind)),
                                     cell_number(peak->frequency_hz), cell_number(peak->period),
                                     cell_number(peak->speed), cell_precise(peak->rms, 3),
                                     cell_number(peak->share), cell_integer(100 * peak->share),
                                     cell_flag(peak->may_be_alias), cell_text(peak->basis)});
    }
}

static void add_move_rows(const AxisAnalysis *axis, size_t index, Table *moves) {
    const Trace *trace = &axis->trace;
    const Move *move = &axis->motion.moves.items[index];
    const MoveMeasures *measures = &axis->moves[index];
    double start_s = trace_time(trace, move->start);
    bool timed = trace->period_s > 0 || trace->velocity;
    table_record(
        moves,
        (Cell[]){cell_integer((double)index + 1), cell_integer((double)move->start + 1),
                 cell_precise(start_s, 6),
                 cell_number(trace_duration(trace, (Span){move->start, move->stop})),
                 cell_precise(move->distance, 6), cell_number(timed ? move->peak_speed : NAN),
                 cell_flag(!move->cut_start && !move->cut_stop),
                 cell_number(error_peak(measures->whole)), cell_number(error_rms(measures->whole)),
                 cell_number(measures->overshoot), cell_number(measures->settling_s),
                 cell_number(measures->velocity_ripple)});
}

static void add_phase_cells(const Tables *tables, size_t index, Table *phases) {
    static const char *const NAMES[] = {"acceleration", "cruise", "deceleration", "settling"};
    table_cell(phases, cell_integer((double)index + 1));
    for (Phase phase = 0; phase < PHASE_COUNT; phase++) {
        ErrorSum sum = tables->axis->moves[index].phase[phase];
        const char *format = "positioners[%zu].moves[%zu].phases.%s.%s";
        table_cell_at(phases, cell_precise(error_peak(sum), 3), format, tables->index, index,
                      NAMES[phase], "peak");
        table_cell_at(phases, cell_precise(error_rms(sum), 3), format, tables->index, index,
                      NAMES[phase], "rms");
    }
}

static void add_moves(const Tables *tables) {
    const AxisAnalysis *axis = tables->axis;
    const char *unit = axis->unit;
    const Field move_fields[] = {
        {NULL, "Move", NULL},
        {"start_row", NULL, NULL},
        {"start_s", "Start", "s"},
        {"duration_s", "Lasts", "s"},
        {"distance", "Distance", unit},
        {"peak_velocity", "Speed", text_format(tables->document->arena, "%s/s", unit)},
        {"complete", NULL, NULL},
        {"following_error.peak", "Peak error", unit},
        {"following_error.rms", "RMS error", unit},
        {"overshoot", "Overshoot", unit},
        {"settling_time_s", "Settling", "s"},
        {"velocity_ripple", "Velocity ripple", "of the speed"}};
    static const Field PHASE_FIELDS[] = {{.label = "Move"}, {.label = "Speeding up: peak"},
                                         {.label = "RMS"},  {.label = "Cruise: peak"},
                                         {.label = "RMS"},  {.label = "Slowing down: peak"},
                                         {.label = "RMS"},  {.label = "After the move: peak"},
                                         {.label = "RMS"}};
    size_t count = axis->motion.moves.count;
    Show show = show_if(tables, count > 0 && count <= MOST_SHOWN_MOVES);
    Table *moves = document_records(tables->document, show, "Moves", path_of(tables, ".moves"),
                                    move_fields, COUNT_OF(move_fields));
    Table *phases =
        document_grid(tables->document, axis->trace.error ? show : SHOW_JSON_ONLY,
                      text_format(tables->document->arena, "Following error by phase (%s)", unit),
                      PHASE_FIELDS, COUNT_OF(PHASE_FIELDS));
    for (size_t i = 0; i < min_size(count, MOST_LISTED_MOVES); i++) {
        add_move_rows(axis, i, moves);
        add_phase_cells(tables, i, phases);
    }
    if (count > MOST_SHOWN_MOVES)
        document_paragraph(tables->document, tables->show,
                           "The moves are too many to show here; result.json lists them.");
}

static void add_rest_and_scan(const Tables *tables) {
    const AxisAnalysis *axis = tables->axis;
    const char *unit = axis->unit, *rate = text_format(tables->document->arena, "%s/s", unit);
    Table *rest = document_values(tables->document, show_if(tables, axis->rest.rows), "At rest",
                                  path_of(tables, ".rest"));
    table_value(rest, (Field){"rows", "Rows", NULL}, cell_integer((double)axis->rest.rows));
    table_value(rest, (Field){NULL, "Jitter, RMS", unit}, cell_number(axis->rest.jitter_rms));
    table_value(rest, (Field){"jitter_peak_to_peak", "Jitter, peak to peak", unit},
                cell_number(axis->rest.jitter_peak_to_peak));
    table_value(rest, (Field){"drift_per_s", "Drift, in the longest rest", rate},
                cell_number(axis->rest.drift_per_s));
    table_value(rest, (Field){"mean_error", "Mean error", unit},
                cell_number(axis->rest.mean_error));
    Table *scan =
        document_values(tables->document, show_if(tables, isfinite(axis->scan.average_peak)),
                        "Scan", path_of(tables, ".scan"));
    table_value(scan, (Field){"exposure_s", "Exposure", "s"}, cell_number(axis->exposure_s));
    table_value(scan, (Field){"moving_average_peak", "Moving average of the error, peak", unit},
                cell_number(axis->scan.average_peak));
    table_value(scan, (Field){"moving_deviation_peak", "Moving standard deviation, peak", unit},
                cell_number(axis->scan.deviation_peak));
}

// Rows of a triggered gathering should lie evenly along the path.
static void add_spacing(const Tables *tables, SpacingMeasures spacing) {
    const AxisAnalysis *axis = tables->axis;
    Table *table = document_values(tables->document, tables->show, "Travel from row to row",
                                   path_of(tables, ".spacing"));
    table_value(table, (Field){"mean", "Mean", axis->unit}, cell_precise(spacing.mean, 6));
    table_value(table, (Field){"deviation", "Standard deviation", axis->unit},
                cell_number(spacing.deviation));
    table_value(table, (Field){"least", "Least", axis->unit}, cell_precise(spacing.least, 6));
    table_value(table, (Field){"most", "Most", axis->unit}, cell_precise(spacing.most, 6));
}

void present_axis_tables(Document *document, const Study *study, size_t index) {
    const StudiedAxis *studied = &study->axes[index];
    Tables tables = {document, &study->analysis.axes[index], index,
                     studied->notable ? SHOW_REPORT : SHOW_JSON_ONLY};
    add_diagnoses(&tables);
    add_terms(&tables);
    add_peaks(&tables);
    add_moves(&tables);
    add_rest_and_scan(&tables);
    if (studied->triggered)
        add_spacing(&tables, studied->spacing);
}
