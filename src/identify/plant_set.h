// What is known of a stage: a model for each condition it was measured in.
#pragma once

#include "identify/frf.h"
#include "loop/response.h"

typedef struct {
    const char *name; // the capture that it came from, or a description; may be NULL
    Plant plant;
    double band_hz[2]; // where the measurement is trusted; both 0 for a plant that was not measured
    Frf measured;      // may be empty
    // The points are good, and lie far from the model: trust them. It follows from the rest, so a
    // plant file does not store it.
    bool model_misses;
    double *model_std; // the model's standard error at each measured point
    // What the bearings added to the plant's stiffness_per_s2 and drag_per_s in a capture at
    // standstill, as an equivalent spring and damper. The plant and the points are without them.
    double bearing_stiffness_per_s2, bearing_drag_per_s;
    const ModelCorrection *correction; // set by tuning, where the model misses
    // With bearings, the standard errors of the rigid body, on which the feedforward depends.
    double inertia_std, viscous_std, coulomb_std;
} KnownPlant;

static inline double complex known_response(const KnownPlant *known, double frequency_hz) {
    return response_value(&(Response){known->plant, known->correction, 1}, frequency_hz);
}

enum { PLANT_SET_MAX = 32 };

// The first is the one to simulate.
typedef LIST(KnownPlant) PlantSet;
