// A capture made ready for a corrector. The corrector runs every servo cycle and is given more than
// a controller gathers, so the cycles between rows and the missing signals have to be inferred.
#pragma once

#include "base/capture.h"
#include "engine/replay/playback.h"

typedef struct {
    Recording inputs;     // (rows - 1) divisor + 1 cycles
    size_t rows, divisor; // a row every `divisor` cycles
    const double *output; // as recorded, one value a row
} Evidence;

// How a setpoint's velocity, acceleration and jerk are found when they were not gathered.
typedef enum { RATES_PROFILER, RATES_CENTRED, RATES_BACKWARD, RATES_FORWARD, RATES_COUNT } Rates;
// The target is never gathered.
typedef enum {
    TARGET_NEXT_REST,       // where the setpoint next stands still
    TARGET_NEXT_REST_EARLY, // the same, known one cycle before the setpoint moves
    TARGET_SETPOINT,        // as in jog, where there is no end
    TARGET_COUNT
} TargetGuess;

// Servo cycles to a row; 0 when the rows are not a whole number of cycles apart.
size_t evidence_divisor(const Axis *axis, double servo_period_s);
// All of them, unless the axis is thinned and too long to interpolate.
size_t evidence_rows(const Axis *axis, size_t divisor);
// The signal at every cycle, by cubic interpolation. NULL stays NULL.
const double *evidence_upsample(Arena *arena, const double *signal, size_t rows, size_t divisor);

// The axis needs an output and a following error, or what gives one. Inferred inputs are left NULL.
Evidence evidence_of(Arena *arena, const Axis *axis, size_t divisor);
bool evidence_setpoint_moves(const Evidence *evidence);
// Each fills in inputs that are NULL.
void evidence_infer_rates(Arena *arena, Evidence *evidence, Rates rates, double period_s);
void evidence_infer_target(Arena *arena, Evidence *evidence, TargetGuess guess);
// At most `rows` rows from `first` on; it starts earlier where the capture would end too soon.
Evidence evidence_window(const Evidence *evidence, size_t first, size_t rows);
