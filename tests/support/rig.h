// The simulated stages of ../shared/rig, which come from a simulator independent of this project.
#pragma once

#include "engine/plant.h"

enum { RIG_STAGES = 4 };

// "rig/stageN/NAME" in the reference material; skips the test where that is absent.
const char *rig_path(int stage, const char *name);
// The true plant.
Plant rig_plant(int stage);
