// An analysis with its findings and its verdict: of a file for `analyze`, of a run for `simulate`.
#pragma once

#include "analyze/analysis.h"
#include "workflow/study/axes.h"

enum { MOST_LISTED_MOVES = 2000 }; // of an axis, so that result.json cannot grow without end

typedef struct {
    Argument window, exposure_s;
} StudyRequest;

typedef struct {
    size_t rank;  // how many axes are worse
    bool notable; // the worst axis, and any that does more than stand by
    WorstMove worst;
    bool triggered; // its rows follow the path and not a clock, so it has a `spacing`
    SpacingMeasures spacing;
} StudiedAxis;

typedef struct {
    Analysis analysis;
    StudiedAxis *axes; // one for each of the analysis's
} Study;

// The stages of a `simulated` capture are known to have made it. NULL with job->error set.
const Study *study_capture(Job *job, const StudyRequest *request, const LoadedCapture *loaded,
                           bool simulated);
