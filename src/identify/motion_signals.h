// Signals that the rigid body is fitted to, with one value for each row of an experiment.
#pragma once

#include "engine/plant.h"
#include "identify/experiment.h"

// Forwards and backwards, so with no lag.
void motion_smooth(const Biquad *lowpass, double *signal, size_t count);
// The velocity over the row that follows each sample: the time for which its output is held.
double *motion_velocity(Arena *arena, const Experiment *experiment);
// A slow stage shows no count in most rows, so the velocity is smoothed before its sign is taken.
double *motion_direction(Arena *arena, const Experiment *experiment);
// Dahl's friction for a coulomb of 1, over the row that follows each sample.
double *motion_dahl(Arena *arena, const Experiment *experiment, double presliding);
// What reaches the carriage over each row: the output through the lag, the delay and the modes.
// The transform wraps round, but the rows near either end are not used.
double *motion_force(Arena *arena, const Experiment *experiment, const Plant *flexing);
