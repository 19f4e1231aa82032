// When a replay does not match: looks for the fewest changes to the corrector that make it match.
#pragma once

#include "engine/replay/replay.h"

// Keys of one law, ending in NULL.
typedef struct {
    size_t count;
    const char *names[CORRECTOR_MAX_VALUES + 1];
} KeyList;

// Tries the rival conventions, other gains, and then other filters and limits. True only for a
// corrector that reproduces the whole capture to its rounding; `explained` is its replay.
bool explanation_search(Arena *arena, const Replay *replay, Replay *explained);
// The keys whose values differ.
KeyList explanation_changes(const Corrector *from, const Corrector *to);
