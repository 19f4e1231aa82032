// The closed loop's poles. A small peak of |S| does not show stability; these do.
#pragma once

#include "engine/plant.h"
#include "engine/transfer.h"

typedef struct {
    size_t count;
    double complex *poles; // in z
    double radius;         // the largest |z|; INFINITY when the eigenvalues were not found
} ClosedLoopPoles;

ClosedLoopPoles closed_loop_poles(Arena *arena, const Plant *plant, const Transfer *corrector);
// A radius of 1 within rounding is a pole on the circle, and not stable.
bool poles_are_stable(const ClosedLoopPoles *poles);
