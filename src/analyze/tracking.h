// How much of the following error the setpoint itself causes. What the feedforward leaves to the
// feedback is a force
//
//   d = ka acceleration + kv velocity + kc direction + kj jerk
//
// and the error is that force through the loop, whose shape is that of any PID:
//
//   e = d s / (r + s + (2 z / w) s^2 + s^3 / w^2),   r = KI / KP.
//
// The loop is fitted too, so no gains need be known. Without it an integrator would make the error
// of a wrong acceleration feedforward look like jerk, and that of drag like acceleration.
#pragma once

#include "analyze/facts.h"
#include "analyze/moves.h"

typedef enum {
    TERM_ACCELERATION,
    TERM_VELOCITY,
    TERM_DIRECTION,
    TERM_JERK, // lag in the drive, which every stage has
    TERM_COUNT
} Term;

typedef struct {
    double integral_per_s, natural_rad_s, damping; // r, w and z
} LoopShape;

// Whether it lags by so much (8 ms) that an integrator could be the cause.
static inline bool loop_is_slow(LoopShape loop) {
    return 2 * loop.damping / loop.natural_rad_s > 0.008;
}

typedef struct {
    double coefficient; // error for a unit of the term, before the integrator removes it
    double share;       // of the mean square error
    double rms;         // of its part of the error
    bool distinct;      // the other terms cannot stand in for it
} TermFit;

// What the error says of the configured gains.
typedef enum { GAINS_UNTESTED, GAINS_FIT, GAINS_DOUBTFUL, GAINS_REFUTED } GainsTest;

typedef struct {
    bool fitted;
    LoopShape loop;
    bool gains_agree; // the loop has the integral rate that was given
    GainsTest gains;
    double left_by_gains, left_by_any; // shares of the error in that test

    TermFit term[TERM_COUNT];
    bool speed_terms_distinct; // velocity and direction as a pair
    double explained;          // share of the mean square error
    const double *residual;    // the error less the fit, from the first row of the span
} Tracking;

// With no move or no error the residual is the deviation.
Tracking fit_tracking(Arena *arena, const Trace *trace, const Motion *motion, Span span,
                      const Facts *facts);
// Simulates more feedforward on the fitted loop. Returns the error over `span` as it would be with
// each term's coefficient less by `removed`; all that the fit does not explain stays as it was.
const double *error_with_feedforward(Arena *arena, const Trace *trace, const Motion *motion,
                                     Span span, LoopShape loop, const double removed[TERM_COUNT]);
