// Seeded families of synthetic stages, and the folders that a user would gather from them.
#pragma once

#include "rig/stage.h"

#include <gsl/gsl_rng.h>

typedef enum {
    RIG_LINEAR,    // one to three modes, under noise
    RIG_BEARING,   // with Dahl friction, cogging, a frame mode and weak modes; also makes moves
    RIG_MULTISINE, // a linear stage under a periodic multisine
    RIG_SWEEP,     // a linear stage under a swept sine
    RIG_SPRING,    // a linear stage on a spring
    RIG_MODES,     // 10 to 20 modes
    RIG_FAMILIES
} RigFamily;

extern const char *const RIG_FAMILY_NAMES[RIG_FAMILIES];

// RIG_FAMILIES for an unknown name.
RigFamily rig_family_named(const char *name);
// The seed sets the drive and the notch form, so that any 18 seeds in a row have every pair.
RigStage rig_draw_stage(RigFamily family, unsigned long seed, gsl_rng *random);
// A plain PID, well below what the stage could bear.
RigTuning rig_draw_timid_tuning(RigFamily family, const RigStage *stage, gsl_rng *random);
