// What the recorded output was spent on during the moves. That shows friction as a force, and
// tells the kind of drive and the integrator where no configuration does.
#pragma once

#include "analyze/facts.h"
#include "analyze/moves.h"

typedef struct {
    double coulomb; // half the step between the two directions; NaN without an output or moves
    LoopKind drive; // LOOP_UNKNOWN unless the output is plainly what the drive is to do
    double integral_per_s; // KI / KP, where a PID explains the output; else NaN
    double kp;             // likewise
} Effort;

Effort study_effort(const Trace *trace, const Motion *motion, Span span);
