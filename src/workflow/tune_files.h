// The files that load a tuning into its controller.
#pragma once

#include "tune/tuning.h"
#include "workflow/plants.h"

typedef struct {
    const char *title, *calls; // to paste into the controller
} TypedCalls;

typedef struct {
    Words steps;            // how the files are loaded, in order
    const char *typing;     // how to use `typed`; NULL when there are none
    LIST(TypedCalls) typed; // what the scripts do, for those who cannot run one
} Loading;

// Writes the proposal and, under gentle/, the gentle step. Each is read back and assessed again.
bool write_tuning_files(Job *job, const LoadedPlants *loaded, const TuningProblem *problem,
                        const Tuning *tuning, Loading *loading);
