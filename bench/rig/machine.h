// A stage under its controller, cycle by cycle: limits, converter, friction, cogging and encoder.
#pragma once

#include "rig/plant.h"

typedef struct {
    const RigStage *stage;
    RigSampled plant;
    RigCorrector corrector;
    double complex terms[3 + 2 * RIG_MOST_MODES];
    double in_transit[RIG_MOST_DELAY + 1], position, friction;
} RigMachine;

typedef struct {
    double setpoint, feedforward, excitation;
    double disturbance; // at the driver's input
    double push;        // on the carriage
} RigInput;

typedef struct {
    double position, output;
} RigGathered;

// At rest at 0. The stage must outlive the machine.
RigMachine rig_machine(const RigStage *stage, const RigTuning *tuning);
RigGathered rig_machine_step(RigMachine *machine, RigInput input);
// The Dahl force after a step of the carriage.
double rig_dahl(const RigStage *stage, double force, double step);
