// A linear loop, from its frequency response on a grid that refines itself.
#pragma once

#include "rig/plant.h"

typedef struct {
    bool stable;
    double peak;          // of |S| and |T|
    double error;         // the 2-norm of P S / s
    double noise_gain;    // the 2-norm of C S: RMS output over RMS of white sensor noise
    double crossover_hz;  // the first; 0 where the loop gain starts under 1
    double notch_loss_db; // the most at and below the first crossover
} RigLoop;

RigLoop rig_loop(const RigSampled *plant, const RigCorrector *corrector);
