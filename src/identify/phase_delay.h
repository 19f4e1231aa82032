// The delay that the slope of the phase shows, without a model. The hold is part of it.
#pragma once

#include "identify/frf.h"

// One short of what a plant may have, which leaves room to round.
enum { LONGEST_FITTED_CYCLES = PLANT_MAX_DELAY_CYCLES - 1 };

// Of three stretches in the top two decades; NaN for too few points.
typedef struct {
    double least_s;   // modes, and zeros in the right half plane, only add to the slope
    double highest_s; // in the highest stretch, where a real zero gives little lead
} PhaseDelay;

PhaseDelay phase_delay(const Frf *frf);
