#include "analyze/saturation.h"

enum { LEAST_ROWS = 4, PROBES = 4096, LEAST_FLAT_PROBES = 8 };
static const double AT_LIMIT = 0.9999; // of the configured limit
static const double JUST_BELOW = 0.99; // an unclipped crest spends more rows here than at its top
static const double SHORTFALL = 0.92;  // of the setpoint's peak
static const double FLAT = 0.015, NEAR = 0.15; // below the ceiling
static const double FLAT_OF_NEAR = 0.7;        // a smooth crest has sqrt(FLAT / NEAR) = 0.3
static const double LEAST_LAG = 0.005;         // the peak error, of the distance

// The error counts while the output is at `level`, and for as long again.
static Saturation rows_at(const Trace *trace, double level) {
    Saturation saturation = {CEILING_OUTPUT, level, NAN, 0, 0};
    size_t owed = 0;
    for (size_t row = 0; row < trace->rows; row++) {
        bool pinned = fabs(trace->output[row]) >= AT_LIMIT * level;
        saturation.rows += pinned;
        if ((pinned || owed) && trace->error)
            saturation.squares += square(trace->error[row]);
        owed = pinned ? owed + 1 : owed - (owed > 0);
    }
    return saturation;
}

// Clipping repeats the extreme value exactly while the error goes on changing.
static bool is_clipped(const Trace *trace, double extreme) {
    size_t at = 0, below = 0, changes = 0;
    double next_lower = 0;
    for (size_t row = 1; row < trace->rows; row++) {
        double size = fabs(trace->output[row]);
        if (size < JUST_BELOW * extreme) {
            next_lower = size > next_lower ? size : next_lower;
        } else if (size < extreme) {
            below++;
        } else {
            at++;
            changes += trace->deviation && trace->output[row - 1] == trace->output[row] &&
                       fabs(trace->deviation[row] - trace->deviation[row - 1]) > 1.5 * trace->step;
        }
    }
    return at >= LEAST_ROWS && at > below && changes >= LEAST_ROWS - 1 && next_lower > 0;
}

static Saturation output_saturation(const Trace *trace, double limit) {
    double extreme = 0;
    for (size_t row = 0; row < trace->rows; row++)
        extreme = fabs(trace->output[row]) > extreme ? fabs(trace->output[row]) : extreme;
    bool reached = extreme >= AT_LIMIT * limit && AT_LIMIT * extreme <= limit;
    if (!reached && !is_clipped(trace, extreme))
        return (Saturation){.ceiling = CEILING_NONE};
    return rows_at(trace, extreme);
}

// In the move's direction, over `reach` rows on either side.
static double rate_at(const Trace *trace, size_t row, size_t reach, Ceiling kind,
                      bool of_setpoint) {
    double x[3], seconds = (double)reach * trace->period_s;
    for (size_t i = 0; i < 3; i++) {
        size_t at = row + i * reach - reach;
        x[i] = of_setpoint ? trace->guide[at] : trace_position(trace, at);
    }
    return kind == CEILING_SPEED ? (x[2] - x[0]) / (2 * seconds)
                                 : (x[2] - 2 * x[1] + x[0]) / square(seconds);
}

static Saturation flat_top(const Trace *trace, const Move *move, Ceiling kind) {
    Saturation none = {.ceiling = CEILING_NONE};
    size_t rows = move->stop - move->start, reach = rows / 100 + 1, stride = rows / PROBES + 1;
    double rates[PROBES], level = 0, demanded = 0, lag = 0, squares = 0;
    size_t count = 0, flat = 0, near = 0;
    // The stage may catch up faster than it was asked to start: only the first half counts.
    for (size_t row = move->start + reach; row < move->start + rows / 2; row += stride) {
        rates[count] = sign_of(move->distance) * rate_at(trace, row, reach, kind, false);
        level = fmax(level, rates[count++]);
        demanded = fmax(demanded, sign_of(move->distance) * rate_at(trace, row, reach, kind, true));
        lag = fmax(lag, sign_of(move->distance) * trace->error[row]);
    }
    for (size_t i = 0; i < count; i++) {
        flat += rates[i] > (1 - FLAT) * level;
        near += rates[i] > (1 - NEAR) * level;
    }
    if (level <= 0 || level > SHORTFALL * demanded || flat < LEAST_FLAT_PROBES ||
        (double)flat < FLAT_OF_NEAR * (double)near || lag < LEAST_LAG * fabs(move->distance))
        return none;
    for (size_t row = move->start; row < move->next; row++)
        squares += square(trace->error[row]);
    return (Saturation){kind, level, demanded, flat * stride, squares};
}

Saturation find_saturation(const Trace *trace, const Motion *motion, Span span, double limit) {
    if (trace->output)
        return output_saturation(trace, limit);
    Saturation all = {.ceiling = CEILING_NONE};
    for (size_t i = 0; trace->error && trace->period_s > 0 && i < motion->moves.count; i++) {
        const Move *move = &motion->moves.items[i];
        if (move->start < span.first || move->start >= span.end)
            continue;
        Saturation one = flat_top(trace, move, CEILING_ACCELERATION);
        if (one.ceiling == CEILING_NONE)
            one = flat_top(trace, move, CEILING_SPEED);
        if (one.ceiling != CEILING_NONE)
            all = (Saturation){one.ceiling, one.level, one.demanded, all.rows + one.rows,
                               all.squares + one.squares};
    }
    return all;
}
