// The document of `check`: the verdict, the findings, each stage's nominal loop, and what changed.
#pragma once

#include "configure/check/changes.h"
#include "report/document.h"

// With an older configuration.
typedef struct {
    Changes changes;
    const CheckResult *before;
} Comparison;

// `comparison` may be NULL.
void present_check(Document *document, const CheckInput *input, const CheckResult *result,
                   const Comparison *comparison);
// Its part on the changes, which also adds to the verdict.
void present_changes(Document *document, const Comparison *comparison, const CheckResult *after);

// Adds the problems from `least` up to the findings. Notes that are alike are given once.
void present_problems(Document *document, const CheckResult *result, Severity least);
// A figure of gain and phase against frequency.
void present_loops(Document *document, const char *caption, const NominalLoop *const *loops,
                   const char *const *names, size_t count);
// Every problem on a line of its own, in the form that editors jump from.
void problems_as_lines(Text *text, const CheckResult *result);
