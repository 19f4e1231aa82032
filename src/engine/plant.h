// The stage as the corrector sees it, from output to position:
//
//   P(s) = body(s) / (1 + s/w_lag) * the product of the modes * exp(-s delay)
//
// behind a zero-order hold, with friction, cogging and noise for simulation.
#pragma once

#include "base/arena.h"

#include <complex.h>
#include <stdbool.h>

enum { PLANT_MAX_MODES = 24, PLANT_MAX_COGGING = 6, PLANT_MAX_DELAY_CYCLES = 200 };

typedef enum {
    BODY_INERTIA, // gain / (s^2 + drag s + stiffness): a motor, with or without a spring
    BODY_STIFF,   // gain: a piezo or a stepper, which needs a lag or a mode without a zero
} Body;

// (s^2/wz^2 + 2 zero_damping s/wz + 1) / (s^2/wp^2 + 2 damping s/wp + 1). The numerator is 1 when
// zero_hz is 0. A negative zero_hz negates its s^2 term: a real zero on either side.
typedef struct {
    double frequency_hz, damping, zero_hz, zero_damping;
} Mode;

// Adds amplitude sin(2 pi position / period + phase) to the forces against the output.
typedef struct {
    double period, amplitude, phase_rad;
} Cogging;

typedef struct {
    double period_s;
    Body body;
    double gain, drag_per_s, stiffness_per_s2;
    double lag_hz;  // 0 for none
    double delay_s; // beyond the hold; need not be whole cycles
    size_t mode_count;
    Mode modes[PLANT_MAX_MODES];

    // From here on, what is not linear.
    // In output units, taken from the output: coulomb sign(v) + offset + cogging.
    double coulomb, static_friction, offset;
    // Above 0, the friction is Dahl's: over a step dx it becomes s + (F - s) exp(-|dx| /
    // presliding), with s = coulomb sign(dx). It and the other forces then act on the carriage,
    // after the modes.
    double presliding;
    size_t cogging_count;
    Cogging cogging[PLANT_MAX_COGGING];
    double disturbance_rms; // white, at the plant's input, a value a cycle
    double encoder_step;    // in position units; 0 for none
    double sensor_noise_rms;
    double
        backlash; // play between the motor and the load that the encoder reads, in position units
} Plant;

typedef struct {
    double complex numerator, denominator;
} Fraction;

// P(s) at s = 2 pi i f without its delay, the zeros apart from the poles.
Fraction plant_fraction(const Plant *plant, double frequency_hz);
// P(s) at s = 2 pi i f, without the hold.
double complex plant_continuous_response(const Plant *plant, double frequency_hz);
// From the held output to the sampled position.
double complex plant_response(const Plant *plant, double frequency_hz);
// The plant with all resonances and antiresonances multiplied by `factor`.
Plant plant_drifted(const Plant *plant, double factor);
// The plant without friction, cogging, backlash, noise or encoder steps.
Plant plant_linear_part(const Plant *plant);

// The linear part for motion so small that the bearings are a spring of coulomb / presliding.
Plant plant_stuck(const Plant *plant);

// The exact sampled form of the linear part, with d = delay_cycles:
//   x[k+1] = a x[k] + b u[k-d] + b_late u[k-d-1],  position[k] = c . x[k].
// b_late carries the fraction of a cycle in the delay. For BODY_INERTIA, x[0] and x[1] are the
// position and the velocity of the rigid body, which the modes and the lag follow.
typedef struct {
    size_t order, delay_cycles;
    double *a; // by rows
    double *b, *b_late, *c;
    double *b_force; // as b, for a force on the carriage in output units; else NULL
} SampledPlant;

SampledPlant plant_sample(Arena *arena, const Plant *plant);
// The same response with the rigid body last, so that x[0] is the carriage that the encoder reads,
// and b_force is there.
SampledPlant plant_sample_to_carriage(Arena *arena, const Plant *plant);
