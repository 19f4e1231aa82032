// Runs a Tcl script, or a list of terminal calls, on a simulated XPS.
#pragma once

#include "formats/script/session.h"
#include "workflow/job.h"

typedef struct {
    Words plants, arguments;
    Argument ready, time_limit_s, work_limit, inputs, model, excitation, fail_call, fail_code, seed;
    const char *result_folder;
} RunRequest;

typedef struct {
    const Session *session;
    const char *script;
} RunResult;

bool workflow_run(Job *job, const RunRequest *request, RunResult *result);
