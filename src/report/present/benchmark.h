// Shows a ranking of runs, and how they stand against a baseline.
#pragma once

#include "analyze/comparison.h"
#include "report/document.h"

// `runs` are ranked `by` that score. `check` is NULL without a baseline.
void present_benchmark(Document *document, const Runs *runs, Score by, const BaselineCheck *check,
                       bool drawn);
