// What excites a stage at standstill.
#pragma once

#include "rig/family.h"

typedef struct {
    size_t rows;
    double *values;     // for free()
    bool gathered;      // whether the capture has it as a column
    double disturbance; // the deviation of the white noise behind the unrecorded disturbance
} RigExcitation;

RigExcitation rig_draw_excitation(RigFamily family, const RigStage *stage, gsl_rng *random);
