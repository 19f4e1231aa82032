// The shapes that a CNC path is made of, as functions of the distance along them: lines, arcs, and
// the two automatic corners.
#pragma once

#include "engine/programs/agito_program.h"

#include <complex.h>

typedef enum { AGITO_STRAIGHT, AGITO_ROUND, AGITO_CLOTHOIDS } AgitoShape;

// A point of the plane of two axes is a complex number: the first axis is its real part.
typedef struct {
    AgitoShape shape;
    double length;
    double from[AGITO_AXES], to[AGITO_AXES];
    double direction[AGITO_AXES]; // of a line, of length 1; all 0 when it has none
    int plane[2];                 // the axes of the other shapes
    double turn_rad;              // positive from the first axis towards the second
    double complex centre;        // of an arc
    double complex heading;       // at the start of a corner
    double cut;                   // what a corner takes from each of its lines
} AgitoCurve;

double complex agito_in_plane(const double *point, const int plane[2]);

AgitoCurve agito_line(const double *from, const double *to);
// An arc that ends where it starts is a whole circle; `circles` more are added. It keeps
// the radius of its start, so it may miss its end by agito_arc_mismatch.
AgitoCurve agito_arc(const double *from, const double *to, const int plane[2],
                     double complex centre, bool clockwise, double circles);
// How much farther the end of an arc lies from its centre than the start.
double agito_arc_mismatch(const AgitoCurve *arc);
double agito_arc_radius(const AgitoCurve *arc);

// The change of direction from one line to the next, from -pi to pi.
double agito_turn_between(const AgitoCurve *before, const AgitoCurve *after, const int plane[2]);
// The corner of a shape and a length between two lines, which it shortens to meet it. False, with
// nothing changed, when a line is too short. `deviation` is how far it passes from their junction.
bool agito_corner_insert(AgitoCurve *before, AgitoCurve *after, AgitoCurve *corner,
                         double *deviation);

// The way from the start of a corner to a point on it, and its two derivatives by the distance.
typedef struct {
    double complex offset, tangent, bend;
} AgitoPoint;

AgitoPoint agito_corner_at(const AgitoCurve *corner, double distance);
// The largest second derivative of each axis of the plane: its peak acceleration at unit speed.
void agito_corner_peak_bend(const AgitoCurve *corner, double peak[2]);
