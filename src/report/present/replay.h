// The result of a replay for people: the verdict, what to change, and the signals side by side.
#pragma once

#include "engine/replay/gathered.h"
#include "engine/replay/judgement.h"
#include "report/document.h"

typedef struct {
    const Axis *axis;
    Stage *stage;
    size_t divisor;             // servo cycles to a row; 0 when unknown
    const Judgement *judgement; // NULL when the output was not replayed
    bool gains_given;           // else they were fitted to the capture
    size_t signal_count;
    SignalReplay signals[DERIVED_SIGNALS];
    double *shares[SHARE_COUNT]; // of the judged replay
} ReplayResult;

void present_replay(Document *document, const ReplayResult *result);
// The verdict and the findings alone; present_replay calls it.
void present_replay_verdict(Document *document, const ReplayResult *result);
// "Proportional" and so on.
const char *share_name(Share share);
