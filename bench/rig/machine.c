#include "rig/machine.h"

#include <math.h>
#include <string.h>

RigMachine rig_machine(const RigStage *stage, const RigTuning *tuning) {
    return (RigMachine){.stage = stage,
                        .plant = rig_sample(&stage->plant, 0),
                        .corrector = rig_corrector(tuning, stage->form, stage->plant.period_s)};
}

double rig_dahl(const RigStage *stage, double force, double step) {
    if (stage->coulomb == 0)
        return 0;
    double sliding = copysign(stage->coulomb, step);
    return sliding + (force - sliding) * exp(-fabs(step) / stage->presliding);
}

static double quantised(double value, double step) {
    return step > 0 ? step * nearbyint(value / step) : value;
}

static void move(RigMachine *machine, double drive, double push) {
    const RigStage *stage = machine->stage;
    const RigSampled *plant = &machine->plant;
    double force = push - machine->friction, position = 0;
    if (stage->cogging != 0)
        force -= stage->cogging * sin(2 * M_PI * machine->position / stage->magnet_period);
    for (int i = 0; i < plant->count; i++) {
        machine->terms[i] = plant->pole[i] * machine->terms[i] + plant->drive[i] * drive;
        if (i < 2)
            machine->terms[i] += plant->push[i] * force;
        position += creal(machine->terms[i]);
    }
    machine->friction = rig_dahl(stage, machine->friction, position - machine->position);
    machine->position = position;
}

RigGathered rig_machine_step(RigMachine *machine, RigInput input) {
    const RigStage *stage = machine->stage;
    double position = quantised(machine->position, stage->resolution);
    double output =
        input.excitation + rig_corrector_step(&machine->corrector, input.setpoint - position,
                                              input.feedforward, stage->limit);
    output = fmax(-stage->limit, fmin(stage->limit, output));
    memmove(machine->in_transit + 1, machine->in_transit, RIG_MOST_DELAY * sizeof(double));
    machine->in_transit[0] = quantised(output, stage->converter_step) + input.disturbance;
    move(machine, machine->in_transit[machine->plant.delay], input.push);
    return (RigGathered){position, output};
}
