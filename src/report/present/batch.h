// The overview of a batch: the worst axes first, each with a link to its own report.
#pragma once

#include "report/document.h"
#include "workflow/batch.h"

void present_batch(Document *document, const BatchResult *result);
