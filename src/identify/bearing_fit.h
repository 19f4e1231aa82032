// The bearings, fitted again with a model of the lag, the delay and the modes. That is far more
// precise than hysteresis_find, and gives standard errors.
#pragma once

#include "identify/bearings.h"

// Leaves them as they are where the guide is of no use.
void bearing_fit(Bearings *bearings, const Plant *guide);
// Whether a model of the capture as it is has anything like a spring.
bool bearing_fit_suspects(const Plant *guide);
// Bearings too stiff for hysteresis_find still creep and lose energy as no linear spring does.
// NULL when the guide's spring is linear.
Bearings *bearing_fit_faint(Arena *arena, const Experiment *experiment, const Plant *guide);
