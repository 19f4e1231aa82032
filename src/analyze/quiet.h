// The rows in which the stage is at rest for good, without the tails of its moves.
#pragma once

#include "analyze/moves.h"

// For a trace with a deviation. `tails` gets the number of rests that are left out.
Spans find_quiet(Arena *arena, const Trace *trace, const Motion *motion, size_t *tails);
