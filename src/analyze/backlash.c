#include "analyze/backlash.h"

enum { LEAST_REST_ROWS = 4 };
static const double LEAST_HELD = 4, LEAST_STALL = 10; // resolutions
static const double STEADY = 0.25;                    // of the loss: how much a held error may vary
static const double MOVED = 3;                        // resolutions
static const double STALL_OF_PEAK = 0.4;              // of the move's peak error
static const double MOST_GROWTH = 1.15, MOST_LEFT = 0.6; // of the loss, soon after a stall
static const double PUSH_OF_FRICTION = 3; // a stage that stands under more than this is not stuck

typedef struct {
    size_t count;
    double sum, squares, output;
} Side;

static double mean_of(const double *x, Span span) {
    return array_mean(x + span.first, span_rows(span));
}

static bool inside(const Move *move, Span span) {
    return move->start >= span.first && move->stop < span.end;
}

// After every move the error stays at one of two levels, behind the way that the stage came.
// It must be there during the moves too, or it belongs to the place where they end.
static Play held_play(const Trace *trace, const Motion *motion, Span span) {
    Side sides[2] = {0};
    double creep = 0, in_motion = 0;
    for (size_t i = 0; i < motion->moves.count; i++) {
        const Move *move = &motion->moves.items[i];
        Span rest = move_rest(move);
        size_t quarter = span_rows(rest) / 4;
        if (!inside(move, span) || span_rows(rest) < LEAST_REST_ROWS)
            continue;
        Span late = {rest.end - quarter, rest.end}, early = {rest.first + quarter, late.first};
        double level = mean_of(trace->error, late);
        Side *side = &sides[move->distance > 0];
        *side = (Side){side->count + 1, side->sum + level, side->squares + square(level),
                       side->output + (trace->output ? mean_of(trace->output, late) : 0)};
        in_motion +=
            sign_of(move->distance) * mean_of(trace->error, (Span){move->start, move->stop});
        creep = fmax(creep, fabs(level - mean_of(trace->error, early)));
    }
    double up = (double)sides[1].count, down = (double)sides[0].count;
    double lost = sides[1].sum / up - sides[0].sum / down;
    double scatter = sides[1].squares - square(sides[1].sum) / up + sides[0].squares -
                     square(sides[0].sum) / down;
    if (!(lost > LEAST_HELD * trace->resolution) || creep > STEADY * lost / 4 ||
        in_motion / (up + down) < STEADY * lost || scatter / (up + down) > square(STEADY * lost))
        return (Play){.kind = PLAY_NONE};
    double push = trace->output ? sides[1].output / up - sides[0].output / down : 0;
    double swing = trace->output ? array_peak(trace->output + span.first, span_rows(span)) : 0;
    return (Play){PLAY_HELD, lost, sides[0].count + sides[1].count,
                  square(lost / 2) * (double)trace->rows, push > 0.01 * swing && push > 0};
}

typedef struct {
    double lost;  // how far the setpoint gets before the stage follows
    double grown; // how far the stage falls behind in all, soon after
    double left;  // the least of that which remains
    double push;  // the highest output while it stands
    Span rows;
} Stall;

static Stall stall_of(const Trace *trace, const Move *move) {
    double direction = sign_of(move->distance), furthest_back = INFINITY;
    const double *error = trace->error;
    Stall stall = {0};
    size_t row = move->start;
    for (; row < move->stop; row++) {
        double place = direction * trace_position(trace, row);
        stall.lost = fmax(stall.lost, direction * (error[row] - error[move->start]));
        furthest_back = fmin(furthest_back, place);
        if (place > furthest_back + MOVED * trace->resolution)
            break;
        if (trace->output)
            stall.push = fmax(stall.push, direction * trace->output[row]);
    }
    stall.rows = (Span){move->start, min_size(move->start + 3 * (row - move->start), move->stop)};
    for (stall.left = stall.lost; row < stall.rows.end; row++) {
        double behind = direction * (error[row] - error[move->start]);
        stall.grown = fmax(stall.grown, behind);
        stall.left = fmin(stall.left, behind);
    }
    return stall;
}

// A motor that has crossed the play is up to speed, and takes the stage along at once. A stage that
// lags or sticks must gather speed first, and falls further behind meanwhile.
static bool ends_abruptly(const Trace *trace, const Move *move, Stall stall) {
    double peak = error_sum(trace->error, (Span){move->start, move->stop}).peak;
    return stall.lost > fmax(LEAST_STALL * trace->resolution, STALL_OF_PEAK * peak) &&
           stall.grown < MOST_GROWTH * stall.lost && stall.left < MOST_LEFT * stall.lost &&
           stall.rows.end < move->stop && stall.lost < fabs(move->distance) / 2;
}

// At rest the motor may wander within the play, so any start may stall, not only a reversal.
static Play stalled_play(const Trace *trace, const Motion *motion, Span span, double coulomb) {
    Play play = {.kind = PLAY_STALL};
    size_t reversals = 0;
    double push = 0;
    for (size_t i = 0; i < motion->moves.count; i++) {
        const Move *move = &motion->moves.items[i];
        if (!inside(move, span) || move->cut_start)
            continue;
        reversals += i > 0 && move->distance * move[-1].distance < 0;
        Stall stall = stall_of(trace, move);
        if (!ends_abruptly(trace, move, stall))
            continue;
        play.moves++;
        play.lost = fmax(play.lost, stall.lost);
        play.squares += error_sum(trace->error, stall.rows).squares;
        push += stall.push;
    }
    if (play.moves == 0 || 3 * play.moves < reversals)
        return (Play){.kind = PLAY_NONE};
    play.output_is_friction = push / (double)play.moves < PUSH_OF_FRICTION * coulomb;
    return play;
}

Play find_play(const Trace *trace, const Motion *motion, Span span, double coulomb) {
    if (!trace->error)
        return (Play){.kind = PLAY_NONE};
    Play held = held_play(trace, motion, span);
    return held.kind != PLAY_NONE ? held : stalled_play(trace, motion, span, coulomb);
}
