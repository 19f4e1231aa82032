// A synthetic stage's folder: its configuration, its captures and the truth.
#pragma once

#include "rig/family.h"

// Writes stages.ini, system.ini, system.ref, excitation.dat, moves.dat (on bearings),
// truth_frf.csv and, last, truth.json.
bool rig_generate(RigFamily family, unsigned long seed, const char *folder);
