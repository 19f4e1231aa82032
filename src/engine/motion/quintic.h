// Polynomials up to the fifth degree: enough for every motion profile, and short enough that their
// extremes are found from the roots of the derivative and not by sampling.
#pragma once

#include <stddef.h>

enum { QUINTIC_TERMS = 6 };

// c[0] + c[1] t + ... + c[5] t^5.
typedef struct {
    double c[QUINTIC_TERMS];
} Quintic;

// A value and its first three derivatives in time.
typedef struct {
    double position, velocity, acceleration, jerk;
} Kinematics;

double quintic_at(const Quintic *q, double t);
Kinematics quintic_kinematics(const Quintic *q, double t);
Quintic quintic_derivative(const Quintic *q);
// offset + scale q(t).
Quintic quintic_scaled(const Quintic *q, double scale, double offset);
// Writes the places in (0, end) where q changes sign, in rising order; at most five.
size_t quintic_crossings(const Quintic *q, double end, double *roots);

// Leaves `start` with a constant fourth derivative.
Quintic quintic_from(Kinematics start, double snap);
// The cubic with the given positions and velocities at 0 and at `duration`.
Quintic quintic_through_velocities(Kinematics start, Kinematics end, double duration);
// The quintic that also has their accelerations.
Quintic quintic_through_accelerations(Kinematics start, Kinematics end, double duration);
