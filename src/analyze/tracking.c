// The loop is fitted to block averages of the first moves, then run at the full rate over the span.
#include "analyze/tracking.h"

#include "analyze/configured.h"

enum { FIT_POINTS = 3000, LEAST_POINTS = 24, FIT_MOVES = 8, LEAST_MOVE_ROWS = 6 };
// A searched integral rate must cut the residual to this share of that with none, or the given one.
static const double BEATS_NONE = 0.5, BEATS_SLOW = 0.9, BEATS_GIVEN = 0.2;
static const double GOOD_ENOUGH = 0.02;           // share of the error that the given loop leaves
static const double OVERDAMPED_LAG_S = 0.05;      // of a loop whose gains are not known
static const double FASTEST_INTEGRAL_PER_S = 300; // KI / KP; the manual's examples have 25 and 57
static const double LEAST_F = 15;                 // F statistic of a term that counts
static const double FEWEST_INDEPENDENT = 15,
                    MOST_INDEPENDENT = 200; // residuals, for that statistic

// The gains fit if they leave at most a ratio times what any gains leave, plus a share of the
// error; they are refuted beyond either of two such bounds. Set on synthetic stages, where modes
// and presliding make the true gains leave up to 5 times more.
static const double FITTING_RATIO = 3, FITTING_SHARE = 0.015;
static const double REFUTING_RATIO = 6, REFUTING_SHARE = 0.01, GROSS_SHARE = 0.08;
// Shares of the error that the best loop may leave: for any test, and to refute. A frame that rocks
// leaves more than the second, whatever the gains.
static const double TESTABLE = 0.3, WELL_EXPLAINED = 0.08;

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

static inline void read_terms(TermReader *reader, double terms[FORCE_COUNT]) {
    const Trace *trace = reader->trace;
    size_t row = reader->row++;
    while (reader->move < reader->last && row > reader->move[1].start)
        reader->move++;
    const Move *move = reader->move;
    bool moving = (row > move->start || move->cut_start) && row <= move->stop;
    double after = trace_acceleration(trace, min_size(row + 1, trace->rows - 1));
    terms[TERM_ACCELERATION] = reader->now;
    terms[TERM_VELOCITY] = trace_velocity(trace, row);
    terms[TERM_DIRECTION] = moving ? sign_of(move->distance) : 0;
    terms[FORCE_STUCK] = row > move->stop ? sign_of(move->distance) : 0;
    terms[TERM_JERK] = trace->period_s > 0 ? (after - reader->before) / (2 * trace->period_s) : 0;
    reader->before = reader->now;
    reader->now = after;
}

// The first moves within `span`, without the long rests around them. A step is no move to follow.
static Span fitted_rows(const Motion *motion, Span span) {
    Span rows = {0};
    for (size_t i = 0, taken = 0; i < motion->moves.count && taken < FIT_MOVES; i++) {
        const Move *move = &motion->moves.items[i];
        if (move->stop <= span.first || move->start >= span.end ||
            move->stop - move->start < LEAST_MOVE_ROWS)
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
            double terms[FORCE_COUNT];
            record.error[k] += weight * trace->error[reader.row];
            read_terms(&reader, terms);
            for (size_t i = 0; i < FORCE_COUNT; i++)
                record.terms[k][i] += weight * terms[i];
        }
    return record;
}

// A slow pole turns each term into the one before it, whether it comes from an integrator or from
// too much damping, and the error alone hardly tells which. Nearly every loop has an integrator,
// so the loop without one, which needs the least assumed, is not allowed such a pole. An
// integrator far faster than real ones only stands in for a delay of a row or so.
static LoopFit choose_fit(const LoopRecord *record, double integral_per_s) {
    bool given = isfinite(integral_per_s);
    LoopFit plain = given ? loop_fit(record, integral_per_s, INFINITY) : loop_fit(record, 0, 0);
    if (given && plain.residual_squares < GOOD_ENOUGH * plain.error_squares)
        return plain;
    LoopFit searched = loop_fit(record, NAN, OVERDAMPED_LAG_S);
    double needed = (given                      ? BEATS_GIVEN
                     : loop_is_slow(plain.loop) ? BEATS_SLOW
                                                : BEATS_NONE) *
                    plain.cost;
    bool plausible = searched.loop.integral_per_s < FASTEST_INTEGRAL_PER_S;
    return plausible && searched.cost < needed ? searched : plain;
}

static bool has_whole_pid(const Facts *facts) {
    return isfinite(facts->kp + facts->kd + facts->integral_per_s) && facts->kd >= 0 &&
           facts->integral_per_s >= 0 &&
           !isnan(facts->feedforward[facts->kind == LOOP_VELOCITY ? TERM_VELOCITY
                                                                  : TERM_ACCELERATION]);
}

// Holds the configured loop against the best of any gains, and takes its shape if it stands up: a
// free shape could explain the error as well, and blame the wrong term.
static LoopFit test_gains(Arena *arena, const LoopRecord *record, const Facts *facts,
                          Tracking *tracking) {
    LoopFit loose = choose_fit(record, facts->integral_per_s);
    if (!has_whole_pid(facts) || record->spacing_s == 0 || !(loose.error_squares > 0))
        return loose;
    ConfiguredFit configured = fit_configured(record, facts);
    double left = configured.residual_squares / loose.error_squares;
    double least = loose.residual_squares / loose.error_squares;
    LoopFit any = left > FITTING_SHARE ? choose_fit(record, NAN) : loose;
    least = fmin(least, any.residual_squares / loose.error_squares);
    tracking->left_by_gains = fmin(left, 1);
    tracking->left_by_any = least;
    if (left <= FITTING_RATIO * least + FITTING_SHARE && left < 1) {
        tracking->gains = least < TESTABLE ? GAINS_FIT : GAINS_UNTESTED;
        LoopFit fit = loop_fit_shape(record, configured.loop);
        loop_fit_drop_spare_jerk(&fit);
        return fit;
    }
    if (least >= TESTABLE)
        return loose;
    double bound =
        fmin(REFUTING_RATIO * least + REFUTING_SHARE, FITTING_RATIO * least + GROSS_SHARE);
    bool refuted = least < WELL_EXPLAINED && left > bound &&
                   fit_configured_further(arena, record, facts) > bound * loose.error_squares;
    tracking->gains = refuted ? GAINS_REFUTED : GAINS_DOUBTFUL;
    return refuted ? loose : any;
}

static double *residual_of(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                           const LoopFit *fit, size_t fit_first) {
    double *residual = NEW(arena, double, span_rows(span));
    LoopFilter filter = loop_filter(fit->loop, trace->period_s);
    TermReader reader = read_terms_from(trace, motion, span.first);
    double state[3] = {0}, first_force = 0, start = fit->value[COLUMN_START];
    double decay = exp(-fit->loop.integral_per_s * trace->period_s), spent = 1e-9 * fabs(start);
    for (size_t row = span.first; row < span.end; row++) {
        double terms[FORCE_COUNT], force = 0;
        read_terms(&reader, terms);
        for (size_t i = 0; i < FORCE_COUNT; i++)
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

static unsigned columns_of(Term term) {
    return 1U << term | (term == TERM_DIRECTION ? 1U << FORCE_STUCK : 0);
}

// The sum over the points of one part of the fit times the error, and of its square.
static void weigh(const LoopFit *fit, unsigned columns, double *with_error, double *squares) {
    *with_error = *squares = 0;
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        if (!(columns >> i & 1))
            continue;
        *with_error += fit->value[i] * fit->with_error[i];
        for (size_t j = 0; j <= i; j++)
            if (columns >> j & 1)
                *squares += (j < i ? 2 : 1) * fit->value[i] * fit->value[j] * fit->products[i][j];
    }
}

// The parts of the fit times the error add up to what the fit explains. A term that only offsets
// another counts as nothing.
static void share_out(const LoopFit *fit, size_t points, double independent, Tracking *tracking) {
    double total, part, squares;
    weigh(fit, 1U << COLUMN_OFFSET | 1U << COLUMN_START, &total, &squares);
    total = fmax(total, 0);
    for (Term i = 0; i < TERM_COUNT; i++) {
        weigh(fit, columns_of(i), &part, &squares);
        tracking->term[i] = (TermFit){.coefficient = fit->value[i],
                                      .share = fmax(part, 0),
                                      .rms = sqrt(fmax(squares, 0) / (double)points),
                                      .distinct = needed(fit, columns_of(i), independent)};
        total += tracking->term[i].share;
    }
    for (Term i = 0; i < TERM_COUNT && total > 0; i++)
        tracking->term[i].share *= tracking->explained / total;
    tracking->speed_terms_distinct =
        needed(fit, columns_of(TERM_VELOCITY) | columns_of(TERM_DIRECTION), independent);
}

Tracking fit_tracking(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                      const Facts *facts) {
    Tracking tracking = {.residual = trace->deviation ? trace->deviation + span.first : NULL};
    Span rows = fitted_rows(motion, span);
    if (!trace->error || span_rows(rows) < LEAST_POINTS)
        return tracking;
    LoopRecord record = block_averages(arena, trace, motion, rows);
    LoopFit fit = test_gains(arena, &record, facts, &tracking);
    double *residual = residual_of(arena, trace, motion, span, &fit, rows.first);
    double left =
        array_rms(residual, span_rows(span)) / array_rms(tracking.residual, span_rows(span));
    if (!(left < 1))
        return tracking;
    tracking.fitted = true;
    tracking.loop = fit.loop;
    tracking.gains_agree =
        tracking.gains == GAINS_FIT || fit.loop.integral_per_s == facts->integral_per_s;
    tracking.explained = 1 - square(left);
    tracking.residual = residual;
    double independent = independent_values(residual + (rows.first - span.first), span_rows(rows));
    share_out(&fit, record.count, independent, &tracking);
    return tracking;
}

const double *error_with_feedforward(Arena *arena, const Trace *trace, const Motion *motion,
                                     Span span, LoopShape loop, const double removed[TERM_COUNT]) {
    LoopFit change = {.loop = loop};
    for (Term i = 0; i < TERM_COUNT; i++)
        change.value[i] = removed[i];
    return residual_of(arena, trace, motion, span, &change, span.first);
}
