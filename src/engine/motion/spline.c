#include "engine/motion/spline.h"

#include "engine/motion/cubic.h"

// Uneven enough to tell the user about.
static const double NOTABLE_PACE_RATIO = 1.25;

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
    segment.length = cubic_length(&segment, 0, 1);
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
            double ratio = cubic_pace(segment, (double)probe / PROBES) / segment->length;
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
