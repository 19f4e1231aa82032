// Whether a loop comes back from a knock that saturates its output. A loop that is stable only at
// its full gain does not: saturation lowers the gain, and it swings for ever.
#pragma once

#include "engine/laws/law.h"
#include "engine/plant.h"

// True when, after each of a set of pushes on the carriage, the error from 0.9 to 1 s is well under
// a fifth of its peak. Dahl's friction acts if the plant has it; other forces and noise are left
// out. Also true for a law whose output has no limit. The linear loop is stable.
bool recovers_from_knocks(const Plant *plant, const Corrector *corrector);
