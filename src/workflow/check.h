// The job of `check`: judges a configuration by the manuals' rules, and compares it with an older
// one.
#pragma once

#include "configure/check/changes.h"
#include "workflow/job.h"

typedef struct {
    Argument against;
} CheckRequest;

// A stage whose nominal loop is not that of the older configuration.
typedef struct {
    const char *stage;
    const Margins *before, *after;
} LoopChange;

typedef LIST(LoopChange) LoopChanges;

typedef struct {
    const char *file_name; // NULL for a folder
    const CheckReport *report;
    bool compared; // with an older configuration, which gave the rest
    Changes changes;
    LoopChanges loop_changes;
} CheckResult;

bool workflow_check(Job *job, const CheckRequest *request, CheckResult *result);

// Adds the problems from `least` up to the job's findings. Notes that are alike are given once.
void job_add_problems(Job *job, const CheckReport *result, Severity least);
