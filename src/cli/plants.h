// The plants that a command's inputs give, be they captures, response tables or plant files.
#pragma once

#include "cli/call.h"
#include "report/present/plant.h"

typedef struct {
    LIST(Identification) plants;
    Stage *stage;
    Corrector corrector; // its law is NULL when the type is not known
    bool gains_known;
    double period_s;
    Units units;
} LoadedPlants;

// With `need_law`, a missing CorrectorType fails before any work is done.
bool load_plants(Call *call, bool need_law, LoadedPlants *loaded);
// Adds plant.json to the call's files.
void save_plants(Call *call, const LoadedPlants *loaded);
