// The forces on the stage as a rigid body, from its motion in time:
//
//   output = inertia a + viscous v + coulomb sign(v) + offset + cogging(position)
#pragma once

#include "engine/plant.h"
#include "identify/experiment.h"

// NaN for both when the data does not give it.
typedef struct {
    double value, std;
} Estimate;

#define NO_ESTIMATE ((Estimate){NAN, NAN})

typedef struct {
    Estimate inertia, viscous, coulomb, offset;
    size_t cogging_count;
    Cogging cogging[PLANT_MAX_COGGING];
    double cogging_std[PLANT_MAX_COGGING]; // of each amplitude
    double typical_hz; // of the motion: from the RMS of its jerk over that of its acceleration
} RigidBody;

#define NO_RIGID_BODY                                                                              \
    ((RigidBody){NO_ESTIMATE, NO_ESTIMATE, NO_ESTIMATE, NO_ESTIMATE, .cogging_count = 0})

// Uses what lies below `cutoff_hz`. `cogging_period` is tried first where it is above 0. False when
// the stage moves too little.
bool rigid_body_fit(const Experiment *experiment, double cutoff_hz, double cogging_period,
                    RigidBody *body);
// The output less the cogging, and the friction too if asked: what is left drives a linear plant.
const double *rigid_body_linear_output(Arena *arena, const Experiment *experiment,
                                       const RigidBody *body, bool less_friction);
