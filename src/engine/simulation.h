// The closed loop: a corrector drives a plant along setpoints, cycle by cycle.
#pragma once

#include "engine/compensation/compensation.h"
#include "engine/excitation.h"
#include "engine/laws/law.h"
#include "engine/motion/setpoints.h"
#include "engine/motion_done.h"
#include "engine/plant.h"

// Over half an hour at 10 kHz.
enum { SIMULATION_MAX_CYCLES = 20000000 };

// All but the corrector and the plant may be left 0.
typedef struct {
    const Corrector *corrector;
    const Plant *plant;               // sampled anew at the corrector's period
    const Setpoints *setpoints;       // at the corrector's period; NULL to stand at 0
    const Excitation *excitation;     // starts with the first cycle
    double settle_s;                  // at rest, after the setpoints and the excitation have ended
    double fatal_error;               // FatalFollowingError; 0 for none
    const Compensation *compensation; // of the encoder: its linear correction and its mapping
    MotionDone motion_done;
    unsigned long seed;
} Scenario;

typedef struct {
    size_t cycles; // fewer than asked for when the loop was stopped
    double period_s;
    Setpoints setpoints; // the scenario's, continued at rest; its arrays may be shared
    double *position, *error;
    double *output;     // all that went to the driver
    double *excitation; // NULL without one
    Servo first_servo;  // as it was before the first cycle
    size_t saturated_cycles;
    bool fatal;           // the last cycle passed the fatal following error
    bool diverged;        // with no such limit, the error grew beyond all sense
    size_t profile_end;   // the first cycle of the final rest
    double motion_done_s; // from the start; NaN when it was not reached
} Simulation;

// The stage starts at rest on the first setpoint, with the integrator holding any steady load.
// Fails only for a run that is too long.
bool simulate(Arena *arena, const Scenario *scenario, Simulation *simulation, Error *error);
// Ends a run after `cycles`, unless it ends by then anyway.
void simulation_cut(Simulation *simulation, size_t cycles);
// CorrectorOutput as the controller would gather it, which its conventions may set apart from what
// went to the driver.
const double *simulation_gathered_output(Arena *arena, const Simulation *simulation);
