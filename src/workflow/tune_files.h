// The files that load a tuning into its controller.
#pragma once

#include "tune/tuning.h"
#include "workflow/plants.h"

typedef struct {
    const char *steps;                // how the files are loaded, in words
    const char *calls, *gentle_calls; // to paste into the controller; NULL for none
} Loading;

// Writes the proposal and, under gentle/, the gentle step.
bool write_tuning_files(Job *job, const LoadedPlants *loaded, const Tuning *tuning,
                        Loading *loading);
