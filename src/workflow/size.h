// The job of `size`: a section of stages.ini and a nominal plant from a motor's data sheet, put
// through the rules of `check`.
#pragma once

#include "configure/size/size.h"
#include "workflow/job.h"

typedef struct {
    Words overrides; // NAME=VALUE
} SizeRequest;

typedef struct {
    SizedStage sized;
    NominalLoop loop;    // on the nominal plant
    const char *section; // the text of stages.ini
    Words loading;       // the steps that put it into a controller
} SizeResult;

bool workflow_size(Job *job, const SizeRequest *request, SizeResult *result);
