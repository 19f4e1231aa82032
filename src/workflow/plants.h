// The plants that a job's inputs give, be they captures, response tables or plant files.
#pragma once

#include "identify/identification.h"
#include "workflow/load.h"
#include "workflow/notch_form.h"

typedef struct {
    const char *position, *output; // "units" and "output units" where they are not known
} Units;

typedef struct {
    LIST(Identification) plants;
    KnownPlant refused;  // what was measured of a capture that gave no plant
    const char *subject; // the positioner, the stage or the first file
    Stage *stage;
    Corrector corrector; // its law is NULL when the type is not known
    bool gains_known;
    NotchFinding notch; // the corrector has a form that this leaves
    double period_s;
    double fit_hz[2]; // from --band; else 0
    Units units;
} LoadedPlants;

// With `need_law`, a missing CorrectorType fails before any work is done.
bool load_plants(Job *job, bool need_law, LoadedPlants *loaded);
// Adds plant.json to the job's files.
void save_plants(Job *job, const LoadedPlants *loaded);
