// Motion that is lost when the direction changes. An open loop keeps the loss as an error on the
// side that it came from; a closed loop stalls at each reversal until the motor has crossed the
// play.
#pragma once

#include "analyze/measures.h"

typedef enum { PLAY_NONE, PLAY_HELD, PLAY_STALL } PlayKind;

typedef struct {
    PlayKind kind;
    double lost; // in position units
    size_t moves;
    double squares;          // of the error that it makes
    bool output_is_friction; // the recorded output shows a force to overcome, not a gap to cross
} Play;

// `coulomb` is the friction seen in the output, or NaN.
Play find_play(const Trace *trace, const Motion *motion, Span span, double coulomb);
