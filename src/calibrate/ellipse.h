// The figure that an analog encoder's two signals draw as its angle a goes round:
//
//   sine   = centre_sine   + amplitude sin(a)
//   cosine = centre_cosine + along cos(a) + across sin(a)
#pragma once

#include "engine/compensation/sincos.h"

typedef struct {
    double centre_sine, centre_cosine, amplitude, along, across;
} Ellipse;

typedef struct {
    size_t count;
    const double *sine, *cosine;
} Quadrature;

// The point of the ellipse nearest to a sample.
typedef struct {
    double sin_angle, cos_angle;
    double normal_sine, normal_cosine; // outward, of length 1
    double distance;                   // positive outside
} EllipseFoot;

EllipseFoot ellipse_foot(const Ellipse *ellipse, double sine, double cosine);
// The correction that turns it into a circle about 0, with offsets in the signals' unit.
SincosCorrection ellipse_correction(const Ellipse *ellipse);
// False for a figure too flat to come from two signals in quadrature.
bool ellipse_is_plausible(const Ellipse *ellipse);

typedef struct {
    Ellipse ellipse;
    double scatter; // the deviation of sound samples from it
    double std[SINCOS_TERMS];
} EllipseFit;

// Finds the ellipse among finite samples of which up to half are wild, however long the stage
// stood still. False when they draw no ring.
bool ellipse_search(Quadrature samples, EllipseFit *fit);
// Moves the ellipse to the least weighted sum of squared distances, and sets `std`. Samples several
// times `scatter` away get no weight; crowded angles get less. False when the fit is undetermined.
bool ellipse_refine(Quadrature samples, EllipseFit *fit);
