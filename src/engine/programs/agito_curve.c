// Geometry of a CNC path. The continuous-acceleration corner is two mirrored clothoids: curvature
// rises evenly from 0 to 2 turn / length in the middle, and falls again.
#include "engine/programs/agito_curve.h"

#include "base/numeric.h"
#include "base/portable_math.h"

#include <string.h>

enum {
    FRESNEL_TERMS = 24, // the last is under 1e-19 at a quarter turn
    BEND_SAMPLES = 8,
    BEND_REFINEMENTS = 8,
};

// Counts by which a corner may overrun its line through rounding.
static const double FIT_SLACK = 1e-6;

double complex agito_in_plane(const double *point, const int plane[2]) {
    return complex_of(point[plane[0]], point[plane[1]]);
}

static AgitoCurve curve_between(AgitoShape shape, const double *from, const double *to) {
    AgitoCurve curve = {.shape = shape};
    memcpy(curve.from, from, sizeof curve.from);
    memcpy(curve.to, to, sizeof curve.to);
    return curve;
}

AgitoCurve agito_line(const double *from, const double *to) {
    AgitoCurve line = curve_between(AGITO_STRAIGHT, from, to);
    double squares = 0;
    for (int axis = 0; axis < AGITO_AXES; axis++)
        squares += square(to[axis] - from[axis]);
    line.length = sqrt(squares);
    for (int axis = 0; axis < AGITO_AXES && squares > 0; axis++)
        line.direction[axis] = (to[axis] - from[axis]) / line.length;
    return line;
}

double agito_arc_radius(const AgitoCurve *arc) {
    return magnitude(agito_in_plane(arc->from, arc->plane) - arc->centre);
}

double agito_arc_mismatch(const AgitoCurve *arc) {
    return magnitude(agito_in_plane(arc->to, arc->plane) - arc->centre) - agito_arc_radius(arc);
}

AgitoCurve agito_arc(const double *from, const double *to, const int plane[2],
                     double complex centre, bool clockwise, double circles) {
    AgitoCurve arc = curve_between(AGITO_ROUND, from, to);
    memcpy(arc.plane, plane, sizeof arc.plane);
    arc.centre = centre;
    double sense = clockwise ? -1 : 1;
    double turn = sense * carg((agito_in_plane(to, plane) - centre) *
                               conj(agito_in_plane(from, plane) - centre));
    turn += TWO_PI * (circles + (turn <= 0));
    arc.turn_rad = sense * turn;
    arc.length = turn * agito_arc_radius(&arc);
    return arc;
}

// The integral of exp(i angle u^2) for u from 0 to 1, by its power series.
static double complex fresnel(double angle) {
    double complex sum = 0, term = 1;
    for (int n = 0; n < FRESNEL_TERMS; n++) {
        sum += term / (2.0 * n + 1);
        term *= complex_of(0, angle / (n + 1));
    }
    return sum;
}

double agito_turn_between(const AgitoCurve *before, const AgitoCurve *after, const int plane[2]) {
    return carg(agito_in_plane(after->direction, plane) *
                conj(agito_in_plane(before->direction, plane)));
}

bool agito_corner_insert(AgitoCurve *before, AgitoCurve *after, AgitoCurve *corner,
                         double *deviation) {
    // The middle of a left turn that starts at 0 along the real axis lies on the bisector.
    double half = fabs(corner->turn_rad) / 2;
    double complex middle = corner->shape == AGITO_ROUND
                                ? complex_of(sin(half), 2 * square(sin(half / 2))) / half
                                : fresnel(half);
    middle *= corner->length / 2;
    double cut = creal(middle) + cimag(middle) * tan(half);
    if (cut > fmin(before->length, after->length) + FIT_SLACK)
        return false;
    *deviation = cimag(middle) / cos(half);

    for (int axis = 0; axis < AGITO_AXES; axis++) {
        corner->from[axis] = before->to[axis] -= cut * before->direction[axis];
        corner->to[axis] = after->from[axis] += cut * after->direction[axis];
    }
    before->length = before->length - cut > FIT_SLACK ? before->length - cut : 0;
    after->length = after->length - cut > FIT_SLACK ? after->length - cut : 0;
    corner->cut = cut;
    corner->heading = agito_in_plane(before->direction, corner->plane);
    corner->centre = agito_in_plane(corner->from, corner->plane) +
                     corner->heading * complex_of(0, corner->length / corner->turn_rad);
    return true;
}

AgitoPoint agito_corner_at(const AgitoCurve *corner, double distance) {
    double mean_curvature = corner->turn_rad / corner->length;
    if (corner->shape == AGITO_ROUND) {
        double complex tangent = corner->heading * portable_phasor(mean_curvature * distance);
        double complex across = complex_of(0, mean_curvature);
        return (AgitoPoint){complex_divide(tangent - corner->heading, across), tangent,
                            tangent * across};
    }
    // Each half is taken from its own end, where it is straight.
    bool first = distance < corner->length / 2;
    double complex heading = corner->heading * (first ? 1 : portable_phasor(corner->turn_rad));
    double complex end = first ? 0 : corner->cut * (corner->heading + heading);
    double s = first ? distance : distance - corner->length;
    double curvature = 4 * mean_curvature * fabs(s) / corner->length, angle = curvature * s / 2;
    double complex tangent = heading * portable_phasor(angle);
    return (AgitoPoint){end + heading * s * fresnel(angle), tangent,
                        tangent * complex_of(0, curvature)};
}

// Samples the stretch and narrows it to the neighbours of the largest sample, again and again.
static double peak_bend(const AgitoCurve *corner, double complex axis, double from, double to) {
    double peak = 0, where = from;
    for (int round = 0; round < BEND_REFINEMENTS; round++) {
        double step = (to - from) / BEND_SAMPLES;
        for (int i = 0; i <= BEND_SAMPLES; i++) {
            double bend = fabs(creal(agito_corner_at(corner, from + i * step).bend * conj(axis)));
            if (bend > peak) {
                peak = bend;
                where = from + i * step;
            }
        }
        from = fmax(from, where - step);
        to = fmin(to, where + step);
    }
    return peak;
}

void agito_corner_peak_bend(const AgitoCurve *corner, double peak[2]) {
    double middle = corner->length / 2;
    for (int i = 0; i < 2; i++) {
        double complex axis = complex_of(1 - i, i);
        peak[i] = fmax(peak_bend(corner, axis, 0, middle),
                       peak_bend(corner, axis, middle, corner->length));
    }
}
