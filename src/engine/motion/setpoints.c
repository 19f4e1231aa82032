#include "engine/motion/setpoints.h"

#include "base/numeric.h"

// In periods: an instant this near a cycle or a tick counts as being on it.
static const double TIME_SLACK = 1e-6;

double whole_periods(double time_s, double period_s) {
    return fmax(0, ceil(time_s / period_s - TIME_SLACK));
}

double setpoints_duration(const Trajectory *trajectory) {
    return trajectory->duration_s + (trajectory->ticks == TICKS_HELD ? trajectory->tick_s : 0);
}

Setpoints setpoints_new(Arena *arena, size_t cycles, double period_s) {
    return (Setpoints){.cycles = cycles,
                       .period_s = period_s,
                       .position = NEW(arena, double, cycles),
                       .velocity = NEW(arena, double, cycles),
                       .acceleration = NEW(arena, double, cycles),
                       .jerk = NEW(arena, double, cycles),
                       .target = NEW(arena, double, cycles)};
}

// Reads one axis at instants that never go back, without searching for each.
typedef struct {
    const Trajectory *trajectory;
    size_t axis, piece;
    double slack_s;
} Cursor;

static Kinematics cursor_at(Cursor *cursor, double time_s) {
    const Trajectory *trajectory = cursor->trajectory;
    const Piece *pieces = trajectory->pieces.items;
    double late_s = time_s + cursor->slack_s;
    if (late_s >= trajectory->duration_s)
        return (Kinematics){.position = trajectory_end(trajectory, cursor->axis)};
    while (cursor->piece + 1 < trajectory->pieces.count &&
           pieces[cursor->piece + 1].start_s <= late_s)
        cursor->piece++;
    return piece_at(trajectory, cursor->piece, cursor->axis,
                    fmax(0, time_s - pieces[cursor->piece].start_s));
}

// The profiler sums x[k] = x[k-1] + T v[k]. For SGamma v[k] = v[k-1] + T (a[k] + a[k-1]) / 2, and
// as the snap is constant between ticks, the Euler-Maclaurin formula gives both sums exactly.
// Otherwise v[k] = v[k-1] + T a[k], where a[k] is the acceleration that led up to the tick.
static Kinematics at_tick(Cursor *cursor, double tick) {
    double tick_s = cursor->trajectory->tick_s;
    bool held = cursor->trajectory->ticks == TICKS_HELD;
    double leading = held && tick > 0 ? cursor_at(cursor, (tick - 0.5) * tick_s).acceleration : 0;
    Kinematics state = cursor_at(cursor, tick * tick_s);
    if (held) {
        state.acceleration = leading;
    } else {
        state.velocity += square(tick_s) / 12 * state.jerk;
        state.position += square(tick_s) / 6 * state.acceleration;
    }
    state.position += tick_s / 2 * state.velocity;
    return state;
}

static void put(const Setpoints *setpoints, size_t cycle, Kinematics state) {
    setpoints->position[cycle] = state.position;
    setpoints->velocity[cycle] = state.velocity;
    setpoints->acceleration[cycle] = state.acceleration;
    setpoints->jerk[cycle] = state.jerk;
}

static Kinematics blend(Kinematics a, Kinematics b, double share) {
    return (Kinematics){a.position + share * (b.position - a.position),
                        a.velocity + share * (b.velocity - a.velocity),
                        a.acceleration + share * (b.acceleration - a.acceleration),
                        a.jerk + share * (b.jerk - a.jerk)};
}

static void sample_ticks(Cursor cursor, const Setpoints *setpoints, size_t first, size_t end) {
    double ticks_per_cycle = setpoints->period_s / cursor.trajectory->tick_s;
    double tick = -1;
    Kinematics before = {0}, after = at_tick(&cursor, 0);
    for (size_t cycle = first; cycle < end; cycle++) {
        double ticks = (double)(cycle - first) * ticks_per_cycle;
        double passed = floor(ticks + TIME_SLACK);
        if (passed > tick) {
            before = passed == tick + 1 ? after : at_tick(&cursor, passed);
            after = at_tick(&cursor, passed + 1);
            tick = passed;
        }
        put(setpoints, cycle, blend(before, after, fmax(0, ticks - tick)));
    }
}

static void sample_plan(Cursor cursor, const Setpoints *setpoints, size_t first, size_t end) {
    for (size_t cycle = first; cycle < end; cycle++)
        put(setpoints, cycle, cursor_at(&cursor, (double)(cycle - first) * setpoints->period_s));
}

static void fill(double *signal, size_t first, size_t end, double value) {
    for (size_t cycle = first; cycle < end; cycle++)
        signal[cycle] = value;
}

static void fill_targets(const Trajectory *trajectory, size_t axis, const Setpoints *setpoints,
                         size_t first) {
    fill(setpoints->target, 0, first, trajectory->axes[axis].start);
    size_t cycle = first;
    for (size_t i = 0; i < trajectory->pieces.count; i++) {
        const Piece *piece = &trajectory->pieces.items[i];
        if (!piece->ends_move)
            continue;
        double cycles = whole_periods(piece->start_s + piece->duration_s, setpoints->period_s);
        size_t end = min_size(first + (size_t)cycles, setpoints->cycles);
        fill(setpoints->target, cycle, end,
             piece_at(trajectory, i, axis, piece->duration_s).position);
        cycle = end;
    }
    fill(setpoints->target, cycle, setpoints->cycles, trajectory_end(trajectory, axis));
}

bool setpoints_sample(Arena *arena, const Trajectory *trajectory, size_t axis, Sampling sampling,
                      Setpoints *setpoints, Error *error) {
    double period_s = sampling.period_s;
    if (!(period_s > 0))
        return FAIL(error, "the servo period must be above 0, not %g s", period_s);
    double before = whole_periods(sampling.before_s, period_s);
    double moving = whole_periods(setpoints_duration(trajectory), period_s);
    double cycles = before + moving + 1 + whole_periods(sampling.after_s, period_s);
    if (!(cycles <= SETPOINTS_MAX_CYCLES))
        return FAIL(error, "%s: %.6g s are %.3g cycles of %g s; the limit is %d cycles",
                    trajectory->name, cycles * period_s, cycles, period_s, SETPOINTS_MAX_CYCLES);

    *setpoints = setpoints_new(arena, (size_t)cycles, period_s);
    size_t first = (size_t)before, end = first + (size_t)moving;
    Cursor cursor = {.trajectory = trajectory, .axis = axis, .slack_s = TIME_SLACK * period_s};
    fill(setpoints->position, 0, first, trajectory->axes[axis].start);
    if (trajectory->ticks == TICKS_NONE)
        sample_plan(cursor, setpoints, first, end);
    else
        sample_ticks(cursor, setpoints, first, end);
    fill(setpoints->position, end, setpoints->cycles, trajectory_end(trajectory, axis));
    fill_targets(trajectory, axis, setpoints, first);
    return true;
}
