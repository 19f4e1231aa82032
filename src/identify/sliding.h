// Changes to an identified plant that concern its rigid body and the forces on it.
#pragma once

#include "identify/identification.h"

// Takes friction, offset and cogging, where they stand out from their standard errors.
void sliding_take_forces(const RigidBody *body, Identification *identification);
// Sets the doubt that friction leaves, as standard errors of the inertia (a share) and the drag.
// It adds to those of the model and the points, and replaces any that was added before.
void sliding_add_doubt(Arena *arena, Identification *identification, double inertia_share,
                       double drag_per_s);
// Gives the plant another drag and spring, and the points with it. The difference is the bearings'.
void sliding_move_to_bearings(Arena *arena, Identification *identification, double drag_per_s,
                              double stiffness_per_s2);
// Copies the standard errors that plant.json keeps of a stage on bearings.
void sliding_store_errors(Identification *identification);
// Where the plant resonates on a spring that bearings could give it; else 0. `law` may be NULL.
double sliding_spring_hz(const Plant *plant, const Law *law);
// The stage as it slides if that spring and its loss are only the bearings'.
Identification sliding_without_spring(Arena *arena, const Identification *sprung);
// Multiplies the plant and its points by a positive factor.
void sliding_scale_gain(Arena *arena, Identification *identification, double factor);
