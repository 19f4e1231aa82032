// Plays the FIFO: gives each segment its speed profile and turns both into trajectory pieces.
// A speed factor k divides all times by k: speeds go with k, accelerations with k^2, jerk with k^3.
#include "engine/programs/agito_plan.h"

#include "base/numeric.h"
#include "base/portable_math.h"

// Quintics that stand for a pair of clothoids. Even, so that one ends where the curvature peaks.
enum { CLOTHOID_PIECES = 16 };

typedef struct {
    Trajectory *trajectory;
    unsigned axes;
    const double *count_size; // of each axis of the trajectory
    Place place;
} Player;

static size_t place_of(const Player *player, int axis) {
    return agito_axis_place(player->axes, axis);
}

// Takes the polynomials and the arc in counts.
static void add_piece(const Player *player, double duration_s, Quintic *curves, Arc *arc) {
    for (size_t i = 0; i < player->trajectory->axis_count; i++)
        curves[i] = quintic_scaled(&curves[i], player->count_size[i], 0);
    if (arc) {
        arc->radius[0] *= player->count_size[arc->cos_axis];
        arc->radius[1] *= player->count_size[arc->sin_axis];
    }
    trajectory_add(player->trajectory, player->place, duration_s, curves, arc);
}

// The polynomials of all axes along a line; for other curves, of rest at their start.
static void along(const Player *player, const AgitoCurve *curve, const Quintic *distance,
                  Quintic *curves) {
    for (int axis = 0; axis < AGITO_AXES; axis++)
        if (player->axes >> axis & 1)
            curves[place_of(player, axis)] =
                quintic_scaled(distance, curve->direction[axis], curve->from[axis]);
}

static void add_line(const Player *player, const AgitoCurve *line, const AgitoPhase *phase) {
    Quintic curves[AGITO_AXES];
    along(player, line, &phase->distance, curves);
    add_piece(player, phase->duration_s, curves, NULL);
}

// Where the two radii differ, the centre drifts by the difference, so the arc ends on its target.
static void add_arc(const Player *player, const AgitoCurve *curve, const AgitoPhase *phase) {
    double complex spoke = agito_in_plane(curve->from, curve->plane) - curve->centre;
    double complex last_spoke = agito_in_plane(curve->to, curve->plane) - curve->centre;
    double complex drift =
        last_spoke / magnitude(last_spoke) * agito_arc_mismatch(curve) / curve->length;
    Arc arc = {place_of(player, curve->plane[0]),
               place_of(player, curve->plane[1]),
               {magnitude(spoke), magnitude(spoke)},
               quintic_scaled(&phase->distance, curve->turn_rad / curve->length, carg(spoke))};
    Quintic curves[AGITO_AXES];
    along(player, curve, &phase->distance, curves);
    curves[arc.cos_axis] = quintic_scaled(&phase->distance, creal(drift), creal(curve->centre));
    curves[arc.sin_axis] = quintic_scaled(&phase->distance, cimag(drift), cimag(curve->centre));
    add_piece(player, phase->duration_s, curves, &arc);
}

// The motion of the plane's two axes from the start of a corner.
static void corner_motion(const AgitoCurve *corner, const AgitoPhase *phase, double time_s,
                          Kinematics motion[2]) {
    Kinematics path = quintic_kinematics(&phase->distance, time_s);
    AgitoPoint point = agito_corner_at(corner, path.position);
    double complex velocity = point.tangent * path.velocity;
    double complex acceleration =
        point.tangent * path.acceleration + point.bend * square(path.velocity);
    motion[0] = (Kinematics){creal(point.offset), creal(velocity), creal(acceleration), 0};
    motion[1] = (Kinematics){cimag(point.offset), cimag(velocity), cimag(acceleration), 0};
}

static void add_clothoids(const Player *player, const AgitoCurve *corner, const AgitoPhase *phase) {
    double step_s = phase->duration_s / CLOTHOID_PIECES;
    for (int piece = 0; piece < CLOTHOID_PIECES; piece++) {
        Kinematics start[2], end[2];
        corner_motion(corner, phase, piece * step_s, start);
        corner_motion(corner, phase, (piece + 1) * step_s, end);
        Quintic curves[AGITO_AXES];
        along(player, corner, &phase->distance, curves);
        for (int i = 0; i < 2; i++) {
            Quintic offset = quintic_through_accelerations(start[i], end[i], step_s);
            curves[place_of(player, corner->plane[i])] =
                quintic_scaled(&offset, 1, corner->from[corner->plane[i]]);
        }
        add_piece(player, step_s, curves, NULL);
    }
}

static void add_motion(const Player *player, const AgitoCurve *curve, const AgitoSpeed *speed) {
    for (const AgitoPhase *phase = speed->phases; phase < speed->phases + speed->count; phase++) {
        if (curve->shape == AGITO_STRAIGHT)
            add_line(player, curve, phase);
        else if (curve->shape == AGITO_ROUND)
            add_arc(player, curve, phase);
        else
            add_clothoids(player, curve, phase);
    }
}

static AgitoSpeed plan_speed(const AgitoController *controller, const AgitoSegment *segment,
                             AgitoTiming *timing) {
    double percents = controller->settings.percents;
    double k = segment->factor * (percents > 0 ? percents / 100 : 1);
    AgitoDynamics dynamics = {segment->dynamics.acceleration * k * k,
                              segment->dynamics.deceleration * k * k,
                              segment->dynamics.jerk * k * k * k};
    double speed = segment->speed * k, arrival = timing->arrival_speed;
    timing->wanted_end_speed = controller->step_mode ? 0 : segment->end_speed * k;
    if (segment->type == AGITO_CORNER && arrival > 0) // its speed is constant
        speed = timing->wanted_end_speed = arrival;
    return agito_speed_plan(segment->curve.length, arrival, speed, timing->wanted_end_speed,
                            &dynamics);
}

static AgitoTiming play(const AgitoController *controller, const Player *player,
                        const AgitoSegment *segment, double arrival) {
    Trajectory *trajectory = player->trajectory;
    AgitoTiming timing = {
        trajectory->duration_s, segment->wait_s, arrival, arrival, arrival, arrival, arrival};
    if (segment->wait_s > 0)
        trajectory_add_dwell(trajectory, player->place, segment->wait_s);
    if (segment->wait_s > 0 || (segment->type == AGITO_CORNER && segment->curve.length == 0))
        return timing;
    AgitoSpeed speed = plan_speed(controller, segment, &timing);
    add_motion(player, &segment->curve, &speed);
    if (speed.end_speed == 0)
        trajectory_end_move(trajectory);
    timing.duration_s = speed.duration_s;
    timing.start_speed = speed.start_speed;
    timing.top_speed = speed.top_speed;
    timing.end_speed = speed.end_speed;
    return timing;
}

const AgitoTiming *agito_run(const AgitoController *controller, Trajectory *trajectory) {
    const AgitoFifo *fifo = &controller->fifo;
    const double *sizes = controller->settings.count_size;
    Player player = {trajectory, controller->plan_axes, sizes, {0}};
    for (int axis = 0; axis < AGITO_AXES; axis++)
        if (player.axes >> axis & 1)
            trajectory->axes[place_of(&player, axis)].start =
                sizes[place_of(&player, axis)] * fifo->start[axis];

    AgitoTiming *timings = NEW(trajectory->arena, AgitoTiming, fifo->segments.count);
    for (size_t i = 0; i < fifo->segments.count; i++) {
        const AgitoSegment *segment = &fifo->segments.items[i];
        player.place = (Place){segment->id, segment->line};
        timings[i] = play(controller, &player, segment, i ? timings[i - 1].end_speed : 0);
    }

    for (int axis = 0; axis < AGITO_AXES; axis++) {
        if (!(player.axes >> axis & 1))
            continue;
        double size = sizes[place_of(&player, axis)];
        trajectory_shift(trajectory, place_of(&player, axis), -size * fifo->origin[axis]);
        AxisLimits *limits = &trajectory->axes[place_of(&player, axis)].limits;
        limits->low = fmax(limits->low, size * controller->reverse_limit[axis]);
        limits->high = fmin(limits->high, size * controller->forward_limit[axis]);
    }
    return timings;
}
