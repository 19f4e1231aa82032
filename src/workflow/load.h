// Captures and stages, loaded under the common options.
#pragma once

#include "base/capture.h"
#include "workflow/job.h"

// The loaders return NULL with job->error set.

// Reads a table under --column and --period.
const Capture *job_capture(Job *job, const char *path);
// The same for a caller that picks the columns itself, where several may fit one role.
const Capture *job_table(Job *job, const char *path);
// The axis that --positioner names, else the only one. With several, the only one that has a
// varying `wanted` signal; else the error lists them.
const Axis *job_axis(Job *job, const Capture *capture, Role wanted);
// Fails unless the axis has the signal, saying what to gather or which --column to give.
bool job_need(Job *job, const Capture *capture, const Axis *axis, Role role);
// The configuration of --config; an empty one without that option.
const Config *job_config(Job *job);
// The stage of --positioner or --stage, else of `positioner` (an axis's name, or NULL), with
// --set applied. Without --config it holds only what --set gave.
Stage *job_stage(Job *job, const char *positioner);
// The stage of a capture's axis. Signal names that only one controller has give its CorrectorType.
Stage *job_stage_of(Job *job, const Capture *capture, const Axis *axis);
// CorrectorISRPeriod, else the controller's only period, else the one that the axis's rows suggest,
// which is kept as an assumption and noted.
double job_capture_period(Job *job, Stage *stage, const Axis *axis);
