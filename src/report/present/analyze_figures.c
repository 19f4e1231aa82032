// An analysis over time: the whole capture, its worst move, its scans and its path.
#include "report/present/analyze.h"

Scale labelled(Arena *arena, const char *quantity, const char *unit) {
    return (Scale){.label = text_format(arena, "%s (%s)", quantity, unit)};
}

static bool has_times(const Trace *trace) {
    return !isnan(trace_time(trace, 0));
}

Scale trace_scale(const Trace *trace) {
    return (Scale){.label = has_times(trace) ? "Time (s)" : "Row (count)"};
}

const double *trace_abscissa(Arena *arena, const Trace *trace, Span rows) {
    double *x = NEW(arena, double, span_rows(rows));
    for (size_t row = rows.first; row < rows.end; row++)
        x[row - rows.first] = has_times(trace) ? trace_time(trace, row) : (double)row + 1;
    return x;
}

static void add_line(Figure *figure, const char *label, Colour colour, size_t count,
                     const double *x, const double *y) {
    figure_series(figure, (Series){label, SERIES_LINE, colour, count, x, y, NULL});
}

static void add_limits(Figure *figure, const char *label, double limit) {
    figure_mark(figure, (Mark){MARK_HORIZONTAL, label, .y = limit});
    figure_mark(figure, (Mark){MARK_HORIZONTAL, NULL, .y = -limit});
}

static void add_error_panel(Figure *figure, const AxisAnalysis *axis, Span rows, const double *x) {
    const double *error = axis->trace.error;
    figure_panel(figure, labelled(figure->arena, "Error", axis->unit));
    add_line(figure, "Following error", COLOUR_MAIN, span_rows(rows), x, error + rows.first);
    Span known = span_within(rows, axis->studied);
    if (!axis->tracking.fitted || span_rows(known) == 0)
        return;
    double *fit = NEW(figure->arena, double, span_rows(known));
    for (size_t row = known.first; row < known.end; row++)
        fit[row - known.first] = error[row] - axis->tracking.residual[row - axis->studied.first];
    figure_series(figure, (Series){"Explained by the setpoint", SERIES_DASHED, COLOUR_RIVAL,
                                   span_rows(known), x + (known.first - rows.first), fit, NULL});
    if (axis->expected_error)
        add_line(figure, "Expected with the feedforward advised", COLOUR_FOURTH, span_rows(known),
                 x + (known.first - rows.first),
                 axis->expected_error + (known.first - axis->studied.first));
}

void draw_axis_overview(Document *document, const AxisAnalysis *axis) {
    Arena *arena = document->arena;
    const Trace *trace = &axis->trace;
    Span all = {0, trace->rows};
    const double *x = trace_abscissa(arena, trace, all);
    Figure *figure = document_figure(document, "The whole capture", trace_scale(trace));
    if (trace->guide && (axis->motion.moves.count || !trace->error)) {
        figure_panel(figure,
                     labelled(arena, trace->setpoint ? "Setpoint" : "Position", axis->unit));
        add_line(figure, NULL, COLOUR_THIRD, trace->rows, x, trace->guide);
    }
    if (trace->error) {
        add_error_panel(figure, axis, all, x);
        if (axis->error.peak > axis->facts.fatal_error / 2)
            add_limits(figure, "Fatal", axis->facts.fatal_error);
    }
    if (axis->tracking.fitted)
        figure->caption = "Where the dashed line covers the error, the moves themselves cause it, "
                          "and feedforward or higher gains will help.";
    if (trace->output) {
        figure_panel(figure, labelled(arena, "Output", axis->output_unit));
        add_line(figure, NULL, COLOUR_FOURTH, trace->rows, x, trace->output);
        if (array_peak(trace->output, trace->rows) > axis->facts.output_limit / 2)
            add_limits(figure, "Limit", axis->facts.output_limit);
    }
}

static size_t worst_move_index(const AxisAnalysis *axis) {
    size_t worst = 0;
    for (size_t i = 1; i < axis->motion.moves.count; i++)
        if (axis->moves[i].whole.peak > axis->moves[worst].whole.peak)
            worst = i;
    return worst;
}

static void draw_move(Document *document, const AxisAnalysis *axis, size_t index) {
    Arena *arena = document->arena;
    const Trace *trace = &axis->trace;
    const Move *move = &axis->motion.moves.items[index];
    Span rows = {move->start,
                 min_size(move->next + 1, min_size(trace->rows, 2 * move->stop - move->start + 1))};
    const double *x = trace_abscissa(arena, trace, rows);
    double *velocity = NEW(arena, double, span_rows(rows));
    for (size_t row = rows.first; row < rows.end; row++)
        velocity[row - rows.first] = trace_velocity(trace, row);
    Figure *figure =
        document_figure(document, text_format(arena, "Move %zu, with the largest error", index + 1),
                        trace_scale(trace));
    figure->half_width = true;
    figure_panel(figure, labelled(arena, "Velocity", text_format(arena, "%s/s", axis->unit)));
    add_line(figure, NULL, COLOUR_THIRD, span_rows(rows), x, velocity);
    Span cruise = move_longest_cruise(&axis->motion, move);
    if (span_rows(cruise))
        figure_mark(figure, (Mark){MARK_SPAN, "Cruise", .x = trace_time(trace, cruise.first),
                                   .x_end = trace_time(trace, cruise.end)});
    add_error_panel(figure, axis, rows, x);
}

static void draw_settling(Document *document, const AxisAnalysis *axis, size_t index) {
    const Trace *trace = &axis->trace;
    Span rest = move_rest(&axis->motion.moves.items[index]);
    if (span_rows(rest) < LEAST_ANALYSED_ROWS)
        return;
    Figure *figure = document_figure(
        document, text_format(document->arena, "Settling after move %zu", index + 1),
        (Scale){.label = "Time after the setpoint arrives (s)"});
    figure->half_width = true;
    figure_panel(figure, labelled(document->arena, "Error", axis->unit));
    add_line(figure, NULL, COLOUR_MAIN, span_rows(rest),
             trace_abscissa(document->arena, trace, (Span){0, span_rows(rest)}),
             trace->error + rest.first);
    add_limits(figure, "Window", axis->window);
    if (isfinite(axis->moves[index].settling_s))
        figure_mark(figure, (Mark){MARK_VERTICAL, "Settled", .x = axis->moves[index].settling_s});
}

static void draw_scan(Document *document, const AxisAnalysis *axis) {
    Arena *arena = document->arena;
    const Trace *trace = &axis->trace;
    double *average = NEW(arena, double, trace->rows), *deviation = NEW(arena, double, trace->rows);
    for (size_t row = 0; row < trace->rows; row++)
        average[row] = deviation[row] = NAN;
    measure_scan(trace, &axis->scanned, axis->exposure_s, average, deviation);
    const double *x = trace_abscissa(arena, trace, (Span){0, trace->rows});
    Figure *figure = document_figure(
        document, text_format(arena, "The error over an exposure of %g s", axis->exposure_s),
        trace_scale(trace));
    figure->caption =
        "The moving average displaces an exposure; the moving standard deviation blurs it.";
    figure_panel(figure, labelled(arena, "Error", axis->unit));
    add_line(figure, "Moving average", COLOUR_MAIN, trace->rows, x, average);
    add_line(figure, "Moving standard deviation", COLOUR_RIVAL, trace->rows, x, deviation);
}

void draw_axis_details(Document *document, const AxisAnalysis *axis) {
    if (!axis->trace.error || axis->trace.period_s == 0)
        return;
    if (axis->motion.moves.count) {
        draw_move(document, axis, worst_move_index(axis));
        draw_settling(document, axis, worst_move_index(axis));
    }
    if (isfinite(axis->scan.average_peak))
        draw_scan(document, axis);
}

void draw_path(Document *document, const PathAnalysis *path) {
    Arena *arena = document->arena;
    const AxisAnalysis *first = path->axes[0], *second = path->axes[1];
    size_t count = span_rows(path->rows);
    Scale contour = labelled(arena, "Contour error", first->unit);
    Figure *plan = document_figure(document, text_format(arena, "The path of %s", path->name),
                                   labelled(arena, first->name, first->unit));
    plan->equal_scales = plan->half_width = true;
    figure_panel(plan, labelled(arena, second->name, second->unit));
    figure_series(plan, (Series){contour.label, SERIES_SHADED, COLOUR_AUTO, count,
                                 path->position[0], path->position[1], path->contour});
    Figure *along = document_figure(document, "Contour error", trace_scale(&first->trace));
    along->half_width = true;
    along->caption =
        "The distance from the path of the setpoints. A lag along the path does not count.";
    figure_panel(along, (Scale){contour.label, .low = 0, .high = NAN});
    add_line(along, NULL, COLOUR_MAIN, count, trace_abscissa(arena, &first->trace, path->rows),
             path->contour);
}
