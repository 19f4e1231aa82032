#include "workflow/analyze.h"

#include "workflow/study/axes.h"

bool workflow_analyze(Job *job, const AnalyzeRequest *request, AnalyzeResult *result) {
    Stage **stages = NULL;
    *result = (AnalyzeResult){.capture = study_load(job, job->inputs.items[0], &stages)};
    if (result->capture)
        result->study = study_capture(job, request, result->capture, stages);
    return result->study != NULL;
}
