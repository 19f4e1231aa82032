#include "analyze/measures.h"

#include "analyze/quiet.h"

enum { LEAST_HELD_ROWS = 3 };
// An oscillation passes through any window: to count as settled the error must be seen to stay
// for this share of the time that it took.
static const double LEAST_HELD_SHARE = 0.1;
static const double RIPPLE_BASE_S = 1e-3; // velocity is taken over this long, or over one row

static void add_row(ErrorSum *sum, double error, size_t row) {
    double size = fabs(error);
    if (size > sum->peak) {
        sum->peak = size;
        sum->peak_row = row;
    }
    sum->squares += size * size;
    sum->absolutes += size;
    sum->rows++;
}

static void add_sum(ErrorSum *sum, ErrorSum more) {
    if (more.peak > sum->peak) {
        sum->peak = more.peak;
        sum->peak_row = more.peak_row;
    }
    sum->squares += more.squares;
    sum->absolutes += more.absolutes;
    sum->rows += more.rows;
}

ErrorSum error_sum(const double *error, Span span) {
    ErrorSum sum = {.peak_row = span.first};
    for (size_t row = span.first; row < span.end; row++)
        add_row(&sum, error[row], row);
    return sum;
}

// Finds the row from which the error stays within the window to the end of `rest`.
static bool settles(const double *error, Span rest, double window, size_t *settled) {
    size_t row = rest.end;
    while (row > rest.first && fabs(error[row - 1]) <= window * (1 + 1e-9))
        row--;
    *settled = row;
    size_t held = span_rows((Span){row, rest.end});
    return held >= LEAST_HELD_ROWS && (double)held >= LEAST_HELD_SHARE * (double)(row - rest.first);
}

MoveSummary summarize_move(const double *error, size_t rows, size_t stop_row, double period_s,
                           double window) {
    ErrorSum sum = error_sum(error, (Span){0, rows});
    size_t settled;
    bool done = settles(error, (Span){stop_row, rows}, window, &settled);
    return (MoveSummary){error_peak(sum), error_rms(sum),
                         done ? (double)(settled - stop_row) * period_s : NAN};
}

static double settling_time(const Trace *trace, const Move *move, double window) {
    size_t settled;
    if (!settles(trace->error, move_rest(move), window, &settled))
        return NAN;
    return trace_duration(trace, (Span){move->stop, settled});
}

static void add_ramp(const Trace *trace, Span ramp, MoveMeasures *measures) {
    size_t reach = trace->velocity ? 1 : trace->acceleration_reach + 1;
    for (size_t row = ramp.first; row < ramp.end; row++) {
        double before = trace_velocity(trace, row - min_size(row, reach));
        double after = trace_velocity(trace, min_size(row + reach, trace->rows - 1));
        Phase phase = fabs(after) > fabs(before) ? PHASE_ACCELERATION : PHASE_DECELERATION;
        add_row(&measures->phase[phase], trace->error[row], row);
    }
}

static void add_phases(const Trace *trace, const Motion *motion, const Move *move,
                       MoveMeasures *measures) {
    size_t row = move->start;
    for (size_t i = 0; i < move->cruises; i++) {
        Span cruise = motion->cruises.items[move->first_cruise + i];
        add_ramp(trace, (Span){row, cruise.first}, measures);
        add_sum(&measures->phase[PHASE_CRUISE], error_sum(trace->error, cruise));
        row = cruise.end;
    }
    add_ramp(trace, (Span){row, move->stop}, measures);
    measures->phase[PHASE_SETTLING] = error_sum(trace->error, move_rest(move));
    for (Phase phase = 0; phase < PHASE_COUNT; phase++)
        add_sum(&measures->whole, measures->phase[phase]);
}

static double overshoot(const Trace *trace, const Move *move) {
    double direction = sign_of(move->distance), target = trace->guide[move->stop], furthest = 0;
    for (size_t row = move->start; row < move->next; row++) {
        double past = direction * (trace_position(trace, row) - target);
        furthest = past > furthest ? past : furthest;
    }
    return furthest;
}

static double velocity_ripple(const Trace *trace, Span cruise) {
    size_t base = (size_t)clamp(rint(RIPPLE_BASE_S / trace->tick), 1, (double)trace->rows);
    if (trace->period_s == 0 || span_rows(cruise) < 4 * base || !(trace->position || trace->error))
        return NAN;
    double nominal = (trace->guide[cruise.end - 1] - trace->guide[cruise.first]) * (double)base /
                     (double)(span_rows(cruise) - 1);
    double squares = 0;
    for (size_t row = cruise.first + base; row < cruise.end; row++)
        squares += square(trace_position(trace, row) - trace_position(trace, row - base) - nominal);
    return sqrt(squares / (double)(span_rows(cruise) - base)) / fabs(nominal);
}

Settling settling_of(const Trace *trace, const Motion *motion, double window) {
    Settling all = {.of_settled_s = NAN};
    for (size_t i = 0; trace->error && i < motion->moves.count; i++) {
        const Move *move = &motion->moves.items[i];
        double time_s = settling_time(trace, move, window);
        all.of_settled_s = fmax(all.of_settled_s, time_s);
        all.settled += isfinite(time_s);
        all.unsettled += isnan(time_s) && span_rows(move_rest(move)) > LEAST_HELD_ROWS &&
                         !isnan(trace_time(trace, 0));
    }
    all.worst_s = all.unsettled ? NAN : all.of_settled_s;
    return all;
}

MoveMeasures measure_move(const Trace *trace, const Motion *motion, const Move *move,
                          double window) {
    MoveMeasures measures = {.overshoot = NAN, .settling_s = NAN};
    measures.velocity_ripple = velocity_ripple(trace, move_longest_cruise(motion, move));
    if (!trace->error)
        return measures;
    add_phases(trace, motion, move, &measures);
    if (!move->cut_stop)
        measures.overshoot = overshoot(trace, move);
    measures.settling_s = settling_time(trace, move, window);
    return measures;
}

RestMeasures measure_rest(Arena *arena, const Trace *trace, const Motion *motion) {
    RestMeasures rest = {
        .jitter_rms = NAN, .jitter_peak_to_peak = NAN, .drift_per_s = NAN, .mean_error = NAN};
    if (!trace->deviation)
        return rest;
    rest.quiet = find_quiet(arena, trace, motion, &rest.tails);
    double squares = 0, sum = 0;
    size_t longest = 0;
    for (size_t i = 0; i < rest.quiet.count; i++) {
        const double *x = trace->deviation + rest.quiet.items[i].first;
        size_t count = span_rows(rest.quiet.items[i]);
        Line line = fit_line(x, count);
        double low = 0, high = 0;
        for (size_t k = 0; k < count; k++) {
            double off = x[k] - line.intercept - line.slope * (double)k;
            squares += off * off;
            low = off < low ? off : low;
            high = off > high ? off : high;
        }
        rest.jitter_peak_to_peak = fmax(rest.jitter_peak_to_peak, high - low);
        rest.rows += count;
        sum += (double)count * (line.intercept + line.slope * (double)(count - 1) / 2);
        if (count > longest && trace->period_s > 0)
            rest.drift_per_s = (trace->error ? -1 : 1) * line.slope / trace->period_s;
        longest = max_size(longest, count);
    }
    if (rest.rows) {
        rest.jitter_rms = sqrt(squares / (double)rest.rows);
        rest.mean_error = trace->error ? sum / (double)rest.rows : NAN;
    }
    return rest;
}

// Running sums, taken about the span's first value so that an offset costs no digits.
static void scan_span(const double *error, Span span, ScanMeasures *scan, double *average,
                      double *deviation) {
    size_t width = scan->window_rows;
    double origin = error[span.first], weight = 1 / (double)width;
    double sum = 0, squares = 0, average_peak = 0, variance_peak = 0;
    for (size_t row = span.first; row < span.end; row++) {
        sum += error[row] - origin;
        squares += square(error[row] - origin);
        if (row + 1 < span.first + width)
            continue;
        double mean = origin + sum * weight, variance = squares * weight - square(sum * weight);
        average_peak = fabs(mean) > average_peak ? fabs(mean) : average_peak;
        variance_peak = variance > variance_peak ? variance : variance_peak;
        if (average && deviation) {
            average[row - width / 2] = mean;
            deviation[row - width / 2] = sqrt(fmax(variance, 0));
        }
        sum -= error[row + 1 - width] - origin;
        squares -= square(error[row + 1 - width] - origin);
    }
    scan->average_peak = fmax(scan->average_peak, average_peak);
    scan->deviation_peak = fmax(scan->deviation_peak, sqrt(variance_peak));
}

ScanMeasures measure_scan(const Trace *trace, const Spans *spans, double exposure_s,
                          double *average, double *deviation) {
    ScanMeasures scan = {.average_peak = NAN, .deviation_peak = NAN};
    double rows = rint(exposure_s / trace->tick);
    if (!trace->error || trace->period_s == 0 || !(rows >= 2 && rows <= (double)trace->rows))
        return scan;
    scan.window_rows = (size_t)rows;
    for (size_t i = 0; i < spans->count; i++)
        if (span_rows(spans->items[i]) >= scan.window_rows)
            scan_span(trace->error, spans->items[i], &scan, average, deviation);
    return scan;
}

SpacingMeasures measure_spacing(const Trace *trace) {
    SpacingMeasures spacing = {.least = INFINITY};
    double squares = 0; // by Welford's recurrence
    for (size_t row = 1; row < trace->rows; row++) {
        double travel = fabs(trace_position(trace, row) - trace_position(trace, row - 1));
        double off = travel - spacing.mean;
        spacing.mean += off / (double)row;
        squares += off * (travel - spacing.mean);
        spacing.least = travel < spacing.least ? travel : spacing.least;
        spacing.most = travel > spacing.most ? travel : spacing.most;
    }
    spacing.deviation = sqrt(squares / (double)(trace->rows - 2));
    return spacing;
}
