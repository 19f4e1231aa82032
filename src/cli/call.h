// One run of one command: its options as typed, the job that they make, and its document.
#pragma once

#include "cli/command.h"
#include "report/document.h"
#include "workflow/job.h"

typedef struct {
    const Option *option;
    const char *text;
} GivenOption;

struct Call {
    const Command *command;
    LIST(GivenOption) options; // checked against the table before the command runs
    const char *folder;        // where results go
    Job *job;
    Document *document;
};

// In options.c, which asks it while parsing.
bool call_given(const Call *call, const char *name);
// An option's value for a request. A path has no typed value: results must not depend on it.
Argument call_argument(const Call *call, const char *name);
// The values of a repeatable option.
Words call_words(const Call *call, const char *name);
// The options that every command takes.
JobOptions call_job_options(const Call *call);
