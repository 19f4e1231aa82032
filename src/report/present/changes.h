// What `check --against` adds: each change, and what the changes do to the nominal loops.
#pragma once

#include "report/document.h"
#include "workflow/check.h"

void present_changes(Document *document, const CheckResult *result);
