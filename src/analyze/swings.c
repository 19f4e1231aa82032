// Both are read from the turning points of the deviation, which a slow tail does not hide.
#include "analyze/swings.h"

enum {
    MOST_TURNS = 64,
    MOST_RESTS = 32,
    MOST_RINGING_ROWS = 1 << 15,
    LEAST_RINGING_SWINGS = 5,
    LEAST_HUNTING_SWINGS = 3,
    LEAST_HUNTING_ROWS = 32,
    HUNTING_TRIES = 3,
};
static const double NOISE_SWING = 6;       // resolutions: less is no swing
static const double FADED = 0.04;          // of the range: a ring is followed down to this
static const double EVEN_BEAT = 0.3;       // half periods of a ring differ by no more
static const double MOST_DAMPING = 0.15;   // a better damped loop just overshoots
static const double LEAST_DECAY = 2;       // first swing over last
static const double MOST_REGROWTH = 1.15;  // of a swing over the one a period earlier
static const double ABOVE_JITTER = 4;      // first swing over a later one of a ring that has ended
static const double LONG_RING_SWINGS = 12; // noise does not fall steadily for so long
static const double FASTEST_HUNT_HZ = 20;
static const double HUNT_KURTOSIS = 2.0;   // a square wave has 1, a sine 1.5, noise 3
static const double HUNT_STEADINESS = 0.6; // RMS of the last third over that of the first

typedef struct {
    size_t count;
    size_t row[MOST_TURNS];
} Turns;

// The extremes between which x moves by more than `least`.
static Turns turning_points(const double *x, Span span, double least) {
    Turns turns = {0};
    size_t high = span.first, low = span.first;
    int heading = 0;
    for (size_t row = span.first; row < span.end && turns.count < MOST_TURNS; row++) {
        high = x[row] > x[high] ? row : high;
        low = x[row] < x[low] ? row : low;
        if (heading >= 0 && x[row] < x[high] - least) {
            turns.row[turns.count] = high;
            turns.count += high > span.first;
            heading = -1;
            low = row;
        } else if (heading <= 0 && x[row] > x[low] + least) {
            turns.row[turns.count] = low;
            turns.count += low > span.first;
            heading = 1;
            high = row;
        }
    }
    return turns;
}

// Peak to peak at a turn, against the mean of the turns on either side.
static double swing_at(const double *x, const size_t *turn) {
    return fabs(x[turn[1]] - (x[turn[0]] + x[turn[2]]) / 2);
}

// How many swings from `turn` on keep their beat and do not grow.
static size_t steady_swings(const double *x, const size_t *turn, size_t turns) {
    size_t swings = 0;
    for (; swings + 2 < turns; swings++) {
        double beat = (double)(turn[swings + 2] - turn[0]) / (double)(swings + 2);
        double gap = (double)(turn[swings + 2] - turn[swings + 1]);
        if (fabs(gap - beat) > EVEN_BEAT * beat + 1 ||
            (swings >= 2 &&
             swing_at(x, turn + swings) > MOST_REGROWTH * swing_at(x, turn + swings - 2)))
            break;
    }
    return swings;
}

static double late_jitter(const double *x, Span rest) {
    size_t count = span_rows(rest) / 4;
    return array_deviation(x + rest.end - count, count);
}

static bool rings_from(const Trace *trace, Span rest, const size_t *turn, size_t turns,
                       Oscillation *ring) {
    const double *x = trace->deviation;
    size_t swings = steady_swings(x, turn, turns);
    if (swings + 1 < LEAST_RINGING_SWINGS)
        return false;
    double first = swing_at(x, turn), last = swing_at(x, turn + swings - 1);
    double beat = (double)(turn[swings + 1] - turn[0]) / (double)(swings + 1);
    double decrement = log(first / last) / (double)(swings - 1); // over half a period
    *ring = (Oscillation){.frequency_hz = 1 / (2 * beat * trace->period_s),
                          .damping = decrement / hypot(PI, decrement),
                          .peak_to_peak = first};
    for (size_t i = 0; i < swings; i++)
        ring->squares += square(swing_at(x, turn + i)) / 8 * beat;
    return first > LEAST_DECAY * last && ring->damping < MOST_DAMPING &&
           ((double)swings >= LONG_RING_SWINGS ||
            first > ABOVE_JITTER * 2 * sqrt(2) * late_jitter(x, rest));
}

static bool rings(const Trace *trace, Span rest, Oscillation *ring) {
    const double *x = trace->deviation + rest.first;
    double range = array_max(x, span_rows(rest)) - array_min(x, span_rows(rest));
    // A fast ring passes for noise in trace->noise, so the end of the rest sets the bar too.
    double noise = fmax(trace->step, fmin(trace->resolution, late_jitter(trace->deviation, rest)));
    Turns turns = turning_points(trace->deviation, rest, fmax(NOISE_SWING * noise, FADED * range));
    // The end of the move may still bend the first swings.
    for (size_t skipped = 0; skipped < min_size(3, turns.count); skipped++)
        if (rings_from(trace, rest, turns.row + skipped, turns.count - skipped, ring))
            return true;
    return false;
}

static void add_sighting(Oscillation *all, Oscillation one) {
    if (one.peak_to_peak > all->peak_to_peak) {
        all->frequency_hz = one.frequency_hz;
        all->damping = one.damping;
        all->peak_to_peak = one.peak_to_peak;
    }
    all->squares += one.squares;
    all->seen_in++;
}

Oscillation find_ringing(const Trace *trace, const Motion *motion, double least_swing) {
    Oscillation all = {0};
    size_t moves = trace->deviation && trace->period_s > 0 ? motion->moves.count : 0;
    size_t stride = moves / MOST_RESTS | 1;
    for (size_t i = 0; i < moves; i += stride) {
        Span rest = move_rest(&motion->moves.items[i]);
        rest.end = min_size(rest.end, rest.first + MOST_RINGING_ROWS);
        if (span_rows(rest) < 4 * LEAST_RINGING_SWINGS)
            continue;
        all.rests++;
        Oscillation one;
        if (rings(trace, rest, &one) && one.peak_to_peak > least_swing)
            add_sighting(&all, one);
    }
    all.squares *= (double)stride;
    return 4 * all.seen_in >= all.rests ? all : (Oscillation){.rests = all.rests};
}

// Hunting keeps to two sides of the target, changes between them at a slow and fairly even beat,
// and does not fade.
static bool hunts(const Trace *trace, Span rest, size_t least_swings, Oscillation *hunt) {
    const double *x = trace->deviation + rest.first;
    size_t count = span_rows(rest), crossings = 0, first = 0, last = 0, longest = 0;
    double mean = array_mean(x, count), rms = array_deviation(x, count), side = 0, fourths = 0;
    for (size_t i = 0; i < count; i++) {
        fourths += square(square((x[i] - mean) / rms));
        if (fabs(x[i] - mean) < rms / 2 || sign_of(x[i] - mean) == side)
            continue;
        if (side != 0 && crossings++ == 0)
            first = last = i;
        longest = max_size(longest, i - last);
        last = i;
        side = sign_of(x[i] - mean);
    }
    if (crossings < least_swings || rms < 1.5 * trace->resolution)
        return false;
    double beat = (double)(last - first) / (double)(crossings - 1);
    size_t third = count / 3;
    double early = 0, late = 0;
    for (size_t i = 0; i < third; i++) {
        early += square(x[i] - mean);
        late += square(x[count - 1 - i] - mean);
    }
    *hunt = (Oscillation){.frequency_hz = 1 / (2 * beat * trace->period_s),
                          .peak_to_peak = array_max(x, count) - array_min(x, count),
                          .squares = square(rms) * (double)count};
    return hunt->frequency_hz < FASTEST_HUNT_HZ &&
           (double)max_size(longest, count - last) < 2.5 * beat &&
           fourths / (double)count < HUNT_KURTOSIS && late > square(HUNT_STEADINESS) * early;
}

static bool may_show_hunting(const Trace *trace, Span rest) {
    return (double)span_rows(rest) >=
           fmax(LEAST_HUNTING_ROWS, 2 / FASTEST_HUNT_HZ / trace->period_s);
}

// The integrator may take long to break the stage loose, so ever later parts are tried. A short
// part must show more swings, or noise would pass by chance.
static bool ends_hunting(const Trace *trace, Span rest, Oscillation *hunt) {
    for (size_t tries = 0, rows = span_rows(rest) * 4 / 5; tries < HUNTING_TRIES;
         tries++, rows /= 2) {
        Span late = {rest.end - rows, rest.end};
        if (may_show_hunting(trace, late) &&
            hunts(trace, late, LEAST_HUNTING_SWINGS + 2 * tries, hunt))
            return true;
    }
    return false;
}

Oscillation find_hunting(const Trace *trace, const Motion *motion, Span span) {
    Oscillation all = {0};
    for (size_t i = 0; trace->deviation && trace->period_s > 0 && i <= motion->moves.count; i++) {
        Span rest = {0, motion->moves.count ? motion->moves.items[0].start : trace->rows};
        if (i > 0)
            rest = move_rest(&motion->moves.items[i - 1]);
        rest = span_within(rest, span);
        all.rests += may_show_hunting(trace, rest);
        Oscillation one;
        if (ends_hunting(trace, rest, &one))
            add_sighting(&all, one);
    }
    return 4 * all.seen_in >= all.rests ? all : (Oscillation){.rests = all.rests};
}

void keep_one_name(Oscillation *ringing, Oscillation *hunting) {
    if (ringing->seen_in && hunting->seen_in &&
        fabs(ringing->frequency_hz / hunting->frequency_hz - 1) < EVEN_BEAT)
        *(ringing->squares > hunting->squares ? hunting : ringing) = (Oscillation){0};
}
