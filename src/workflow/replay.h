// Recomputes what a controller gathered, and says whether it agrees.
#pragma once

#include "engine/replay/gathered.h"
#include "engine/replay/judgement.h"
#include "workflow/notch_form.h"

typedef struct {
    const char *capture_path;
} ReplayRequest;

// A recorded signal against its replay.
typedef struct {
    const char *name, *unit;
    size_t rows;
    const double *recorded, *replayed;
    double residual;      // relative to the recorded RMS
    double departure_s;   // NaN when it does not depart
    const char *standing; // "matches", "differs", ...
} ComparedSignal;

// A gain, or another value that had to change to explain the recording.
typedef struct {
    const char *key;
    double configured, fitted, within; // the first two are NaN where there is none
    bool exercised, differs;
} FittedValue;

typedef struct {
    bool replayed; // all below is filled in, even where the job then refuses to judge
    const Axis *axis;
    Stage *stage;
    size_t divisor; // servo cycles to a row; 0 when unknown
    bool approximate;

    const Judgement *judgement; // NULL when the output was not replayed
    bool gains_given;           // else they were fitted to the capture
    NotchFinding notch;
    bool form_adopted; // the replay has the form that was found, in place of the assumed one
    ComparedSignal output;
    const double *output_as_found; // with other values or equations that explain it better, or NULL
    double *shares[SHARE_COUNT], share_rms[SHARE_COUNT];
    LIST(FittedValue) values;
    const char *options_found; // "--set KP=..." for the other commands, or NULL

    size_t signal_count; // those derived from the position
    SignalReplay signals[DERIVED_SIGNALS];
    ComparedSignal compared[DERIVED_SIGNALS];
} ReplayResult;

bool workflow_replay(Job *job, const ReplayRequest *request, ReplayResult *result);
// "Proportional" and so on.
const char *share_name(Share share);
