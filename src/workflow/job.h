// What every workflow shares: the inputs and common options of one job going in, and its settings,
// findings, verdict and files coming out. A workflow is `bool workflow_NAME(Job *, const
// NameRequest *, NameResult *)`; it returns false with job->error set when there is no answer.
#pragma once

#include "base/capture.h"
#include "base/cell.h"
#include "base/findings.h"
#include "base/text.h"
#include "base/words.h"
#include "formats/config/config.h"
#include "formats/results.h"

// One value of a request: what the user gave, else its default.
typedef struct {
    const char *name; // of its option, for `settings` and for messages
    const char *text; // NULL when there is neither; "" for a flag that is set
    Cell value;       // the same, typed
    bool given;
} Argument;

typedef struct {
    const char *config_path; // NULL for none
    Argument positioner, stage, period_s;
    Argument band;     // LOW,HIGH in hertz, for a command that fits a plant
    Words overrides;   // KEY=VALUE
    Words columns;     // ROLE=NAME
    Words conventions; // of the control law
} JobOptions;

typedef struct {
    const char *key; // flat, in `settings` of result.json
    Cell value;
    const char *unit;   // may be NULL
    const char *origin; // "stages.ini:12", "option", "default", "assumed", ...
} Setting;

typedef enum { VERDICT_GOOD, VERDICT_CAUTION, VERDICT_BAD } Verdict;

typedef struct {
    Arena *arena;
    Words inputs; // paths
    JobOptions options;

    Sources sources;
    const Config *config; // once job_config has read it
    LIST(Stage *) stages; // every value read from these is listed in `settings`

    LIST(Setting) settings;
    ColumnUses columns;
    Findings *findings;
    Verdict verdict;
    const char *verdict_text; // a sentence or two, shown first
    bool negative;            // done, with a negative verdict: exit code 1
    LIST(ResultFile) files;   // the job's own, without its reports
    Error error;
} Job;

Job *job_new(Arena *arena);

// These two list the argument in `settings`. Without a value they give NULL and NaN.
const char *job_text(Job *job, const Argument *argument);
double job_number(Job *job, const Argument *argument);
// A later setting replaces an earlier one with its key.
void job_setting(Job *job, Setting setting);

PRINTF_LIKE(3) void job_verdict(Job *job, Verdict verdict, const char *format, ...);
// Adds one of the job's own files. The bytes are borrowed.
void job_add_file(Job *job, const char *name, const Text *contents);
// After the workflow: lists the configuration values that it read, and turns a refusal into a
// result, which keeps its findings but proposes no file.
void job_finish(Job *job, bool answered);
