// Ranks the job's captures, and checks them against an earlier result.
#pragma once

#include "analyze/comparison.h"
#include "workflow/job.h"

typedef struct {
    Argument by, baseline, delay_rows, window;
    Words tolerances; // [MEASURE=]FRACTION
} BenchmarkRequest;

typedef struct {
    Runs runs;           // best first; none after a failure
    BaselineCheck check; // without a baseline, none is `matched`
} BenchmarkResult;

bool workflow_benchmark(Job *job, const BenchmarkRequest *request, BenchmarkResult *result);
