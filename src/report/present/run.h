#pragma once

#include "report/document.h"
#include "workflow/run.h"

void present_run(Document *document, const RunResult *result);
