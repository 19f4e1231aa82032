// The scorecards: they run stagelab on a family's folders, as a user would, and print a table.
#pragma once

#include "rig/family.h"
#include "rig/files.h"
#include "rig/promise.h"

typedef struct {
    RigFamily family;
    size_t count;
    unsigned long first_seed;
    const char *program, *data;
    int threads;
    bool moves;   // identify from moves.dat, and not from excitation.dat
    bool refresh; // search for references even where one is stored
    int runs;     // of the reference's search
} RigScoring;

// Each prints a line a stage to standard error, and returns whether every target is met.
bool rig_score_tuning(const RigScoring *scoring);
bool rig_score_identification(const RigScoring *scoring);
bool rig_score_commissioning(const RigScoring *scoring);

// Of the best tuning known, which may be one of the proposals. The stored reference is checked
// again, and is replaced only by a better one.
double rig_reference_error(const RigScoring *scoring, const RigTruth *truth, const char *folder,
                           const RigTuning *proposals, size_t count);

// The folder of the stage at `index`, generated unless it is there. A failure ends the program.
RigPath rig_score_folder(const RigScoring *scoring, size_t index);
// Runs `stagelab COMMAND INPUTS... --config FOLDER -o FOLDER/OUT`, with no earlier result in place.
// `words` has the command, its inputs and any options, and ends with NULL.
RigRun rig_score_run(const RigScoring *scoring, const char *folder, const char *out,
                     const char *const *words);
// Zeroed, for free().
void *rig_allocate(size_t count, size_t size);
// Sorts the values.
double rig_quantile(double *values, size_t count, double fraction);
// A table's row, with a target from `low` to `high`; NaN is an open end. Returns whether it is met.
bool rig_row(const char *measure, double value, double low, double high);
// To standard error, since it depends on the machine.
void rig_print_times(double *cpu_s, size_t count);
