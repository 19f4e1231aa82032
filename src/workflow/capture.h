// The job of `capture`: plans a capture for one positioner, and writes the script that makes it.
#pragma once

#include "configure/capture_plan.h"
#include "workflow/job.h"

typedef struct {
    Argument travel, amplitude, seconds;
} CaptureRequest;

typedef struct {
    CapturePlan plan;
    const char *positioner, *unit;
    Words actions;  // what the script does, in order
    Words cautions; // what its user must know, and do with it
} CaptureResult;

bool workflow_capture(Job *job, const CaptureRequest *request, CaptureResult *result);
