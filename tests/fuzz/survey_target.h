// The fuzz target for accuracy runs: a Renishaw file or a table is read and, when small, mapped.
#pragma once

#include "fuzz/targets.h"

bool fuzz_survey(Arena *arena, const Source *source, Error *error);
