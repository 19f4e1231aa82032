// The forces on the stage as a rigid body, from its motion in time:
//
//   output = inertia a + viscous v + coulomb sign(v) + offset + cogging(position)
#pragma once

#include "engine/plant.h"
#include "identify/experiment.h"

#define RIGID_BELOW_HZ 40.0 // or a third of the first mode

// NaN for both when the data does not give it.
typedef struct {
    double value, std;
} Estimate;

#define NO_ESTIMATE ((Estimate){NAN, NAN})

typedef struct {
    Estimate inertia, viscous, coulomb, offset;
    Estimate presliding; // of Dahl's friction
    Estimate spring;     // the mean slope of the forces that depend on position, cogging apart
    size_t cogging_count;
    Cogging cogging[PLANT_MAX_COGGING];
    double cogging_std[PLANT_MAX_COGGING]; // of each amplitude
    double typical_hz; // of the motion: from the RMS of its jerk over that of its acceleration
} RigidBody;

#define NO_RIGID_BODY                                                                              \
    ((RigidBody){NO_ESTIMATE, NO_ESTIMATE, NO_ESTIMATE, NO_ESTIMATE, NO_ESTIMATE, NO_ESTIMATE,     \
                 .cogging_count = 0})

// What is known beside the motion; 0 or NULL where nothing is.
typedef struct {
    double cutoff_hz;      // what lies below it is used; always given
    double cogging_period; // is tried first
    double presliding;     // of Dahl's friction; else Coulomb's, unless a presliding fits better
    const Plant *flexing;  // gives the lag, the delay and the modes between output and carriage
    size_t fewest_rows;    // of the fit, which has four in a period of the cut-off
} BodyHints;

// False when the stage moves too little.
bool rigid_body_fit(const Experiment *experiment, BodyHints hints, RigidBody *body);
// The same for moves, with the lowest cut-off that leaves enough rows clear of a standstill.
bool rigid_body_of_moves(const Experiment *experiment, BodyHints hints, RigidBody *body);
// The output less the cogging, and the friction too if asked: what is left drives a linear plant.
const double *rigid_body_linear_output(Arena *arena, const Experiment *experiment,
                                       const RigidBody *body, bool less_friction);
