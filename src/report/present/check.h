// The document of `check`: the findings, each stage's nominal loop, and what changed.
#pragma once

#include "report/document.h"
#include "workflow/check.h"

void present_check(Document *document, const CheckResult *result);
// A figure of gain and phase against frequency.
void present_loops(Document *document, const char *caption, const NominalLoop *const *loops,
                   const char *const *names, size_t count);
