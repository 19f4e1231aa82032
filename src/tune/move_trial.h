// A tuning run through the whole nonlinear engine on one move.
#pragma once

#include "analyze/measures.h"
#include "engine/motion/profile.h"
#include "engine/simulation.h"
#include "identify/plant_set.h"

typedef struct {
    double distance, window, fatal_error;
    Profile profile;
    Setpoints setpoints;
    Setpoints short_move; // with a shorter jerk time, which asks more of the feedforward
    double settle_s;      // simulated after the profile
    bool exceeds_drive;   // it needs about all the output there is, whatever the tuning
} TestMove;

typedef struct {
    MoveSummary summary; // the worst over the plants
    double output_peak;
    double tail;  // the RMS error after the profile
    bool tripped; // the fatal following error or the output limit, on either move
    bool fatal;
    const double *error; // on the first plant
    size_t cycles;
} MoveOutcome;

// From the stage's travel and profile where `distance` or `window` is NaN. Fails when the stage
// has no profile.
bool test_move_plan(Arena *arena, Stage *stage, const Corrector *corrector, const Plant *plant,
                    double distance, double window, TestMove *move, Error *error);
MoveOutcome move_trial(Arena *arena, const TestMove *move, const PlantSet *plants,
                       const Corrector *corrector);
