// The loop is fitted to block averages of the first moves, then run at the full rate over the span.
#include "analyze/tracking.h"

#include "analyze/loop_fit.h"

enum { FIT_POINTS = 3000, LEAST_POINTS = 24, FIT_MOVES = 8 };
// A searched integral rate must cut the residual to this share of that with none, or the given one.
static const double BEATS_NONE = 0.5, BEATS_GIVEN = 0.2;
static const double SLUGGISH_LAG = 0.25, PROMPT_LAG = 0.05; // of a move's duration
static const double PLAIN_FIT = 0.97;                       // share explained
static const double LEAST_F = 15;                           // F statistic of a term that counts
static const double FEWEST_INDEPENDENT = 10,
                    MOST_INDEPENDENT = 200; // residuals, for that statistic

// Yields the terms row after row.
typedef struct {
    const Trace *trace;
    const Move *move, *last;
    size_t row;
    double before, now; // accelerations
} TermReader;

static TermReader read_terms_from(const Trace *trace, const Motion *motion, size_t row) {
    double acceleration = trace_acceleration(trace, row);
    const Move *moves = motion->moves.items;
    return (TermReader){trace, moves,        moves + motion->moves.count - 1,
                        row,   acceleration, acceleration};
}

static inline void read_terms(TermReader *reader, double terms[TERM_COUNT]) {
    const Trace *trace = reader->trace;
    size_t row = reader->row++;
    while (reader->move < reader->last && row > reader->move->stop)
        reader->move++;
    const Move *move = reader->move;
    bool moving = (row > move->start || move->cut_start) && row <= move->stop;
    double after = trace_acceleration(trace, min_size(row + 1, trace->rows - 1));
    terms[TERM_ACCELERATION] = reader->now;
    terms[TERM_VELOCITY] = trace_velocity(trace, row);
    terms[TERM_DIRECTION] = moving ? sign_of(move->distance) : 0;
    terms[TERM_JERK] = trace->period_s > 0 ? (after - reader->before) / (2 * trace->period_s) : 0;
    reader->before = reader->now;
    reader->now = after;
}

// The first moves within `span`, without the long rests around them.
static Span fitted_rows(const Motion *motion, Span span) {
    Span rows = {0};
    for (size_t i = 0, taken = 0; i < motion->moves.count && taken < FIT_MOVES; i++) {
        const Move *move = &motion->moves.items[i];
        if (move->stop <= span.first || move->start >= span.end)
            continue;
        size_t length = max_size(move->stop - move->start, FIT_POINTS / FIT_MOVES);
        if (taken++ == 0)
            rows.first = move->start - min_size(move->start, length / 4);
        rows.end = min_size(move->next, move->stop + 2 * length);
    }
    return span_within(rows, span);
}

static LoopRecord block_averages(Arena *arena, const Trace *trace, const Motion *motion,
                                 Span rows) {
    size_t block = (span_rows(rows) + FIT_POINTS - 1) / FIT_POINTS, count = span_rows(rows) / block;
    LoopRecord record = {count, (double)block * trace->period_s,
                         arena_alloc(arena, count, sizeof *record.terms),
                         NEW(arena, double, count)};
    TermReader reader = read_terms_from(trace, motion, rows.first);
    double weight = 1 / (double)block;
    for (size_t k = 0; k < count; k++)
        for (size_t n = 0; n < block; n++) {
            double terms[TERM_COUNT];
            record.error[k] += weight * trace->error[reader.row];
            read_terms(&reader, terms);
            for (size_t i = 0; i < TERM_COUNT; i++)
                record.terms[k][i] += weight * terms[i];
        }
    return record;
}

static LoopFit best_fit(const LoopRecord *record, double integral_per_s, double most_lag_s) {
    bool given = isfinite(integral_per_s);
    LoopFit plain = loop_fit(record, given ? integral_per_s : 0, most_lag_s);
    LoopFit searched = loop_fit(record, NAN, most_lag_s);
    double needed = (given ? BEATS_GIVEN : BEATS_NONE) * plain.residual_squares;
    return searched.residual_squares < needed ? searched : plain;
}

// A loop that lags by much of a move integrates it, and turns acceleration into velocity. Unless
// the gains vouch for such a loop, what the error plainly follows comes first.
static LoopFit choose_fit(const LoopRecord *record, double integral_per_s, double move_s,
                          bool *sluggish) {
    LoopFit best = best_fit(record, integral_per_s, INFINITY);
    double lag_s = 2 * best.loop.damping / best.loop.natural_rad_s;
    if (best.loop.integral_per_s == integral_per_s || !(lag_s > SLUGGISH_LAG * move_s))
        return best;
    LoopFit prompt = loop_fit(record, 0, PROMPT_LAG * move_s);
    *sluggish = prompt.residual_squares < (1 - PLAIN_FIT) * prompt.error_squares;
    return *sluggish ? prompt : best;
}

static double mean_duration_s(const Trace *trace, const Motion *motion) {
    size_t rows = 0;
    for (size_t i = 0; i < motion->moves.count; i++)
        rows += motion->moves.items[i].stop - motion->moves.items[i].start;
    return (double)rows * trace->period_s / (double)motion->moves.count;
}

static double *residual_of(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                           const LoopFit *fit, size_t fit_first) {
    double *residual = NEW(arena, double, span_rows(span));
    LoopFilter filter = loop_filter(fit->loop, trace->period_s);
    TermReader reader = read_terms_from(trace, motion, span.first);
    double state[3] = {0}, first_force = 0, start = fit->value[COLUMN_START];
    double decay = exp(-fit->loop.integral_per_s * trace->period_s), spent = 1e-9 * fabs(start);
    for (size_t row = span.first; row < span.end; row++) {
        double terms[TERM_COUNT], force = 0;
        read_terms(&reader, terms);
        for (size_t i = 0; i < TERM_COUNT; i++)
            force += fit->value[i] * terms[i];
        if (row == span.first)
            first_force = force;
        // A trace of input keeps a long decay out of the subnormal numbers, which are slow.
        double model =
            loop_filter_step(&filter, state, force - first_force + (row & 2 ? 1e-100 : 0));
        model += fit->value[COLUMN_OFFSET] + (fit->loop.integral_per_s > 0 ? start : first_force);
        residual[row - span.first] = trace->error[row] - model;
        if (row >= fit_first)
            start = fabs(start) > spent ? start * decay : 0;
    }
    return residual;
}

// A residual that wanders slowly has few independent values, and matches anything by chance.
static double independent_values(const double *residual, size_t count) {
    size_t block = max_size(1, count / (size_t)MOST_INDEPENDENT), blocks = count / block;
    double squares = 0, lagged = 0, previous = 0;
    for (size_t k = 0; k < blocks; k++) {
        double mean = array_mean(residual + k * block, block);
        squares += mean * mean;
        lagged += mean * previous;
        previous = mean;
    }
    double independent = (double)blocks * (squares - lagged) / (squares + lagged);
    return fmin(fmax(independent, FEWEST_INDEPENDENT), MOST_INDEPENDENT);
}

static bool needed(const LoopFit *fit, unsigned columns, double independent) {
    return (loop_fit_without(fit, columns) / fit->residual_squares - 1) * independent > LEAST_F;
}

// Each term's part of the fit times the error, which add up to what the fit explains. A term that
// only offsets another counts as nothing.
static void share_out(const LoopFit *fit, size_t points, double independent, Tracking *tracking) {
    double parts[COLUMN_COUNT], total = 0;
    for (size_t i = 0; i < COLUMN_COUNT; i++)
        total += parts[i] = fmax(fit->value[i] * fit->with_error[i], 0);
    for (Term i = 0; i < TERM_COUNT; i++)
        tracking->term[i] =
            (TermFit){.coefficient = fit->value[i],
                      .share = total > 0 ? tracking->explained * parts[i] / total : 0,
                      .rms = fabs(fit->value[i]) * sqrt(fit->products[i][i] / (double)points),
                      .distinct = needed(fit, 1U << i, independent)};
    tracking->speed_terms_distinct =
        needed(fit, 1U << TERM_VELOCITY | 1U << TERM_DIRECTION, independent);
}

Tracking fit_tracking(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                      double integral_per_s) {
    Tracking tracking = {.residual = trace->deviation ? trace->deviation + span.first : NULL};
    Span rows = fitted_rows(motion, span);
    if (!trace->error || span_rows(rows) < LEAST_POINTS)
        return tracking;
    LoopRecord record = block_averages(arena, trace, motion, rows);
    bool sluggish = false;
    LoopFit fit = choose_fit(&record, integral_per_s, mean_duration_s(trace, motion), &sluggish);
    double *residual = residual_of(arena, trace, motion, span, &fit, rows.first);
    double left =
        array_rms(residual, span_rows(span)) / array_rms(tracking.residual, span_rows(span));
    if (!(left < 1))
        return tracking;
    tracking = (Tracking){.fitted = true,
                          .loop = fit.loop,
                          .may_be_sluggish = sluggish,
                          .gains_agree = fit.loop.integral_per_s == integral_per_s,
                          .explained = 1 - square(left),
                          .residual = residual};
    double independent = independent_values(residual + (rows.first - span.first), span_rows(rows));
    share_out(&fit, record.count, independent, &tracking);
    return tracking;
}
