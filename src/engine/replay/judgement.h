// What a capture says about a corrector: that it ran as configured, that it ran otherwise and how,
// or that the capture cannot tell. Gains are blamed only on evidence that rules the others out.
#pragma once

#include "engine/replay/explanation.h"

typedef enum {
    OUTCOME_MATCH,        // to the capture's rounding
    OUTCOME_IDLE,         // likewise, but the corrector had nothing to do
    OUTCOME_CLOSE,        // not to its rounding, but closer than matters
    OUTCOME_EXPLAINED,    // no match, but `best` matches to the rounding
    OUTCOME_UNEXPLAINED,  // no match, and nothing that was tried matches
    OUTCOME_EXCITED,      // an excitation seems to be in the output and was not gathered
    OUTCOME_AGREES,       // an approximate replay that is as close as can be expected
    OUTCOME_DISAGREES,    // an approximate replay in which `best` is far closer
    OUTCOME_INCONCLUSIVE, // an approximate replay that is off, and cannot tell why
} ReplayOutcome;

typedef struct {
    ReplayOutcome outcome;
    Replay replay;    // of the configured corrector
    Replay best;      // of the corrector that explains the capture best; may be the same
    KeyList changes;  // the values in which the two differ beyond doubt
    bool gains_known; // false when `fitted` would mislead
    Trial fitted;     // the gains, with their uncertainties
    Confirmation confirmation;
    size_t quiet_rows; // for OUTCOME_EXCITED: rows at the end, after the excitation, that match
} Judgement;

// Fails as replay_output does.
bool judge_output(Arena *arena, const Corrector *corrector, const Axis *axis, Judgement *judgement,
                  Error *error);
// For a corrector whose gains are not known: fits them, and judges the result.
bool judge_unknown_output(Arena *arena, const Corrector *corrector, const Axis *axis,
                          Judgement *judgement, Error *error);

// True when the replay rests on interpolation, or on inferred or coarsely rounded inputs.
bool judgement_is_approximate(const Judgement *judgement);
bool judgement_is_negative(const Judgement *judgement);
