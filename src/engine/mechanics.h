// A plant in motion, one servo cycle at a time: its exact linear part, and the friction, cogging,
// noise and encoder that make it a real one.
#pragma once

#include "base/random.h"
#include "engine/plant.h"

typedef struct {
    const Plant *plant;
    SampledPlant linear;
    const size_t *row_starts, *row_ends; // of linear.a, which is 0 outside them
    Random *random;
    double origin;       // the position at which all states are 0
    double output_datum; // the output that holds the linear part there
    double *state, *next;
    double *outputs; // a ring of those still on their way through the delay
    size_t ring_size, newest;
    double beyond_play; // where the load stands, on the far side of any backlash
    bool stuck;
    double bearing_force; // Dahl's friction
    double load_datum;    // the load that is part of output_datum, and so not on the carriage
    double push; // a force on the carriage, as long as it is set; see mechanics_start_at_carriage
} Mechanics;

// At rest at `origin`, where `output_datum` would keep it but for the load.
Mechanics mechanics_start(Arena *arena, const Plant *plant, double origin, double output_datum,
                          unsigned long seed);
// The same with every force on the carriage, as with Dahl's friction. Coulomb's is left out.
Mechanics mechanics_start_at_carriage(Arena *arena, const Plant *plant, double origin,
                                      double output_datum, unsigned long seed);
// What the offset and the cogging take from the output at the present position.
double mechanics_load(const Mechanics *mechanics);
// Makes `output` the value of all cycles before the first.
void mechanics_preload(Mechanics *mechanics, double output);
// The encoder's reading, with its noise and in its steps. Call it once a cycle.
double mechanics_measure(Mechanics *mechanics);
// Moves on by one cycle in which the corrector puts out `output`.
void mechanics_advance(Mechanics *mechanics, double output);

// Dahl's friction after a step in position, from `force` before it; see Plant.presliding.
double dahl_friction(double coulomb, double presliding, double force, double step);
