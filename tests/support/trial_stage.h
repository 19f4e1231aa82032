// A synthetic stage under any excitation, for the tests of identification and tuning.
#pragma once

#include "identify/identify.h"
#include "tune/tuning.h"

// A mass with a lag, a cycle of delay, a mode with a zero and one without, and a fine encoder.
Plant trial_plant(void);
// A timid PID for it.
Corrector trial_corrector(void);

typedef enum {
    SIGNAL_NOISE,
    SIGNAL_BINARY,
    SIGNAL_MULTISINE,
    SIGNAL_CHIRP,
    SIGNAL_LINEAR_CHIRP,
    SIGNAL_STEPPED_SINE,
    SIGNAL_NONE
} Signal;

typedef struct {
    Plant plant;
    Corrector corrector;
    Signal signal;
    double amplitude, duration_s, ramp_velocity;
    unsigned long seed;
} Shaking;

// The trial plant and corrector under 2 s of noise, with a disturbance.
Shaking usual_shaking(void);
// With setpoint, position, output and excitation.
Axis shaken(const Shaking *shaking);

typedef struct {
    bool answered;
    Identification found;
    Findings findings;
    Error error;
} Identified;

// `corrector` may be NULL, for gains that are not known.
Identified identified(const Axis *axis, const Corrector *corrector);
// The largest relative distance between two plants' responses over a band.
double plant_distance(const Plant *found, const Plant *truth, double low_hz, double high_hz);
// A request with the usual limits and a short search.
TuningProblem usual_request(const Plant *plant, const Corrector *present);
// A corrector judged on one plant, under 3 % of drift.
Assessment assessed_on(const Plant *plant, const Corrector *corrector);
