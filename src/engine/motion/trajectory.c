#include "engine/motion/trajectory.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "base/text.h"

Trajectory *trajectory_new(Arena *arena, const char *name, const char *type) {
    Trajectory *trajectory = NEW(arena, Trajectory, 1);
    *trajectory = (Trajectory){.arena = arena, .name = name, .type = type, .findings.arena = arena};
    return trajectory;
}

TrajectoryAxis *trajectory_add_axis(Trajectory *trajectory, const char *name) {
    if (trajectory->axis_count == TRAJECTORY_MAX_AXES)
        return NULL;
    TrajectoryAxis *axis = &trajectory->axes[trajectory->axis_count++];
    *axis = (TrajectoryAxis){.name = name,
                             .stage = NEW(trajectory->arena, Stage, 1),
                             .limits = {-INFINITY, INFINITY, INFINITY, INFINITY},
                             .to_path = 1};
    axis->stage->arena = trajectory->arena;
    return axis;
}

void trajectory_add_fact(Trajectory *trajectory, TrajectoryFact fact) {
    LIST_PUSH(trajectory->arena, &trajectory->facts, fact);
}

void trajectory_add(Trajectory *trajectory, Place place, double duration_s, const Quintic *curves,
                    const Arc *arc) {
    if (duration_s <= 0)
        return;
    Arena *arena = trajectory->arena;
    Piece piece = {.start_s = trajectory->duration_s,
                   .duration_s = duration_s,
                   .place = place,
                   .arc = arc ? arena_copy(arena, arc, 1, sizeof *arc) : NULL};
    LIST_PUSH(arena, &trajectory->pieces, piece);
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        LIST_PUSH(arena, &trajectory->curves, curves[axis]);
    trajectory->duration_s += duration_s;
}

void trajectory_add_line(Trajectory *trajectory, Place place, double duration_s,
                         const double *origin, const double *direction, const Quintic *distance) {
    Quintic curves[TRAJECTORY_MAX_AXES];
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        curves[axis] = quintic_scaled(distance, direction[axis], origin[axis]);
    trajectory_add(trajectory, place, duration_s, curves, NULL);
}

void trajectory_add_dwell(Trajectory *trajectory, Place place, double duration_s) {
    Quintic curves[TRAJECTORY_MAX_AXES];
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        curves[axis] = (Quintic){{trajectory_end(trajectory, axis)}};
    trajectory_add(trajectory, place, duration_s, curves, NULL);
    trajectory_end_move(trajectory);
}

void trajectory_end_move(Trajectory *trajectory) {
    if (trajectory->pieces.count > 0)
        trajectory->pieces.items[trajectory->pieces.count - 1].ends_move = true;
}

void trajectory_shift(Trajectory *trajectory, size_t axis, double distance) {
    trajectory->axes[axis].start += distance;
    for (size_t i = axis; i < trajectory->curves.count; i += trajectory->axis_count)
        trajectory->curves.items[i].c[0] += distance;
}

const Quintic *piece_curve(const Trajectory *trajectory, size_t piece, size_t axis) {
    return &trajectory->curves.items[piece * trajectory->axis_count + axis];
}

bool piece_turns(const Piece *piece, size_t axis) {
    return piece->arc && (axis == piece->arc->cos_axis || axis == piece->arc->sin_axis);
}

Kinematics piece_at(const Trajectory *trajectory, size_t piece, size_t axis, double t) {
    Kinematics state = quintic_kinematics(piece_curve(trajectory, piece, axis), t);
    if (!piece_turns(&trajectory->pieces.items[piece], axis))
        return state;

    // The derivatives of r exp(i angle): `along` is this axis's part of it, `across` of i times it.
    const Arc *arc = trajectory->pieces.items[piece].arc;
    Kinematics angle = quintic_kinematics(&arc->angle_rad, t);
    double complex spoke = arc->radius[axis != arc->cos_axis] * portable_phasor(angle.position);
    double along = axis == arc->cos_axis ? creal(spoke) : cimag(spoke);
    double across = axis == arc->cos_axis ? -cimag(spoke) : creal(spoke);
    double rate = angle.velocity;
    state.position += along;
    state.velocity += across * rate;
    state.acceleration += across * angle.acceleration - along * square(rate);
    state.jerk +=
        across * (angle.jerk - rate * square(rate)) - 3 * along * rate * angle.acceleration;
    return state;
}

static double frame_velocity(const Trajectory *trajectory, size_t frame, size_t axis) {
    const Piece *pieces = trajectory->pieces.items;
    double before =
        frame > 0 ? piece_at(trajectory, frame - 1, axis, pieces[frame - 1].duration_s).position
                  : trajectory->axes[axis].start;
    double duration_s = pieces[frame].duration_s;
    return (piece_at(trajectory, frame, axis, duration_s).position - before) / duration_s;
}

Kinematics piece_judged_at(const Trajectory *trajectory, size_t piece, size_t axis, double t) {
    Kinematics state = piece_at(trajectory, piece, axis, t);
    if (!trajectory->framed)
        return state;
    double velocity = frame_velocity(trajectory, piece, axis);
    double gain = piece > 0 ? velocity - frame_velocity(trajectory, piece - 1, axis) : 0;
    return (Kinematics){state.position, velocity, gain / trajectory->pieces.items[piece].duration_s,
                        0};
}

double piece_speed(const Trajectory *trajectory, size_t piece, double t) {
    double squares = 0;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        squares +=
            square(trajectory->axes[axis].to_path * piece_at(trajectory, piece, axis, t).velocity);
    return sqrt(squares);
}

size_t trajectory_piece_at(const Trajectory *trajectory, double time_s) {
    size_t low = 0, high = trajectory->pieces.count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (trajectory->pieces.items[middle].start_s <= time_s)
            low = middle;
        else
            high = middle;
    }
    return low;
}

Kinematics trajectory_at(const Trajectory *trajectory, size_t axis, double time_s) {
    if (time_s < 0)
        return (Kinematics){.position = trajectory->axes[axis].start};
    if (time_s >= trajectory->duration_s)
        return (Kinematics){.position = trajectory_end(trajectory, axis)};
    size_t piece = trajectory_piece_at(trajectory, time_s);
    return piece_at(trajectory, piece, axis, time_s - trajectory->pieces.items[piece].start_s);
}

double trajectory_end(const Trajectory *trajectory, size_t axis) {
    if (trajectory->pieces.count == 0)
        return trajectory->axes[axis].start;
    size_t last = trajectory->pieces.count - 1;
    return piece_at(trajectory, last, axis, trajectory->pieces.items[last].duration_s).position;
}

Kinematics trajectory_output_at(const TrajectoryOutput *output, double time_s) {
    const OutputPoint *points = output->points.items;
    size_t passed = 0, high = output->points.count;
    while (passed < high) {
        size_t middle = (passed + high) / 2;
        if (points[middle].time_s <= time_s)
            passed = middle + 1;
        else
            high = middle;
    }
    OutputPoint before = passed > 0 ? points[passed - 1] : (OutputPoint){0};
    if (output->digital || passed == output->points.count || time_s <= 0)
        return (Kinematics){.position = before.value};
    OutputPoint after = points[passed];
    Quintic cubic =
        quintic_through_velocities((Kinematics){.position = before.value, .velocity = before.rate},
                                   (Kinematics){.position = after.value, .velocity = after.rate},
                                   after.time_s - before.time_s);
    return quintic_kinematics(&cubic, time_s - before.time_s);
}

const char *trajectory_where(const Trajectory *trajectory, Place place) {
    Text where = {.arena = trajectory->arena};
    text_printf(&where, "%s", trajectory->name);
    if (place.line > 0)
        text_printf(&where, ":%zu", place.line);
    if (place.element > 0)
        text_printf(&where, ": element %zu", place.element);
    return text_string(&where);
}
