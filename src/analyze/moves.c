#include "analyze/moves.h"

enum { LEAST_CRUISE_ROWS = 8, MOST_STRAGGLERS = 12 };
static const double RESIDUE = 1e-7;    // of the peak speed: a stage at rest shows 4e-16, not 0
static const double NOISE_MARGIN = 6;  // deviations of noise that are not yet motion
static const double DIP = 0.05;        // slowing to this share of the speed parts two moves
static const double LEAST_NOISES = 30; // a move is longer than this many deviations of noise
static const double LEAST_UNGUIDED =
    0.02; // of the peak speed: slower, without a setpoint, is ringing
static const double CRUISE_TOLERANCE = 2e-6;
static const double LEAST_CRUISE_SHARE = 0.01; // of the rows of its move

typedef struct {
    Arena *arena;
    const Trace *trace;
    Motion *motion;
    double still, moving; // speeds: up to the first is rest, above the second is surely motion
} Finder;

static bool advances(const Trace *trace, size_t row, double direction) {
    return direction * (trace->guide[row + 1] - trace->guide[row]) > trace->guide_rounding;
}

// A velocity is smeared by differencing, or a row late: the setpoint itself says where it stands.
static void fit_ends(const Trace *trace, size_t earliest, double direction, Move *move) {
    while (move->start > earliest && advances(trace, move->start - 1, direction))
        move->start--;
    while (move->start < move->stop && !advances(trace, move->start, direction))
        move->start++;
    for (size_t extra = 0;
         extra < 2 || fabs(trace_velocity(trace, move->stop)) <= RESIDUE * trace->peak_speed;
         extra++) {
        if (move->stop + 1 >= trace->rows || !advances(trace, move->stop, direction))
            break;
        move->stop++;
    }
    while (move->stop > move->start && !advances(trace, move->stop - 1, direction))
        move->stop--;
}

// In whole counts, a move ends with single counts ever further apart, too slow to show in the
// velocity. Returns the row of the last, looking from `row` towards `bound`.
static size_t last_count(const Trace *trace, size_t row, size_t bound, double direction) {
    double patience = 2 * (double)trace->velocity_reach, way = bound > row ? 1 : -1;
    for (size_t at = row, counts = 0; at != bound && counts < MOST_STRAGGLERS;) {
        at = bound > at ? at + 1 : at - 1;
        double gap = fabs((double)at - (double)row);
        double ahead = way * direction * (trace->guide[at] - trace->guide[row]) / trace->step;
        if (gap > patience || fabs(ahead) > 1.5)
            break;
        if (ahead > 0.5) {
            patience = fmax(patience, 4 * gap);
            row = at;
            counts++;
        }
    }
    return row;
}

static void add_move(Finder *finder, Span rows, double direction, double peak_speed) {
    const Trace *trace = finder->trace;
    Motion *motion = finder->motion;
    if (peak_speed <= finder->moving)
        return;
    size_t earliest = motion->moves.count ? motion->moves.items[motion->moves.count - 1].stop : 0;
    Move move = {.start = max_size(rows.first, earliest),
                 .stop = max_size(rows.end - 1, earliest),
                 .next = trace->rows,
                 .peak_speed = peak_speed};
    fit_ends(trace, earliest, direction, &move);
    move.distance = trace->guide[move.stop] - trace->guide[move.start];
    if (direction * move.distance <= LEAST_NOISES * fmax(trace->guide_noise, trace->guide_rounding))
        return;
    if (trace->counted && trace->setpoint && !trace->velocity) {
        move.start = last_count(trace, move.start, earliest, direction);
        move.stop = last_count(trace, move.stop, trace->rows - 1, direction);
        move.distance = trace->guide[move.stop] - trace->guide[move.start];
    }
    move.cut_start = move.start == 0 && fabs(trace_velocity(trace, 0)) > DIP * peak_speed;
    move.cut_stop =
        move.stop == trace->rows - 1 && fabs(trace_velocity(trace, move.stop)) > DIP * peak_speed;
    if (motion->moves.count)
        motion->moves.items[motion->moves.count - 1].next = move.start;
    LIST_PUSH(finder->arena, &motion->moves, move);
}

// Follows the motion in one direction from `first`, parts it at its dips, and returns its end.
static size_t follow_run(Finder *finder, size_t first, double direction) {
    double peak = 0, dip = INFINITY;
    size_t row = first, dip_row = first;
    for (; row < finder->trace->rows; row++) {
        double speed = direction * trace_velocity(finder->trace, row);
        if (speed <= finder->still)
            break;
        if (speed < DIP * peak && speed < dip) {
            dip = speed;
            dip_row = row;
        } else if (DIP * speed > dip && speed > dip + 2 * finder->moving) {
            add_move(finder, (Span){first, dip_row + 1}, direction, peak);
            first = dip_row;
            peak = 0;
            dip = INFINITY;
        }
        peak = speed > peak ? speed : peak;
    }
    add_move(finder, (Span){first, row}, direction, peak);
    return row;
}

// A cruise keeps within a band of speed for longer than a ramp or a smooth crest would.
static void find_cruises(Finder *finder, Move *move) {
    const Trace *trace = finder->trace;
    double band = CRUISE_TOLERANCE * move->peak_speed + NOISE_MARGIN * trace_velocity_noise(trace) +
                  (trace->velocity ? 0 : trace->guide_rounding / trace->tick);
    double share = LEAST_CRUISE_SHARE + 6 * band / move->peak_speed;
    double least = fmax(LEAST_CRUISE_ROWS, share * (double)(move->stop - move->start));
    move->first_cruise = finder->motion->cruises.count;
    for (size_t first = move->start, row; first < move->stop; first = row) {
        double level = trace_velocity(trace, first);
        row = first + 1;
        while (row < move->stop && fabs(trace_velocity(trace, row) - level) <= band)
            row++;
        if ((double)(row - first) < least || fabs(level) < DIP * move->peak_speed)
            continue;
        // The first row may still lie on the ramp, at the edge of the band.
        level = trace_velocity(trace, (first + row) / 2);
        while (row < move->stop && fabs(trace_velocity(trace, row) - level) <= band)
            row++;
        LIST_PUSH(finder->arena, &finder->motion->cruises, (Span){first, row});
        move->cruises++;
    }
}

Motion find_moves(Arena *arena, const Trace *trace) {
    Motion motion = {0};
    if (!trace->guide)
        return motion;
    Finder finder = {arena, trace, &motion, .still = RESIDUE * trace->peak_speed};
    finder.moving = fmax(finder.still, NOISE_MARGIN * trace_velocity_noise(trace));
    if (!trace->setpoint && !trace->velocity) {
        finder.moving = fmax(finder.moving, LEAST_UNGUIDED * trace->peak_speed);
        finder.still = finder.moving / NOISE_MARGIN;
    }
    for (size_t row = 0; row < trace->rows;) {
        double velocity = trace_velocity(trace, row);
        row = fabs(velocity) > finder.still ? follow_run(&finder, row, sign_of(velocity)) : row + 1;
    }
    for (size_t i = 0; i < motion.moves.count; i++)
        find_cruises(&finder, &motion.moves.items[i]);
    return motion;
}

Span move_longest_cruise(const Motion *motion, const Move *move) {
    Span longest = {0};
    for (size_t i = move->first_cruise; i < move->first_cruise + move->cruises; i++)
        if (span_rows(motion->cruises.items[i]) > span_rows(longest))
            longest = motion->cruises.items[i];
    return longest;
}
