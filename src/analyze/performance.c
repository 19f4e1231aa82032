#include "analyze/performance.h"

#include "base/regression.h"
#include "base/text.h"

enum { PREDICTOR_TERMS = 20, ROWS_A_TERM = 10, MOST_PREDICTED_ROWS = 1 << 15 };

const FigureName SCORE_NAMES[SCORE_COUNT] = {
    [SCORE_RMS] = {"rms", "following_error.rms", "RMS error", "%s"},
    [SCORE_PEAK] = {"peak", "following_error.peak", "Peak error", "%s"},
    [SCORE_OVERSHOOT] = {"overshoot", "worst_move.overshoot", "Overshoot", "%s"},
    [SCORE_SETTLING] = {"settling", "worst_move.settling_time_s", "Settling time", "s"},
    [SCORE_RIPPLE] = {"ripple", "worst_move.velocity_ripple", "Velocity ripple", "of the speed"},
    [SCORE_JITTER] = {"jitter", "rest.jitter_rms", "Jitter", "%s"},
    [SCORE_IAE] = {"iae", "iae", "IAE", "%s s"},
    [SCORE_ITAE] = {"itae", "itae", "ITAE", "%s s²"},
    [SCORE_EFFORT] = {"effort", "effort", "Effort", "output units"},
    [SCORE_VARIANCE_INDEX] = {"variance-index", "minimum_variance_index", "Minimum-variance index",
                              "0 to 1"},
};

const FigureName TASK_NAMES[TASK_COUNT] = {
    [TASK_MOVES] = {"the number of moves", "move_count", "Moves", "count"},
    [TASK_TRAVEL] = {"the travel", "motion.travel", "Travel", "%s"},
    [TASK_SPEED] = {"the peak speed", "motion.peak_velocity", "Peak speed", "%s/s"},
    [TASK_MOVING_S] = {"the time in motion", "motion.moving_s", "In motion", "s"},
    [TASK_DURATION_S] = {"the duration", "duration_s", "Duration", "s"},
    [TASK_PERIOD_S] = {"the time between rows", "period_s", "Between rows", "s"},
};

// Harris, "Assessment of control loop performance" (1989), by least squares.
double minimum_variance_index(const double *x, const Spans *spans, size_t delay_rows) {
    Arena scratch = {0};
    Regression *prediction = regression_new(&scratch, PREDICTOR_TERMS);
    size_t rows = 0;
    double squares = 0;
    for (size_t i = 0; i < spans->count && rows < MOST_PREDICTED_ROWS; i++) {
        const double *part = x + spans->items[i].first;
        size_t count = min_size(span_rows(spans->items[i]), MOST_PREDICTED_ROWS);
        double mean = array_mean(part, count), past[PREDICTOR_TERMS];
        for (size_t k = delay_rows + PREDICTOR_TERMS - 1; k < count; k++, rows++) {
            for (size_t j = 0; j < PREDICTOR_TERMS; j++)
                past[j] = part[k - delay_rows - j] - mean;
            regression_add(prediction, past, part[k] - mean);
            squares += square(part[k] - mean);
        }
    }
    RegressionFit fit;
    double index = NAN;
    if (rows >= ROWS_A_TERM * PREDICTOR_TERMS && squares > 0 && regression_solve(prediction, &fit))
        index = fmin(fit.residual_squares / (double)(rows - fit.rank) * (double)rows / squares, 1);
    arena_free(&scratch);
    return index;
}

// The clock starts anew with each move; with no move it runs from the first row.
static double time_weighted_error(const AxisAnalysis *axis) {
    const Trace *trace = &axis->trace;
    double sum = 0;
    for (size_t i = 0; i < max_size(axis->motion.moves.count, 1); i++) {
        const Move *move = axis->motion.moves.count ? &axis->motion.moves.items[i] : NULL;
        Span rows = move ? (Span){move->start, move->next} : (Span){0, trace->rows};
        for (size_t row = rows.first; row < rows.end; row++)
            sum += (double)(row - rows.first) * fabs(trace->error[row]);
    }
    return sum * square(trace->period_s);
}

// The index means most at rest. With too little rest it takes what the setpoint does not explain.
static double variance_index_of(const AxisAnalysis *axis, size_t delay_rows) {
    double index = minimum_variance_index(axis->trace.error, &axis->rest.quiet, delay_rows);
    if (isfinite(index) || axis->rest.jitter_rms == 0)
        return index;
    Spans whole = {.items = &(Span){0, span_rows(axis->studied)}, .count = 1};
    return minimum_variance_index(axis->tracking.residual, &whole, delay_rows);
}

static void describe_task(const AxisAnalysis *axis, double period_s, double *task) {
    task[TASK_MOVES] = (double)axis->motion.moves.count;
    task[TASK_DURATION_S] = (double)axis->trace.rows * period_s;
    task[TASK_PERIOD_S] = period_s;
    for (size_t i = 0; i < axis->motion.moves.count; i++) {
        const Move *move = &axis->motion.moves.items[i];
        task[TASK_TRAVEL] += fabs(move->distance);
        task[TASK_SPEED] = period_s > 0 ? fmax(task[TASK_SPEED], move->peak_speed) : NAN;
        task[TASK_MOVING_S] += (double)(move->stop - move->start) * period_s;
    }
}

Performance performance_of(const AxisAnalysis *axis, const char *file, size_t delay_rows) {
    const Trace *trace = &axis->trace;
    WorstMove worst = worst_move(axis);
    bool timed = trace->period_s > 0;
    Performance run = {
        .name = file,
        .file = file,
        .positioner = axis->name,
        .unit = axis->unit,
        .score = {[SCORE_RMS] = error_rms(axis->error),
                  [SCORE_PEAK] = error_peak(axis->error),
                  [SCORE_OVERSHOOT] = worst.overshoot,
                  [SCORE_RIPPLE] = worst.velocity_ripple,
                  [SCORE_JITTER] = axis->rest.jitter_rms,
                  [SCORE_IAE] = timed ? axis->error.absolutes * trace->period_s : NAN,
                  [SCORE_ITAE] = timed ? time_weighted_error(axis) : NAN,
                  [SCORE_EFFORT] = trace->output ? array_rms(trace->output, trace->rows) : NAN,
                  [SCORE_VARIANCE_INDEX] = timed ? variance_index_of(axis, delay_rows) : NAN},
        .encoder_step = trace->step,
        .axis = axis};
    performance_set_window(&run, axis->window);
    describe_task(axis, timed ? trace->period_s : NAN, run.task);
    return run;
}

void performance_set_window(Performance *run, double window) {
    Settling settling = settling_of(&run->axis->trace, &run->axis->motion, window);
    run->window = window;
    run->settled_moves = (double)settling.settled;
    run->settled_time_s = settling.of_settled_s;
    run->score[SCORE_SETTLING] = settling.worst_s;
}

const char *figure_unit(Arena *arena, const FigureName *name, const char *position_unit) {
    return text_format(arena, name->unit, position_unit);
}
