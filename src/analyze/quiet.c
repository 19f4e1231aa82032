// Jitter goes on, and a tail dies away. A stretch counts if it is seen to go on, or if it is hardly
// louder than the quietest one that does.
#include "analyze/quiet.h"

#include "analyze/line.h"

enum { LEAST_QUIET_ROWS = 16, LEAST_CROSSINGS = 5, SHORTER_TRIES = 3 };
static const double FADING = 1.6; // RMS of the first half over that of the second
static const double LOUDER = 2;   // than the quietest stretch that is no tail

typedef struct {
    double rms; // about its straight line
    bool fades, swings;
} Stretch;

static Stretch stretch_of(const Trace *trace, Span span) {
    const double *x = trace->deviation + span.first;
    size_t count = span_rows(span), crossings = 0;
    Line line = fit_line(x, count);
    double halves[2] = {0, 0}, side = 0;
    for (size_t k = 0; k < count; k++)
        halves[2 * k >= count] += square(x[k] - line.intercept - line.slope * (double)k);
    double rms = sqrt((halves[0] + halves[1]) / (double)count);
    for (size_t k = 0; k < count && crossings < LEAST_CROSSINGS; k++) {
        double off = x[k] - line.intercept - line.slope * (double)k;
        if (fabs(off) > rms / 2 && sign_of(off) != side) {
            crossings += side != 0;
            side = sign_of(off);
        }
    }
    return (Stretch){rms, halves[0] > square(FADING) * halves[1], crossings >= LEAST_CROSSINGS};
}

static bool goes_on(Stretch stretch) {
    return stretch.swings && !stretch.fades;
}

static Span later_half(Span span) {
    return (Span){span.first + span_rows(span) / 2, span.end};
}

Spans find_quiet(Arena *arena, const Trace *trace, const Motion *motion, size_t *tails) {
    Spans quiet = {0};
    double quietest = INFINITY;
    Span before = {0, motion->moves.count ? motion->moves.items[0].start : trace->rows};
    if (span_rows(before) >= LEAST_QUIET_ROWS) {
        LIST_PUSH(arena, &quiet, before);
        quietest = stretch_of(trace, before).rms;
    }
    Stretch *rests = NEW(arena, Stretch, motion->moves.count);
    for (size_t i = 0; i < motion->moves.count; i++) {
        Span rest = later_half(move_rest(&motion->moves.items[i]));
        if (span_rows(rest) >= LEAST_QUIET_ROWS && goes_on(rests[i] = stretch_of(trace, rest)))
            quietest = fmin(quietest, rests[i].rms);
    }
    double allowed = isfinite(quietest) ? fmax(LOUDER * quietest, trace->step) : trace->resolution;
    *tails = 0;
    for (size_t i = 0; i < motion->moves.count; i++) {
        Span rest = later_half(move_rest(&motion->moves.items[i]));
        if (span_rows(rest) < LEAST_QUIET_ROWS)
            continue;
        bool counts = goes_on(rests[i]) || rests[i].rms <= allowed;
        // A short piece of a slow tail is straight, so here it must swing or be quiet about its
        // mean.
        for (int tries = 1; !counts && tries < SHORTER_TRIES; tries++) {
            rest = later_half(rest);
            counts = span_rows(rest) >= 4 * LEAST_QUIET_ROWS &&
                     (goes_on(stretch_of(trace, rest)) ||
                      array_deviation(trace->deviation + rest.first, span_rows(rest)) <= allowed);
        }
        if (counts)
            LIST_PUSH(arena, &quiet, rest);
        *tails += !counts;
    }
    return quiet;
}
