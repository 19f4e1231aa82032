// Recomputes a recorded corrector output from the recorded error, cycle by cycle.
#pragma once

#include "engine/replay/trial.h"

typedef struct {
    Evidence evidence;
    Trial trial;    // the corrector, with the state estimated for the first cycle
    double *output; // evidence.rows values, as the controller would gather them
    double residual_rms, recorded_rms;
    double signal_rms;    // of what the corrector itself added to the recording
    double tolerance_rms; // what arithmetic and the file's rounding account for
    size_t departure;     // the first row beyond that; evidence.rows when there is none
    bool inferred;        // the output depends on inputs that were not gathered
    bool coarse; // the capture's rounding alone may explain the residual, though it is large
} Replay;

// With no excitation column, recorded less replayed output is the excitation, but for its mean and
// its first samples, which the state absorbs. Fails when the axis lacks the output or the error,
// or when its rows are not a whole number of servo cycles apart.
bool replay_output(Arena *arena, const Corrector *corrector, const Axis *axis, Replay *replay,
                   Error *error);
// The same capture under another corrector.
Replay replay_again(Arena *arena, const Replay *replay, const Corrector *corrector);

// The gains that come closest, on the part of a long capture where the corrector works hardest.
Trial replay_fit_gains(const Replay *replay);

static inline bool replay_matches(const Replay *replay) {
    return replay->residual_rms <= replay->tolerance_rms;
}

typedef struct {
    bool law;          // the capture is reproduced to its rounding, and the feedback was at work
    unsigned excluded; // the conventions that do not reproduce it when switched, one at a time
} Confirmation;

// All false for a replay that does not match.
Confirmation replay_confirmation(const Replay *replay);
