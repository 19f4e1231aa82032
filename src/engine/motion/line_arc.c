#include "engine/motion/line_arc.h"

#include "base/numeric.h"
#include "base/portable_math.h"

#include <string.h>

static const double DEGREE = PI / 180;
static const double MOST_TURNS = 1e5;
static const double ANGLE_SLACK_DEG = 1e-9;
// Of the path so far: a shorter line is the rounding of the arcs before it, and has no direction.
static const double POINT_SHARE = 1e-12;
enum { CORNERS_NAMED = 5 };

typedef struct {
    Trajectory *trajectory;
    const LineArc *shape;
    Path path;
    double heading_deg, first_heading_deg;
    size_t sharp_corners;
} Pen;

static void check_corner(Pen *pen, Place place, double heading_deg, const char *before) {
    double corner_deg = fabs(remainder(heading_deg - pen->heading_deg, 360));
    if (corner_deg > pen->shape->discontinuity_deg + ANGLE_SLACK_DEG &&
        ++pen->sharp_corners <= CORNERS_NAMED)
        findings_add(&pen->trajectory->findings, SEVERITY_ERROR, "discontinuity-angle",
                     "%s: it leaves %s at an angle of %.6g degrees, above the file's "
                     "DiscontinuityAngle of %g.",
                     trajectory_where(pen->trajectory, place), before, corner_deg,
                     pen->shape->discontinuity_deg);
}

static void draw(Pen *pen, PathSegment segment, double heading_deg, double x, double y) {
    if (pen->path.segments.count == 0)
        pen->first_heading_deg = heading_deg;
    else
        check_corner(pen, segment.place, heading_deg, "the element before it");
    memcpy(segment.start, pen->path.end, sizeof segment.start);
    path_add(pen->trajectory->arena, &pen->path, segment);
    pen->heading_deg = heading_deg;
    pen->path.end[0] = x;
    pen->path.end[1] = y;
}

static void draw_line(Pen *pen, Place place, double x, double y) {
    double across = x - pen->path.end[0], up = y - pen->path.end[1];
    double length = sqrt(square(across) + square(up));
    if (length <= POINT_SHARE * pen->path.length)
        return;
    PathSegment line = {SEGMENT_LINE, place, length, .direction = {across / length, up / length}};
    draw(pen, line, atan2(up, across) / DEGREE, x, y);
}

static void draw_arc(Pen *pen, Place place, double radius, double sweep_deg) {
    double turn = sign_of(sweep_deg), spoke_deg = pen->heading_deg - 90 * turn;
    PathSegment arc = {SEGMENT_ARC,
                       place,
                       radius * fabs(sweep_deg) * DEGREE,
                       .radius = radius,
                       .spoke_rad = spoke_deg * DEGREE,
                       .turn = turn};
    double complex chord =
        radius * (portable_phasor(remainder(spoke_deg + sweep_deg, 360) * DEGREE) -
                  portable_phasor(remainder(spoke_deg, 360) * DEGREE));
    draw(pen, arc, pen->heading_deg, pen->path.end[0] + creal(chord),
         pen->path.end[1] + cimag(chord));
    pen->heading_deg = remainder(pen->heading_deg + sweep_deg, 360);
}

bool line_arc_plan(Trajectory *trajectory, const LineArc *shape, PathRun run, Error *error) {
    Pen pen = {trajectory, shape, .heading_deg = remainder(shape->first_tangent_deg, 360)};
    double turns = 0;
    for (size_t i = 0; i < shape->elements.count; i++) {
        const LineArcElement *element = &shape->elements.items[i];
        Place place = {i + 1, element->line};
        if (!element->is_arc) {
            draw_line(&pen, place, element->first, element->second);
            continue;
        }
        if (!(element->first > 0) || element->second == 0)
            return FAIL(error,
                        "%s: an arc needs a radius above 0 and a sweep, negative to turn "
                        "clockwise; this one has %g and %g",
                        trajectory_where(trajectory, place), element->first, element->second);
        turns += fabs(element->second) / 360 * (double)run.executions;
        if (turns > MOST_TURNS)
            return FAIL(error, "%s: the arcs make more than the limit of %g turns",
                        trajectory_where(trajectory, place), MOST_TURNS);
        draw_arc(&pen, place, element->first, element->second);
    }
    if (run.executions > 1 && pen.path.segments.count > 0)
        check_corner(&pen, pen.path.segments.items[0].place, pen.first_heading_deg,
                     "the execution before it");
    if (pen.sharp_corners > CORNERS_NAMED)
        findings_add(&trajectory->findings, SEVERITY_ERROR, "discontinuity-angle",
                     "%s: in all, %zu corners are sharper than the file allows.", trajectory->name,
                     pen.sharp_corners);
    return path_plan(trajectory, &pen.path, run, error);
}
