// One run of one command: its options, its inputs, and the document and files that it makes.
#pragma once

#include "base/capture.h"
#include "cli/command.h"
#include "formats/config/config.h"
#include "formats/results.h"
#include "report/document.h"

typedef struct {
    const Option *option;
    const char *text;
} GivenOption;

struct Call {
    Arena *arena;
    const Command *command;
    LIST(const char *) inputs; // the paths on the command line
    LIST(GivenOption) options;
    const char *folder; // where results go
    Sources sources;
    Document *document;
    Findings *findings; // the document's
    LIST(ResultFile) files;
    LIST(Stage *) stages; // every value read from these is listed in `settings`
    const Config *config; // once call_config has read it
    bool negative;        // done, with a negative verdict: exit code 1
    Error error;
};

// Options were checked against the table before the command runs. One that is read is listed in
// `settings`. Without a value or a fallback, text is NULL and a number is NaN.
bool call_given(const Call *call, const char *name);
const char *call_text(Call *call, const char *name);
double call_number(Call *call, const char *name);
// The values of a repeatable option in turn, then NULL.
const char *call_nth(Call *call, const char *name, size_t index);

// Adds one of the command's own files. The bytes are borrowed.
void call_file(Call *call, const char *name, const Text *contents);

// The loaders return NULL with call->error set.

// Reads a table under --column and --period.
const Capture *call_capture(Call *call, const char *path);
// The axis that --positioner names, else the only one. With several, the only one that has a
// varying `wanted` signal; else the error lists them.
const Axis *call_axis(Call *call, const Capture *capture, Role wanted);
// Fails unless the axis has the signal, saying what to gather or which --column to give.
bool call_need(Call *call, const Capture *capture, const Axis *axis, Role role);
// The configuration of --config; an empty one without that option.
const Config *call_config(Call *call);
// The stage of --positioner or --stage, else of `positioner` (an axis's name, or NULL), with
// --set applied. Without --config it holds only what --set gave.
Stage *call_stage(Call *call, const char *positioner);
// The stage of a capture's axis. Signal names that only one controller has give its CorrectorType.
Stage *call_stage_of(Call *call, const Capture *capture, const Axis *axis);
// CorrectorISRPeriod, else the controller's only period, else the one that the axis's rows suggest,
// which is kept as an assumption and noted.
double call_capture_period(Call *call, Stage *stage, const Axis *axis);
