#include "engine/motion/cubic.h"

#include "base/numeric.h"
#include "base/solve.h"

static const double ACCELERATION_TOLERANCE = 1e-5;
// Of speed^2 / the segment's length: on a straight stretch, errors are held against this much.
static const double LEAST_BEND = 0.01;
// Of the segment's length. A curve that needs shorter pieces has a cusp there; a chord bridges it.
static const double SHORTEST_SHARE = 1e-5;
// What the rounding of its ends does to a piece's acceleration, in length / duration^2.
static const double ROUNDING_NOISE = 1e-12;
// Off centre, so that a symmetry cannot hide a piece's error.
static const double SPLIT_SHARE = 0.45;

double cubic_pace(const PathSegment *segment, double u) {
    double squares = 0;
    for (size_t axis = 0; axis < PATH_AXES; axis++)
        squares += square(quintic_kinematics(&segment->cubic[axis], u).velocity);
    return sqrt(squares);
}

static double pace_at(double u, void *segment) {
    return cubic_pace(segment, u);
}

// The pace has a kink only where all axes turn back at once; the integral is split at every turn.
double cubic_length(const PathSegment *segment, double from, double to) {
    double length = 0;
    while (from < to) {
        double edge = to;
        for (size_t axis = 0; axis < PATH_AXES; axis++) {
            Quintic slope = quintic_derivative(&segment->cubic[axis]);
            double roots[QUINTIC_TERMS];
            for (size_t i = quintic_crossings(&slope, 1, roots); i-- > 0;)
                edge = roots[i] > from ? fmin(edge, roots[i]) : edge;
        }
        length += solve_integral(pace_at, (void *)segment, from, edge);
        from = edge;
    }
    return length;
}

static Slope length_to(double u, void *context) {
    return (Slope){cubic_length(context, 0, u), pace_at(u, context)};
}

static double parameter_at(const PathSegment *segment, double distance) {
    if (distance <= 0 || distance >= segment->length)
        return distance > 0;
    return solve_rising(length_to, (void *)segment, distance, 0, 1, distance / segment->length);
}

// The speed at a distance along the segment.
static double stretch_speed(const Stretch *stretch, double distance) {
    double gain = 2 * stretch->acceleration * (distance - stretch->from);
    return sqrt(fmax(0, square(stretch->start_speed) + gain));
}

// A place on the curve as it is passed.
typedef struct {
    double u, distance, speed;
    Kinematics axes[PATH_AXES];
} Knot;

typedef struct {
    Trajectory *trajectory;
    const PathSegment *segment;
    const Stretch *stretch;
} Fit;

// With the unit tangent t = S'/|S'|: v = speed t, a = (d speed/dt) t + speed^2 (S'' - (S''.t)
// t)/|S'|^2.
static Knot knot_at(const Fit *fit, double u, double distance, double speed) {
    Knot knot = {.u = u, .distance = distance, .speed = speed};
    double pace = cubic_pace(fit->segment, u), along = 0;
    for (size_t axis = 0; axis < PATH_AXES; axis++) {
        knot.axes[axis] = quintic_kinematics(&fit->segment->cubic[axis], u);
        along += knot.axes[axis].acceleration * knot.axes[axis].velocity / pace;
    }
    for (size_t axis = 0; axis < PATH_AXES; axis++) {
        Kinematics *state = &knot.axes[axis];
        double tangent = state->velocity / pace;
        double bend = (state->acceleration - along * tangent) / square(pace);
        state->velocity = speed * tangent;
        state->acceleration = fit->stretch->acceleration * tangent + square(speed) * bend;
    }
    return knot;
}

static double time_between(const Knot *from, const Knot *to) {
    return 2 * (to->distance - from->distance) / (from->speed + to->speed);
}

static void add_piece(const Fit *fit, Quintic *curves, double duration_s) {
    for (size_t axis = 0; axis < PATH_AXES; axis++)
        curves[axis].c[0] += fit->segment->start[axis];
    trajectory_add(fit->trajectory, fit->segment->place, duration_s, curves, NULL);
}

static void add_chord(const Fit *fit, const Knot *from, const Knot *to) {
    double length = to->distance - from->distance;
    if (!(length > 0))
        return;
    Quintic curves[PATH_AXES], distance = {{0, from->speed, fit->stretch->acceleration / 2}};
    for (size_t axis = 0; axis < PATH_AXES; axis++) {
        double start = from->axes[axis].position;
        curves[axis] = quintic_scaled(&distance, (to->axes[axis].position - start) / length, start);
    }
    add_piece(fit, curves, time_between(from, to));
}

// False too where a knot lies on a cusp and has no direction.
static bool passes(const Fit *fit, const Quintic *curves, const Knot *from, const Knot *inside,
                   double duration_s) {
    double length = fit->segment->length, t = time_between(from, inside);
    double missed = 0, size = 0;
    for (size_t axis = 0; axis < PATH_AXES; axis++) {
        double wanted = inside->axes[axis].acceleration;
        missed += fabs(quintic_kinematics(&curves[axis], t).acceleration - wanted);
        size += fabs(wanted);
    }
    return missed <= ACCELERATION_TOLERANCE * (size + LEAST_BEND * square(inside->speed) / length) +
                         ROUNDING_NOISE * length / square(duration_s);
}

static void add_between(const Fit *fit, const Knot *from, const Knot *to) {
    if (!(to->distance - from->distance > SHORTEST_SHARE * fit->segment->length) ||
        to->u - from->u < square(SHORTEST_SHARE) ||
        fit->trajectory->pieces.count > TRAJECTORY_MAX_PIECES) {
        add_chord(fit, from, to);
        return;
    }
    double u = from->u + SPLIT_SHARE * (to->u - from->u);
    double distance = from->distance + cubic_length(fit->segment, from->u, u);
    Knot inside = knot_at(fit, u, distance, stretch_speed(fit->stretch, distance));
    double duration_s = time_between(from, to);
    Quintic curves[PATH_AXES];
    for (size_t axis = 0; axis < PATH_AXES; axis++)
        curves[axis] = quintic_through_accelerations(from->axes[axis], to->axes[axis], duration_s);
    if (passes(fit, curves, from, &inside, duration_s)) {
        add_piece(fit, curves, duration_s);
    } else {
        add_between(fit, from, &inside);
        add_between(fit, &inside, to);
    }
}

void cubic_add_stretch(Trajectory *trajectory, const PathSegment *segment, const Stretch *stretch,
                       double end_speed) {
    Fit fit = {trajectory, segment, stretch};
    // The stretch's own ends carry the rounding of the whole run's length, so it is measured anew.
    double first = parameter_at(segment, stretch->from), last = parameter_at(segment, stretch->to);
    Knot from = knot_at(&fit, first, stretch->from, stretch->start_speed);
    Knot to = knot_at(&fit, last, stretch->from + cubic_length(segment, first, last), end_speed);
    add_between(&fit, &from, &to);
}
