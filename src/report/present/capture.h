// The document of `capture`: what its script will do.
#pragma once

#include "report/document.h"
#include "workflow/capture.h"

void present_capture(Document *document, const CaptureResult *result);
