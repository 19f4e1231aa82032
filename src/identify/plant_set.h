// What is known of a stage: a model for each condition it was measured in.
#pragma once

#include "engine/plant.h"
#include "identify/frf.h"

typedef struct {
    const char *name; // the capture that it came from, or a description; may be NULL
    Plant plant;
    double band_hz[2]; // where the measurement is trusted; both 0 for a plant that was not measured
    Frf measured;      // may be empty
    double *model_std; // the model's standard error at each measured point
} KnownPlant;

enum { PLANT_SET_MAX = 32 };

// The first is the one to simulate.
typedef LIST(KnownPlant) PlantSet;
