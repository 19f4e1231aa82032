#include "engine/motion/extent.h"

#include "base/numeric.h"
#include "base/solve.h"

// An arc is searched in steps of about this angle, far finer than its signals can turn.
static const double ARC_STEP_RAD = 0.1;
// Of a piece's time. A shorter stretch beside a standstill is rounding noise, and has no length.
static const double SLIVER_SHARE = 1e-7;
enum { ARC_LEAST_STEPS = 16, ARC_MOST_STEPS = 10000000, BISECTIONS = 32 };

// One axis over one piece.
typedef struct {
    const Trajectory *trajectory;
    size_t piece, axis;
} Track;

static double derivative_at(const Track *track, int order, double t) {
    Kinematics state = piece_judged_at(track->trajectory, track->piece, track->axis, t);
    const double values[] = {state.position, state.velocity, state.acceleration, state.jerk};
    return values[order];
}

static double sign_change(const Track *track, int order, double low, double high) {
    bool rising = derivative_at(track, order, high) > 0;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        if ((derivative_at(track, order, middle) > 0) == rising)
            high = middle;
        else
            low = middle;
    }
    return (low + high) / 2;
}

static size_t arc_steps(const Piece *piece) {
    double fastest = 0;
    for (int i = 0; i <= ARC_LEAST_STEPS; i++) {
        double t = piece->duration_s * i / ARC_LEAST_STEPS;
        fastest = fmax(fastest, fabs(quintic_kinematics(&piece->arc->angle_rad, t).velocity));
    }
    return ARC_LEAST_STEPS +
           (size_t)fmin(fastest * piece->duration_s / ARC_STEP_RAD, ARC_MOST_STEPS);
}

static void visit_arc_turns(const Track *track, int slope_order, TurnVisitor *visit,
                            void *context) {
    const Piece *piece = &track->trajectory->pieces.items[track->piece];
    size_t steps = arc_steps(piece);
    double step_s = piece->duration_s / (double)steps;
    bool was_rising = derivative_at(track, slope_order, 0) > 0;
    for (size_t i = 1; i <= steps; i++) {
        double t = (double)i * step_s;
        bool rising = derivative_at(track, slope_order, t) > 0;
        if (rising != was_rising)
            visit(context, sign_change(track, slope_order, t - step_s, t));
        was_rising = rising;
    }
}

void piece_turning_points(const Trajectory *trajectory, size_t piece, size_t axis,
                          Derivative signal, TurnVisitor *visit, void *context) {
    if (piece_turns(&trajectory->pieces.items[piece], axis)) {
        visit_arc_turns(&(Track){trajectory, piece, axis}, (int)signal + 1, visit, context);
        return;
    }
    Quintic slope = *piece_curve(trajectory, piece, axis);
    for (int order = 0; order <= (int)signal; order++)
        slope = quintic_derivative(&slope);
    double roots[QUINTIC_TERMS];
    size_t count = quintic_crossings(&slope, trajectory->pieces.items[piece].duration_s, roots);
    for (size_t i = 0; i < count; i++)
        visit(context, roots[i]);
}

static void widen(Range *range, Extreme seen) {
    if (seen.value < range->low.value)
        range->low = seen;
    if (seen.value > range->high.value)
        range->high = seen;
}

typedef struct {
    Track track;
    Derivative signal;
    Range range;
} RangeSearch;

static void widen_at(void *context, double t) {
    RangeSearch *search = context;
    const Track *track = &search->track;
    double start_s = track->trajectory->pieces.items[track->piece].start_s;
    widen(&search->range,
          (Extreme){derivative_at(track, (int)search->signal, t), start_s + t, track->piece});
}

Range piece_range(const Trajectory *trajectory, size_t piece, size_t axis, Derivative signal) {
    RangeSearch search = {
        {trajectory, piece, axis}, signal, {.low.value = INFINITY, .high.value = -INFINITY}};
    widen_at(&search, 0);
    piece_turning_points(trajectory, piece, axis, signal, widen_at, &search);
    widen_at(&search, trajectory->pieces.items[piece].duration_s);
    return search.range;
}

Extreme range_peak(Range range) {
    Extreme peak = -range.low.value > range.high.value ? range.low : range.high;
    peak.value = fabs(peak.value);
    return peak;
}

static void keep_larger(Extreme *peak, Extreme seen) {
    if (seen.value > peak->value)
        *peak = seen;
}

AxisExtent trajectory_extent(const Trajectory *trajectory, size_t axis) {
    Extreme start = {.value = trajectory->axes[axis].start};
    AxisExtent extent = {.position = {start, start}};
    Extreme leaving = {0}; // the velocity at the end of the piece before
    for (size_t i = 0; i < trajectory->pieces.count; i++) {
        const Piece *piece = &trajectory->pieces.items[i];
        Range travel = piece_range(trajectory, i, axis, OF_POSITION);
        widen(&extent.position, travel.low);
        widen(&extent.position, travel.high);
        keep_larger(&extent.velocity, range_peak(piece_range(trajectory, i, axis, OF_VELOCITY)));
        keep_larger(&extent.acceleration,
                    range_peak(piece_range(trajectory, i, axis, OF_ACCELERATION)));
        double step = piece_at(trajectory, i, axis, 0).velocity - leaving.value;
        keep_larger(&extent.velocity_step, (Extreme){fabs(step), piece->start_s, i});
        leaving = (Extreme){piece_at(trajectory, i, axis, piece->duration_s).velocity,
                            piece->start_s + piece->duration_s, i};
    }
    leaving.value = fabs(leaving.value);
    keep_larger(&extent.velocity_step, leaving);
    return extent;
}

static double speed_at(double t, void *context) {
    const Track *track = context;
    return piece_speed(track->trajectory, track->piece, t);
}

// The speed can have a kink only where every axis that moves turns back, so the turning points of
// any one of them split a piece into smooth stretches.
double piece_length(const Trajectory *trajectory, size_t piece, double t) {
    Track track = {trajectory, piece, 0};
    double edges[QUINTIC_TERMS + 1] = {0};
    size_t turns = 0;
    for (size_t axis = 0; axis < trajectory->axis_count && turns == 0; axis++) {
        Quintic velocity = quintic_derivative(piece_curve(trajectory, piece, axis));
        turns = quintic_crossings(&velocity, t, edges + 1);
    }
    edges[turns + 1] = t;
    double length = 0;
    for (size_t i = 0; i <= turns; i++)
        if (edges[i + 1] - edges[i] > SLIVER_SHARE * t)
            length += solve_integral(speed_at, &track, edges[i], edges[i + 1]);
    return length;
}

double trajectory_length(const Trajectory *trajectory) {
    double length = 0, reached[TRAJECTORY_MAX_AXES] = {0};
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        if (isnan(trajectory->axes[axis].to_path))
            return NAN;
        reached[axis] = trajectory->axes[axis].start;
    }
    for (size_t i = 0; i < trajectory->pieces.count; i++) {
        double duration_s = trajectory->pieces.items[i].duration_s, jump_squared = 0;
        for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
            jump_squared += square(trajectory->axes[axis].to_path *
                                   (piece_at(trajectory, i, axis, 0).position - reached[axis]));
            reached[axis] = piece_at(trajectory, i, axis, duration_s).position;
        }
        length += sqrt(jump_squared) + piece_length(trajectory, i, duration_s);
    }
    return length;
}
