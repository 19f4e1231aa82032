// The signals that the XPS derives from the position for gathering, and their replay.
#pragma once

#include "base/capture.h"
#include "engine/stage.h"

// CurrentVelocity (order 1) or CurrentAcceleration (order 2): that many backward differences of a
// position which was at rest before, through a first-order low-pass.
double *gathered_rate(Arena *arena, const double *position, size_t cycles, int order,
                      double cutoff_hz, double period_s);

typedef enum {
    SIGNAL_MATCH,        // to the capture's rounding
    SIGNAL_WITHIN_COUNT, // the following error, to one step of the encoder
    SIGNAL_APPROXIMATE,  // from a thinned capture, so it is not judged
    SIGNAL_OTHER_CUTOFF, // it matches with `fitted_hz` in place of the configured cut-off
    SIGNAL_MISMATCH,
} SignalOutcome;

typedef struct {
    Role role;
    const char *name, *cutoff_key; // as the XPS has them; the key is NULL for the error
    size_t rows;
    const double *recorded, *replayed;
    double residual;  // RMS of the difference over RMS of the recording
    size_t departure; // the first row that does not match; `rows` when there is none
    SignalOutcome outcome;
    double cutoff_hz, fitted_hz;
} SignalReplay;

// False for a cut-off that differs only from an assumed one: the fitted one was replayed.
static inline bool signal_contradicts(const SignalReplay *signal) {
    return signal->departure < signal->rows;
}

enum { DERIVED_SIGNALS = 3 };

// FollowingError, CurrentVelocity and CurrentAcceleration, as far as the axis has them and what
// they are made from. `divisor` is the servo cycles to a row, or 0 when unknown. Returns how many.
size_t replay_derived_signals(Arena *arena, const Axis *axis, Stage *stage, size_t divisor,
                              SignalReplay signals[DERIVED_SIGNALS]);
// RMS over RMS; 0 when there is no difference, and 1 when only the recording is all 0.
double relative_residual(double difference_rms, double recorded_rms);
