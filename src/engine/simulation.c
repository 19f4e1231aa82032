#include "engine/simulation.h"

#include "base/numeric.h"
#include "engine/mechanics.h"
#include "engine/replay/playback.h"

#include <string.h>

// In position units: beyond any stage, even in picometres, and far from overflow.
static const double RUNAWAY_ERROR = 1e15;
// Keeps the plant's noise apart from the excitation's.
static const unsigned long PLANT_SEED_OFFSET = 0x9E3779B9UL;

// `from`, which may be NULL, and then `rest` up to `cycles`.
static double *continued(Arena *arena, const double *from, size_t given, size_t cycles,
                         double rest) {
    double *signal = NEW(arena, double, cycles);
    size_t copied = from ? given : 0;
    if (copied)
        memcpy(signal, from, copied * sizeof *signal);
    for (size_t k = copied; rest != 0 && k < cycles; k++)
        signal[k] = rest;
    return signal;
}

static Setpoints continued_at_rest(Arena *arena, const Setpoints *from, size_t cycles,
                                   double period_s) {
    size_t given = from->cycles;
    if (given == 0) {
        double *zero = NEW(arena, double, cycles);
        return (Setpoints){cycles, period_s, zero, zero, zero, zero, zero};
    }
    double end = from->position[given - 1];
    const double *target = from->target ? from->target : from->position;
    return (Setpoints){.cycles = cycles,
                       .period_s = period_s,
                       .position = continued(arena, from->position, given, cycles, end),
                       .velocity = continued(arena, from->velocity, given, cycles, 0),
                       .acceleration = continued(arena, from->acceleration, given, cycles, 0),
                       .jerk = continued(arena, from->jerk, given, cycles, 0),
                       .target = continued(arena, target, given, cycles, end)};
}

static size_t final_rest(const Setpoints *setpoints) {
    size_t k = setpoints->cycles;
    double end = setpoints->position[k - 1];
    while (k > 0 && setpoints->position[k - 1] == end && setpoints->velocity[k - 1] == 0)
        k--;
    return k;
}

static Cycle cycle_at(const Simulation *simulation, size_t k) {
    const Setpoints *setpoints = &simulation->setpoints;
    return (Cycle){.setpoint = setpoints->position[k],
                   .velocity = setpoints->velocity[k],
                   .acceleration = setpoints->acceleration[k],
                   .jerk = setpoints->jerk[k],
                   .target = setpoints->target[k],
                   .excitation = simulation->excitation ? simulation->excitation[k] : 0};
}

static double to_encoder(const Compensation *compensation, double position) {
    return compensation ? compensation_to_encoder(compensation, position) : position;
}

static double from_encoder(const Compensation *compensation, double reading) {
    return compensation ? compensation_from_encoder(compensation, reading) : reading;
}

static void stop(Simulation *simulation, size_t cycles, bool fatal) {
    simulation->fatal = fatal;
    simulation->diverged = !fatal;
    simulation->cycles = simulation->setpoints.cycles = cycles;
}

static void close_loop(Arena *arena, const Scenario *scenario, Simulation *simulation) {
    const Corrector *corrector = scenario->corrector;
    const Compensation *encoder = scenario->compensation;
    if (encoder && !compensation_moves_encoder(encoder))
        encoder = NULL;
    // A position output is in the encoder's terms by the time that it reaches the driver.
    bool positions = corrector->law->drive == DRIVE_POSITION;
    const Compensation *driver = positions ? encoder : NULL;
    Plant plant = *scenario->plant;
    plant.period_s = corrector->period_s;
    Cycle first = cycle_at(simulation, 0);
    double origin = to_encoder(encoder, first.setpoint);
    Mechanics mechanics = mechanics_start(arena, &plant, origin, positions ? origin : 0,
                                          scenario->seed + PLANT_SEED_OFFSET);
    Servo servo = servo_start(corrector);
    double load = (positions ? first.setpoint : 0) + mechanics_load(&mechanics);
    mechanics_preload(&mechanics, to_encoder(driver, corrector->law->hold(&servo, &first, load)));
    simulation->first_servo = servo;

    double worst = scenario->fatal_error > 0 ? scenario->fatal_error : RUNAWAY_ERROR;
    for (size_t k = 0; k < simulation->cycles; k++) {
        Cycle cycle = cycle_at(simulation, k);
        simulation->position[k] = from_encoder(encoder, mechanics_measure(&mechanics));
        simulation->error[k] = cycle.error = cycle.setpoint - simulation->position[k];
        double output = simulation->output[k] = servo_step(&servo, &cycle);
        simulation->saturated_cycles += fabs(output) >= corrector->limit;
        if (!isfinite(cycle.error) || !isfinite(output))
            stop(simulation, k, false);
        else if (fabs(cycle.error) > worst)
            stop(simulation, k + 1, scenario->fatal_error > 0);
        else
            mechanics_advance(&mechanics, to_encoder(driver, output));
    }
}

static bool count_cycles(const Scenario *scenario, size_t *cycles, Error *error) {
    double period_s = scenario->corrector->period_s;
    double moving = scenario->setpoints ? (double)scenario->setpoints->cycles : 0;
    double excited = scenario->excitation ? round(scenario->excitation->duration_s / period_s) : 0;
    double count = fmax(1, fmax(moving, excited) + round(fmax(0, scenario->settle_s) / period_s));
    if (!(count <= SIMULATION_MAX_CYCLES))
        return FAIL(error, "%g s is too long to simulate: the limit is %d servo cycles, or %g s",
                    count * period_s, SIMULATION_MAX_CYCLES, SIMULATION_MAX_CYCLES * period_s);
    if (!(scenario->plant->delay_s / period_s <= SIMULATION_MAX_CYCLES))
        return FAIL(error, "the plant's delay of %g s is too long to simulate",
                    scenario->plant->delay_s);
    *cycles = (size_t)count;
    return true;
}

bool simulate(Arena *arena, const Scenario *scenario, Simulation *simulation, Error *error) {
    size_t cycles = 0;
    if (!count_cycles(scenario, &cycles, error))
        return false;
    double period_s = scenario->corrector->period_s;
    const Setpoints *given = scenario->setpoints ? scenario->setpoints : &(Setpoints){0};
    *simulation = (Simulation){.cycles = cycles,
                               .period_s = period_s,
                               .setpoints = continued_at_rest(arena, given, cycles, period_s),
                               .position = NEW(arena, double, cycles),
                               .error = NEW(arena, double, cycles),
                               .output = NEW(arena, double, cycles),
                               .motion_done_s = NAN};
    if (scenario->excitation)
        simulation->excitation =
            excitation_signal(arena, scenario->excitation, period_s, cycles, scenario->seed);
    simulation->profile_end = final_rest(&simulation->setpoints);
    close_loop(arena, scenario, simulation);
    Arrival arrival = {simulation->cycles, simulation->profile_end, period_s, simulation->error,
                       simulation->position};
    if (!simulation->fatal && !simulation->diverged)
        simulation->motion_done_s = motion_done_time(&scenario->motion_done, &arrival);
    return true;
}

void simulation_cut(Simulation *simulation, size_t cycles) {
    if (cycles >= simulation->cycles)
        return;
    for (size_t k = cycles; k < simulation->cycles; k++)
        simulation->saturated_cycles -=
            fabs(simulation->output[k]) >= simulation->first_servo.corrector.limit;
    simulation->cycles = simulation->setpoints.cycles = cycles;
    simulation->fatal = simulation->diverged = false;
    if (simulation->motion_done_s >= (double)cycles * simulation->period_s)
        simulation->motion_done_s = NAN;
}

const double *simulation_gathered_output(Arena *arena, const Simulation *simulation) {
    Servo servo = simulation->first_servo;
    if (!(servo.corrector.conventions & CONVENTIONS_OF_GATHERING))
        return simulation->output;
    const Setpoints *setpoints = &simulation->setpoints;
    Recording recording = {simulation->cycles,  simulation->error,       setpoints->position,
                           setpoints->velocity, setpoints->acceleration, setpoints->jerk,
                           setpoints->target,   simulation->excitation};
    double *output = NEW(arena, double, simulation->cycles);
    playback(&servo, &recording, output, NULL);
    return output;
}
