#include "engine/motion/path.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "engine/motion/cubic.h"
#include "engine/motion/extent.h"
#include "engine/motion/profile.h"

// Where neither an option nor a limit gives them.
static const double ASSUMED_VELOCITY = 10, ASSUMED_ACCELERATION = 100;
// Of the path's speed: a smaller step in an axis's velocity matters only against a limit.
static const double NOTABLE_STEP_SHARE = 0.01;
// Of the whole run's length: a shorter stretch is the rounding of a ramp's end.
static const double SLIVER_SHARE = 1e-14;

// The trapezoid over the whole length.
typedef struct {
    double length, ramp_length, velocity, acceleration;
} Speeds;

void path_add(Arena *arena, Path *path, PathSegment segment) {
    if (segment.length == 0)
        return;
    LIST_PUSH(arena, &path->segments, segment);
    path->length += segment.length;
}

static double speed_at(const Speeds *speeds, double distance) {
    double to_rest = fmax(0, fmin(distance, speeds->length - distance));
    return to_rest >= speeds->ramp_length ? speeds->velocity
                                          : sqrt(2 * speeds->acceleration * to_rest);
}

static void add_line_or_arc(Trajectory *trajectory, const PathSegment *segment,
                            const Stretch *stretch, double duration_s) {
    Quintic distance = {{stretch->from, stretch->start_speed, stretch->acceleration / 2}};
    if (segment->kind == SEGMENT_LINE) {
        trajectory_add_line(trajectory, segment->place, duration_s, segment->start,
                            segment->direction, &distance);
        return;
    }
    double complex spoke = segment->radius * portable_phasor(segment->spoke_rad);
    Quintic centre[PATH_AXES] = {{{segment->start[0] - creal(spoke)}},
                                 {{segment->start[1] - cimag(spoke)}}};
    Arc arc = {0,
               1,
               {segment->radius, segment->radius},
               quintic_scaled(&distance, segment->turn / segment->radius, segment->spoke_rad)};
    trajectory_add(trajectory, segment->place, duration_s, centre, &arc);
}

// `before` is the length of the run up to the segment.
static void add_segment(Trajectory *trajectory, const PathSegment *segment, const Speeds *speeds,
                        double before) {
    const double edges[] = {0, speeds->ramp_length, speeds->length - speeds->ramp_length,
                            speeds->length};
    const double accelerations[] = {speeds->acceleration, 0, -speeds->acceleration};
    for (size_t phase = 0; phase < COUNT_OF(accelerations); phase++) {
        double from = fmax(before, edges[phase]);
        double to = fmin(before + segment->length, edges[phase + 1]);
        if (to - from <= SLIVER_SHARE * speeds->length)
            continue;
        Stretch stretch = {from - before, to - before, speed_at(speeds, from),
                           accelerations[phase]};
        double end_speed = speed_at(speeds, to);
        if (segment->kind == SEGMENT_CUBIC)
            cubic_add_stretch(trajectory, segment, &stretch, end_speed);
        else
            add_line_or_arc(trajectory, segment, &stretch,
                            2 * (to - from) / (stretch.start_speed + end_speed));
    }
}

static bool add_runs(Trajectory *trajectory, const Path *path, PathRun run, Error *error) {
    // Summed in the order of the walk below, so that the last ramp ends exactly with it.
    Speeds speeds = {.acceleration = run.acceleration};
    size_t count = path->segments.count * run.executions;
    for (size_t i = 0; i < count; i++)
        speeds.length += path->segments.items[i % path->segments.count].length;
    speeds.velocity = fmin(run.velocity, sqrt(run.acceleration * speeds.length));
    speeds.ramp_length = fmin(square(speeds.velocity) / (2 * run.acceleration), speeds.length / 2);

    double before = 0;
    for (size_t i = 0; i < count; i++) {
        PathSegment segment = path->segments.items[i % path->segments.count];
        size_t runs_done = i / path->segments.count;
        for (size_t axis = 0; axis < PATH_AXES; axis++)
            segment.start[axis] += (double)runs_done * path->end[axis];
        add_segment(trajectory, &segment, &speeds, before);
        before += segment.length;
        if (trajectory->pieces.count > TRAJECTORY_MAX_PIECES)
            return FAIL(error, "%s: the path takes more than the limit of %d pieces",
                        trajectory->name, TRAJECTORY_MAX_PIECES);
    }
    return true;
}

// At a speed of 1, an axis's velocity is its share of the tangent and its acceleration its share
// of the curvature.
static bool add_fastest(Trajectory *trajectory, const Path *path, Error *error) {
    Arena scratch = {0};
    Trajectory *unit = trajectory_new(&scratch, trajectory->name, trajectory->type);
    for (size_t axis = 0; axis < trajectory->axis_count; axis++)
        trajectory_add_axis(unit, "");
    bool planned = add_runs(unit, path, (PathRun){1, INFINITY, 1, false}, error);
    double velocity = INFINITY, acceleration = INFINITY, in_curves = INFINITY;
    for (size_t axis = 0; planned && axis < trajectory->axis_count; axis++) {
        const AxisLimits *limits = &trajectory->axes[axis].limits;
        if (isinf(limits->velocity) && isinf(limits->acceleration))
            continue;
        AxisExtent extent = trajectory_extent(unit, axis);
        velocity = fmin(velocity, limits->velocity / extent.velocity.value);
        acceleration = fmin(acceleration, limits->acceleration / extent.velocity.value);
        in_curves = fmin(in_curves, sqrt(limits->acceleration / extent.acceleration.value));
    }
    arena_free(&scratch);

    const TrajectoryFact facts[] = {
        {"path.fastest_velocity", "Fastest steady velocity, curves included", "units/s",
         .number = fmin(velocity, in_curves)},
        {"path.max_velocity", "Fastest by the velocity limits alone", "units/s",
         .number = velocity},
        {"path.max_acceleration", "Highest path acceleration", "units/s^2", .number = acceleration},
    };
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        trajectory_add_fact(trajectory, facts[i]);
    return planned;
}

static double choose(Trajectory *trajectory, const char *option, double given, double least_limit,
                     double assumed) {
    if (given > 0)
        return given;
    if (isfinite(least_limit))
        return least_limit;
    findings_add(&trajectory->findings, SEVERITY_WARNING, "speed-assumed",
                 "The file does not say how fast it is run, so the %s was taken as %g. Travel and "
                 "length hold; for times and peaks give --%s or --config.",
                 option, assumed, option);
    return assumed;
}

static double slow_for_arcs(Trajectory *trajectory, const Path *path, PathRun run) {
    double radius = INFINITY;
    for (size_t i = 0; i < path->segments.count; i++)
        if (path->segments.items[i].kind == SEGMENT_ARC)
            radius = fmin(radius, path->segments.items[i].radius);
    double allowed = sqrt(run.acceleration * radius);
    if (allowed < run.velocity)
        findings_add(&trajectory->findings, SEVERITY_NOTE, "velocity-reduced",
                     "As in the controller's conversion to PT, the velocity is %.7g and not %.7g, "
                     "so that the arc of radius %.7g keeps to an acceleration of %.7g.",
                     allowed, run.velocity, radius, run.acceleration);
    return fmin(allowed, run.velocity);
}

static PathRun complete(Trajectory *trajectory, const Path *path, PathRun run) {
    double velocity = INFINITY, acceleration = INFINITY;
    for (size_t axis = 0; axis < trajectory->axis_count; axis++) {
        velocity = fmin(velocity, trajectory->axes[axis].limits.velocity);
        acceleration = fmin(acceleration, trajectory->axes[axis].limits.acceleration);
    }
    run.velocity = choose(trajectory, "velocity", run.velocity, velocity, ASSUMED_VELOCITY);
    run.acceleration =
        choose(trajectory, "acceleration", run.acceleration, acceleration, ASSUMED_ACCELERATION);
    if (run.slow_for_arcs)
        run.velocity = slow_for_arcs(trajectory, path, run);
    trajectory_add_fact(trajectory, (TrajectoryFact){"path.velocity", "Path velocity", "units/s",
                                                     .number = run.velocity});
    trajectory_add_fact(trajectory, (TrajectoryFact){"path.acceleration", "Path acceleration",
                                                     "units/s^2", .number = run.acceleration});
    return run;
}

// The file allows the corners of a line-arc path; nothing allows a spline to double back.
static void check_steps(Trajectory *trajectory, const Path *path, double velocity, double tick_s) {
    bool spline = path->segments.items[0].kind == SEGMENT_CUBIC;
    for (size_t i = 0; i < trajectory->axis_count; i++) {
        const TrajectoryAxis *axis = &trajectory->axes[i];
        Extreme step = trajectory_extent(trajectory, i).velocity_step;
        bool too_hard = step.value / tick_s > axis->limits.acceleration;
        if (!too_hard && !(step.value > NOTABLE_STEP_SHARE * velocity))
            continue;
        findings_add(&trajectory->findings, spline && too_hard ? SEVERITY_ERROR : SEVERITY_WARNING,
                     "velocity-step",
                     "%s: the path %s, and the velocity of %s steps by %.4g. Within one tick of "
                     "the profiler that is an acceleration of %.4g%s, which the peaks leave out.",
                     trajectory_where(trajectory, trajectory->pieces.items[step.piece].place),
                     spline ? "doubles back" : "has a corner", axis->name, step.value,
                     step.value / tick_s, too_hard ? ", above its MaximumAcceleration" : "");
    }
}

bool path_plan(Trajectory *trajectory, const Path *path, PathRun run, Error *error) {
    if (path->segments.count == 0)
        return FAIL(error, "%s: the path has no length", trajectory->name);
    if (!isfinite(square(path->length)))
        return FAIL(error, "%s: its numbers are too large to plan with", trajectory->name);
    if (path->segments.count > TRAJECTORY_MAX_PIECES / run.executions)
        return FAIL(error, "%s: more than the limit of %d elements", trajectory->name,
                    TRAJECTORY_MAX_PIECES);
    double tick_s = 0;
    trajectory->geometric = true;
    run = complete(trajectory, path, run);
    if (!profiler_tick(trajectory->axes[0].stage, &tick_s, error) ||
        !add_runs(trajectory, path, run, error) || !add_fastest(trajectory, path, error))
        return false;
    check_steps(trajectory, path, run.velocity, tick_s);
    return true;
}
