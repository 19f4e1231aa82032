// The files that load a tuning into its controller.
#pragma once

#include "cli/plants.h"
#include "report/present/tune.h"

// Writes the proposal and, under gentle/, the gentle step, and tells the report how they are
// loaded.
bool write_tuning_files(Call *call, const LoadedPlants *loaded, TuneReport *report);
