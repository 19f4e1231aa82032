// What an ordinary gathering, the job's input, tells about its positioners.
#pragma once

#include "workflow/study/study.h"

typedef StudyRequest AnalyzeRequest;

// After a failure, what was not reached is NULL.
typedef struct {
    const Capture *capture;
    const Study *study;
} AnalyzeResult;

bool workflow_analyze(Job *job, const AnalyzeRequest *request, AnalyzeResult *result);
