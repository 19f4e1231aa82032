// A capture as an experiment on the plant: what drove it, and which signal can serve as the
// instrument, one that moves the stage but owes nothing to the loop's noise.
#pragma once

#include "base/capture.h"
#include "base/findings.h"
#include "engine/replay/replay.h"

// What is known beforehand. A number that is not known is 0.
typedef struct {
    const char *name;       // of the capture, for messages
    const char *positioner; // for the calls that are suggested
    const Axis *axis;
    const Law *law;             // NULL when not known
    const Corrector *corrector; // NULL when the gains are not known
    double period_s;            // of the servo loop; always known
    double output_limit, encoder_step, cogging_period;
    double fit_hz[2]; // the model is fitted from the first to the second alone
} TestConditions;

typedef enum {
    INSTRUMENT_EXCITATION, // as recorded
    INSTRUMENT_REBUILT,    // the recorded output less the replayed one
    INSTRUMENT_SETPOINT,
    INSTRUMENT_OUTPUT, // none: right in open loop, and in closed loop only where coherence is high
    INSTRUMENT_TABLE,  // the response was measured elsewhere
} Instrument;

typedef struct {
    Instrument kind;
    const double *signal; // NULL for INSTRUMENT_OUTPUT
} Candidate;

typedef struct {
    size_t rows, divisor;
    double row_period_s, encoder_step;
    const double *position, *output;
    const double *setpoint; // NULL when the capture has none
    bool closed_loop, moving;
    Confirmation confirmation; // of the law, by replaying this capture
    size_t candidate_count;
    Candidate candidates[2]; // the better first; none when nothing but noise drove the stage
} Experiment;

const char *instrument_name(Instrument instrument);
bool experiment_prepare(Arena *arena, const TestConditions *given, Experiment *experiment,
                        Findings *findings, Error *error);
