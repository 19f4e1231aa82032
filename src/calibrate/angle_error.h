// Interpolation error: the angle that the signals give less the true one, in radians of the
// signal period, of which 2 pi make one pitch of the scale.
#pragma once

#include "calibrate/ellipse.h"

enum { ANGLE_HARMONICS = 8, ANGLE_STEPS = 720 };

typedef struct {
    bool known;
    double curve[ANGLE_STEPS]; // over one period, about its mean
    double peak_to_peak, rms;
    double harmonic[ANGLE_HARMONICS]; // amplitudes at 1, 2, ... cycles a period
} AngleError;

// Fills in the rest from `curve`.
void angle_error_summarise(AngleError *error);
// The error of signals that follow the ellipse, plus `other` where that is known.
AngleError angle_error_of_ellipse(const Ellipse *ellipse, const AngleError *other);
// What no ellipse can remove, judged by the ripple of the radius at 3 cycles a period and more: a
// harmonic of the signals moves radius and angle by the same amount. Needs the whole period.
AngleError angle_error_of_distortion(Quadrature sound, const Ellipse *ellipse);

// The row of a harmonic regression: cos(a), sin(a), cos(2 a), ... for `harmonics` orders.
void harmonic_row(double sin_angle, double cos_angle, size_t harmonics, double *row);
// The error whose terms, in that order, are these.
AngleError angle_error_of_terms(const double *terms, size_t harmonics);
