#include "engine/mechanics.h"

#include "base/numeric.h"
#include "base/portable_math.h"

enum { BODY_POSITION, BODY_VELOCITY };

// A decaying state is set to 0 below this, before it reaches the slow subnormal numbers.
static const double NEGLIGIBLE = 1e-150;

static void find_row_spans(Arena *arena, Mechanics *mechanics) {
    size_t order = mechanics->linear.order;
    size_t *starts = NEW(arena, size_t, order), *ends = NEW(arena, size_t, order);
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            if (mechanics->linear.a[i * order + j] != 0) {
                starts[i] = ends[i] ? starts[i] : j;
                ends[i] = j + 1;
            }
    mechanics->row_starts = starts;
    mechanics->row_ends = ends;
}

static Mechanics at_rest(Arena *arena, const Plant *plant, SampledPlant linear, double origin,
                         double output_datum, unsigned long seed) {
    size_t ring_size = linear.delay_cycles + 2;
    Mechanics mechanics = {.plant = plant,
                           .linear = linear,
                           .random = random_new(arena, seed),
                           .origin = origin,
                           .beyond_play = origin,
                           .output_datum = output_datum,
                           .state = NEW(arena, double, linear.order),
                           .next = NEW(arena, double, linear.order),
                           .outputs = NEW(arena, double, ring_size),
                           .ring_size = ring_size,
                           .stuck = true};
    find_row_spans(arena, &mechanics);
    return mechanics;
}

// The first load is taken from both output and forces, so that the modes start at rest under it.
Mechanics mechanics_start_at_carriage(Arena *arena, const Plant *plant, double origin,
                                      double output_datum, unsigned long seed) {
    Mechanics mechanics =
        at_rest(arena, plant, plant_sample_to_carriage(arena, plant), origin, output_datum, seed);
    mechanics.load_datum = mechanics_load(&mechanics);
    mechanics.output_datum += mechanics.load_datum;
    return mechanics;
}

Mechanics mechanics_start(Arena *arena, const Plant *plant, double origin, double output_datum,
                          unsigned long seed) {
    if (plant->presliding > 0)
        return mechanics_start_at_carriage(arena, plant, origin, output_datum, seed);
    return at_rest(arena, plant, plant_sample(arena, plant), origin, output_datum, seed);
}

static double true_position(const Mechanics *mechanics) {
    double sum = 0;
    for (size_t i = 0; i < mechanics->linear.order; i++)
        sum += mechanics->linear.c[i] * mechanics->state[i];
    return mechanics->origin + sum;
}

double mechanics_load(const Mechanics *mechanics) {
    const Plant *plant = mechanics->plant;
    if (plant->cogging_count == 0)
        return plant->offset;
    double load = plant->offset, position = true_position(mechanics);
    for (size_t i = 0; i < plant->cogging_count; i++) {
        const Cogging *ripple = &plant->cogging[i];
        double turns = position / ripple->period + ripple->phase_rad / TWO_PI;
        if (isfinite(turns))
            load += ripple->amplitude * cimag(portable_phasor(TWO_PI * (turns - floor(turns))));
    }
    return load;
}

void mechanics_preload(Mechanics *mechanics, double output) {
    for (size_t i = 0; i < mechanics->ring_size; i++)
        mechanics->outputs[i] = output - mechanics->output_datum;
}

double mechanics_measure(Mechanics *mechanics) {
    const Plant *plant = mechanics->plant;
    double position = true_position(mechanics);
    if (plant->backlash > 0)
        position = mechanics->beyond_play = clamp(
            mechanics->beyond_play, position - plant->backlash / 2, position + plant->backlash / 2);
    if (plant->sensor_noise_rms > 0)
        position += random_normal(mechanics->random, plant->sensor_noise_rms);
    // Adding 0 turns the -0 of a small negative position into 0.
    if (plant->encoder_step > 0)
        position = rint(position / plant->encoder_step) * plant->encoder_step + 0.0;
    return position;
}

// The friction over this cycle, given the states that `next` would hold without any. It is found
// from the velocity at the cycle's end, so that it can stop the body but never push it.
static double friction_force(Mechanics *mechanics) {
    const Plant *plant = mechanics->plant;
    const SampledPlant *linear = &mechanics->linear;
    double per_force = linear->b[BODY_VELOCITY] + linear->b_late[BODY_VELOCITY];
    double to_stop = mechanics->next[BODY_VELOCITY] / per_force;
    double momentum = mechanics->state[BODY_VELOCITY] / per_force;
    bool slides_on = !mechanics->stuck && to_stop * sign_of(momentum) > plant->coulomb;
    double breakaway = fmax(plant->static_friction, plant->coulomb);
    mechanics->stuck =
        !slides_on && (fabs(to_stop) <= plant->coulomb || fabs(to_stop - momentum) <= breakaway);
    return mechanics->stuck ? to_stop : copysign(plant->coulomb, to_stop);
}

static void apply_friction(Mechanics *mechanics) {
    const SampledPlant *linear = &mechanics->linear;
    bool was_stuck = mechanics->stuck;
    double force = friction_force(mechanics);
    for (size_t i = 0; i < linear->order; i++)
        mechanics->next[i] -= (linear->b[i] + linear->b_late[i]) * force;
    if (mechanics->stuck)
        mechanics->next[BODY_VELOCITY] = 0;
    if (mechanics->stuck && was_stuck)
        mechanics->next[BODY_POSITION] = mechanics->state[BODY_POSITION];
}

double dahl_friction(double coulomb, double presliding, double force, double step) {
    double sliding = copysign(coulomb, step);
    return sliding + (force - sliding) * portable_exp(-fabs(step) / presliding);
}

// The friction is taken half way through the cycle: that at its start would feed the bearings'
// spring with energy.
static void apply_carriage_forces(Mechanics *mechanics, double load) {
    const Plant *plant = mechanics->plant;
    const double *state = mechanics->state;
    bool dahl = plant->presliding > 0 && plant->body == BODY_INERTIA;
    double force = mechanics->push - (load - mechanics->load_datum);
    if (dahl)
        force -= dahl_friction(plant->coulomb, plant->presliding, mechanics->bearing_force,
                               state[BODY_VELOCITY] * plant->period_s / 2);
    for (size_t i = 0; i < mechanics->linear.order; i++)
        mechanics->next[i] += mechanics->linear.b_force[i] * force;
    if (dahl)
        mechanics->bearing_force =
            dahl_friction(plant->coulomb, plant->presliding, mechanics->bearing_force,
                          mechanics->next[BODY_POSITION] - state[BODY_POSITION]);
}

static size_t ring_next(const Mechanics *mechanics, size_t place) {
    return place + 1 < mechanics->ring_size ? place + 1 : 0;
}

void mechanics_advance(Mechanics *mechanics, double output) {
    const Plant *plant = mechanics->plant;
    const SampledPlant *linear = &mechanics->linear;
    mechanics->newest = ring_next(mechanics, mechanics->newest);
    mechanics->outputs[mechanics->newest] = output - mechanics->output_datum;
    size_t oldest = ring_next(mechanics, mechanics->newest);

    double load = mechanics_load(mechanics);
    if (plant->disturbance_rms > 0)
        load += random_normal(mechanics->random, plant->disturbance_rms);
    double at_input = linear->b_force ? 0 : load;
    double late = mechanics->outputs[oldest] - at_input;
    double due = mechanics->outputs[ring_next(mechanics, oldest)] - at_input;
    double *state = mechanics->state, *next = mechanics->next;
    for (size_t i = 0; i < linear->order; i++) {
        const double *row = &linear->a[i * linear->order];
        double sum = 0;
        for (size_t j = mechanics->row_starts[i]; j < mechanics->row_ends[i]; j++)
            sum += row[j] * state[j];
        sum += linear->b[i] * due + linear->b_late[i] * late;
        next[i] = fabs(sum) < NEGLIGIBLE ? 0 : sum;
    }
    if (linear->b_force)
        apply_carriage_forces(mechanics, load);
    else if (plant->body == BODY_INERTIA && (plant->coulomb > 0 || plant->static_friction > 0))
        apply_friction(mechanics);
    mechanics->state = next;
    mechanics->next = state;
}
