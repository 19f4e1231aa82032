// The job of `tune`: identifies the plants, guards against what cannot be tuned, searches, writes
// the files for the controller, and judges the result.
#pragma once

#include "workflow/tune_files.h"

typedef struct {
    Argument peak, drift, noise_share, goal, move, window, effort, notch_form;
    Words kept; // keys, or lists of them with commas
} TuneRequest;

// Values that are suggested and not written. Each number is NaN where there is none.
typedef struct {
    double scaling_factor; // motion per command, where the driver's scaling says 1
    const char *scaling_key;
    double scaling; // the value of that key that makes the factor 1
    double mode_hz; // which the jerk times do not excite
    const char *jerk_keys[2];
    double jerk_times_s[2];
} TuneAdvice;

typedef struct {
    LoadedPlants loaded;
    const TuningProblem *problem;
    const Tuning *tuning; // NULL when the job ended before the search
    Loading loading;
    TuneAdvice advice;
} TuneResult;

bool workflow_tune(Job *job, const TuneRequest *request, TuneResult *result);
