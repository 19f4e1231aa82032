// An earlier result.json, read back as the baseline of a benchmark.
#pragma once

#include "analyze/comparison.h"
#include "formats/source.h"

enum { BASELINE_FORMAT = 1 };

// Takes the result of benchmark, or of analyze or simulate, which has fewer figures.
bool baseline_read(Arena *arena, const Source *source, Runs *runs, Error *error);
