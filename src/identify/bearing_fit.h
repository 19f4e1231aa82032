// The bearings, fitted again with a model of the lag, the delay and the modes. That is far more
// precise than hysteresis_find, and gives standard errors.
#pragma once

#include "identify/bearings.h"

// Leaves them as they are where the guide is of no use.
void bearing_fit(Bearings *bearings, const Plant *guide);
