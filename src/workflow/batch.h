// Many jobs on all cores, each in a process and a folder of its own, and one overview of them.
#pragma once

#include "workflow/batch_job.h"
#include "workflow/job.h"

typedef struct {
    Argument argument;
    bool is_flag, repeatable;
} BatchArgument;

typedef struct {
    const char *folder; // the jobs' folders go below it
    Argument shard, merge, force;
    LIST(BatchArgument) given; // every option given, in order: most are passed on to the jobs
    CommandRunner runner;
    void (*progress)(size_t done, size_t total, size_t unchanged); // may be NULL
} BatchRequest;

typedef struct {
    const BatchJob *job;
    BatchRecord record;
    const char *message; // its verdict, or why it has none
    bool troubled;       // it did not end well
    const char *page;    // in its folder: the report, else the result; NULL when it left neither
} FinishedJob;

// Errors compare only within a class. One with no unit stated counts as a length in millimetres.
typedef enum { AXES_LENGTH, AXES_ANGLE, AXES_OTHER, AXES_EXCITED } AxisClass;

typedef struct {
    const FinishedJob *job;
    const AxisRecord *axis;
    size_t order; // among the jobs' axes, which settles ties
    AxisClass class;
    double peak; // in millimetres or degrees, where it has such a size
    double rank; // from 1 among the lengths; else NaN
} RankedAxis;

typedef struct {
    const char *overview_folder;
    const char *way_to_jobs; // from the overview to the jobs' folders: "" or "../../"
    size_t ran, unchanged;   // not for the overview, which is the same however much was left to do
    LIST(FinishedJob) jobs;
    LIST(RankedAxis) axes; // by class, and worst first in each
} BatchResult;

// The input is a job file or a folder. The caller must not have used OpenMP yet.
bool workflow_batch(Job *job, const BatchRequest *request, BatchResult *result);
