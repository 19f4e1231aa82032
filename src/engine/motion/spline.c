#include "engine/motion/spline.h"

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
// Uneven enough to tell the user about.
static const double NOTABLE_PACE_RATIO = 1.25;

// The length of the tangent: distance along the curve for a unit of its parameter.
static double pace_at(double u, void *context) {
    const PathSegment *segment = context;
    double squares = 0;
    for (size_t axis = 0; axis < PATH_AXES; axis++)
        squares += square(quintic_kinematics(&segment->cubic[axis], u).velocity);
    return sqrt(squares);
}

// The pace has a kink only where all axes turn back at once; the integral is split at every turn.
static double length_between(const PathSegment *segment, double from, double to) {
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
    return (Slope){length_between(context, 0, u), pace_at(u, context)};
}

static double parameter_at(const PathSegment *segment, double distance) {
    if (distance <= 0 || distance >= segment->length)
        return distance > 0;
    return solve_rising(length_to, (void *)segment, distance, 0, 1, distance / segment->length);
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
    double pace = pace_at(u, (void *)fit->segment), along = 0;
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
    double distance = from->distance + length_between(fit->segment, from->u, u);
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

void spline_add_stretch(Trajectory *trajectory, const PathSegment *segment, const Stretch *stretch,
                        double end_speed) {
    Fit fit = {trajectory, segment, stretch};
    // The stretch's own ends carry the rounding of the whole run's length, so it is measured anew.
    double first = parameter_at(segment, stretch->from), last = parameter_at(segment, stretch->to);
    Knot from = knot_at(&fit, first, stretch->from, stretch->start_speed);
    Knot to = knot_at(&fit, last, stretch->from + length_between(segment, first, last), end_speed);
    add_between(&fit, &from, &to);
}

// The segment from the second of four points to the third, with a tension of one half.
static PathSegment catmull_rom(const double *points, const double *origin, Place place) {
    PathSegment segment = {.kind = SEGMENT_CUBIC, .place = place};
    for (size_t axis = 0; axis < PATH_AXES; axis++) {
        double start = points[PATH_AXES + axis], before = points[axis] - start;
        double end = points[2 * PATH_AXES + axis] - start;
        double after = points[3 * PATH_AXES + axis] - start;
        segment.start[axis] = start - origin[axis];
        segment.cubic[axis] =
            quintic_through_velocities((Kinematics){.velocity = (end - before) / 2},
                                       (Kinematics){.position = end, .velocity = after / 2}, 1);
    }
    segment.length = length_between(&segment, 0, 1);
    return segment;
}

// The controller's speed is "almost constant" and depends on the spacing of the points, as it would
// if the parameter were stepped evenly through each segment.
static void note_spacing(Trajectory *trajectory, const Path *path) {
    enum { PROBES = 8 };
    double worst = 1;
    Place place = {0};
    for (size_t i = 0; i < path->segments.count; i++)
        for (int probe = 0; probe <= PROBES; probe++) {
            PathSegment *segment = &path->segments.items[i];
            double ratio = pace_at((double)probe / PROBES, segment) / segment->length;
            if (ratio > worst) {
                worst = ratio;
                place = segment->place;
            }
        }
    if (worst > NOTABLE_PACE_RATIO)
        findings_add(&trajectory->findings, SEVERITY_WARNING, "uneven-points",
                     "%s: the points are unevenly spaced. The plan keeps a constant speed; the "
                     "controller's only nearly does, and may be up to %.2f times as fast here.",
                     trajectory_where(trajectory, place), worst);
}

bool spline_plan(Trajectory *trajectory, const double *points, const size_t *lines, size_t count,
                 PathRun run, Error *error) {
    Path path = {0};
    const double *origin = points + PATH_AXES;
    for (size_t i = 0; i + 3 < count; i++)
        path_add(trajectory->arena, &path,
                 catmull_rom(points + i * PATH_AXES, origin, (Place){i + 1, lines[i + 2]}));
    for (size_t axis = 0; axis < PATH_AXES; axis++)
        path.end[axis] = points[(count - 2) * PATH_AXES + axis] - origin[axis];
    note_spacing(trajectory, &path);
    return path_plan(trajectory, &path, run, error);
}
