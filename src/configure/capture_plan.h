// What capture.tcl does to a stage, in numbers. Each is the most that it does: the script rises to
// it in steps, and stops where the following error or the output would pass its bound.
#pragma once

#include "engine/laws/filters.h"
#include "engine/motion/profile.h"

enum { CAPTURE_MOVES = 3, CAPTURE_MOST_WAITS = 6, CAPTURE_MOST_ROWS = 160000 };

// There and back.
typedef struct {
    double distance, velocity, acceleration;
} CaptureMove;

typedef struct {
    const Law *law;
    double period_s, output_limit, fatal_error;
    double travel;                    // from the start, to one side, following error included
    double margin;                    // the same to the other side
    double move_error, noise_error;   // the steps stop short of this error, and of this swing of it
    double output_share;              // and of this part of the output limit
    CaptureMove moves[CAPTURE_MOVES]; // the first is the harshest, and serves for the steps
    double dwell_s;                   // after each move
    double noise_hz, noise_s, idle_s, step_s;
    double first_amplitude, amplitude; // parts of the output limit
    Notch probe;
    double duration_s;
} CapturePlan;

// `wanted` gives noise_s, amplitude, and travel unless that is NaN.
bool capture_plan(Stage *stage, const CapturePlan *wanted, CapturePlan *plan, Error *error);

// In every form a notch of gain g is 1 - (1 - g) B, with B a band-pass whose values lie on the
// circle through 0 and 1. So the notch's lie on the circle through 1 and g, whatever its width.
static inline double probe_most_change(const Notch *probe) {
    return 1 - probe->gain;
}
double probe_most_phase_deg(const Notch *probe);
