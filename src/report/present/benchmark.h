// Shows a ranking of runs, and how they stand against a baseline.
#pragma once

#include "report/document.h"
#include "workflow/benchmark.h"

// Also takes the result of a refusal.
void present_benchmark(Document *document, const BenchmarkResult *result, bool drawn);
