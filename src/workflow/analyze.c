#include "workflow/analyze.h"

bool workflow_analyze(Job *job, const AnalyzeRequest *request, AnalyzeResult *result) {
    LoadedCapture loaded;
    bool sound = study_load(job, job->inputs.items[0], false, &loaded);
    *result = (AnalyzeResult){.capture = loaded.capture};
    if (sound)
        result->study = study_capture(job, request, &loaded, false);
    return result->study != NULL;
}
