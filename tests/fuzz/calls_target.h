#pragma once

#include "fuzz/targets.h"

// A list of terminal calls.
bool fuzz_calls(Arena *arena, const Source *source, Error *error);
