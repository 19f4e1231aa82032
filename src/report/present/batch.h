// The overview of a batch: the worst axes first, each with a link to its own report.
#pragma once

#include "formats/jobs/job_record.h"
#include "report/document.h"

// `records` has one for each job. `way` leads from the overview to the jobs' folders: "" or "../".
void present_batch(Document *document, const Jobs *jobs, const JobRecord *records, const char *way);
