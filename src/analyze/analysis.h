// What an ordinary capture tells about each of its positioners: moves, rest, spectra and faults.
#pragma once

#include "analyze/effort.h"
#include "analyze/peaks.h"
#include "analyze/tracking.h"
#include "base/findings.h"

// Spectra and diagnoses share this many rows among the axes, which covers all that a controller
// can gather of two signals an axis. Of a longer capture they take the part around the largest
// error.
enum { STUDIED_ROWS = 1 << 19, LEAST_ANALYSED_ROWS = 3 };

// A number that is not given is NaN.
typedef struct {
    double window;            // for settling, in position units
    double exposure_s;        // for the moving average and deviation
    bool known_configuration; // it made the capture, as in a simulation, and needs no test
} AnalysisOptions;

typedef struct {
    Fault fault;
    Severity severity;
    double share; // of the mean square error; NaN where that has no meaning
    const char *evidence;
    const char *keys, *advice; // `keys` may be NULL
    double proposed;           // a value for the first key, or NaN
    const char *change;        // "raise" or "lower" for a feedforward, else NULL
    ErrorSum expected; // on the fitted loop once that is right; no rows where it was not simulated
} Diagnosis;

typedef struct {
    const char *name, *unit, *output_unit;
    bool output_has_unit;
    Facts facts;
    const char *mismatch; // why the configured loop cannot have made the capture, or NULL
    Trace trace;
    Motion motion;
    ErrorSum error;
    double window;
    const char *window_origin;
    MoveMeasures *moves; // one for each of motion.moves
    RestMeasures rest;
    double exposure_s;
    Spans scanned; // the cruises; with none and an exposure given, the whole capture
    ScanMeasures scan;
    Span studied;
    Effort effort;
    Tracking tracking;
    AxisSpectra spectra;
    Oscillation ringing, hunting;
    Peaks peaks;
    const double *expected_error; // over `studied`, with all the feedforward advised; or NULL
    LIST(Diagnosis) diagnoses;    // the most serious first
} AxisAnalysis;

// Two or three positioners of one group that move together.
typedef struct {
    const char *name;
    size_t axis_count;
    const AxisAnalysis *axes[3];
    Span rows;
    const double *position[3]; // for each of those rows
    const double *contour;     // likewise: the distance from the path of the setpoints
    double contour_rms, contour_peak, length;
} PathAnalysis;

typedef struct {
    const Capture *capture;
    size_t axis_count;
    AxisAnalysis *axes; // those with a position or an error
    LIST(PathAnalysis) paths;
} Analysis;

// True for an axis with a position or an error.
bool axis_can_be_analysed(const Axis *axis);

// `stages` holds one for each of the capture's axes; it or any of them may be NULL.
bool analyze_capture(Arena *arena, const Capture *capture, Stage *const *stages,
                     AnalysisOptions options, Analysis *analysis, Error *error);

// The worst of an axis's moves.
typedef struct {
    double overshoot, velocity_ripple;
    Settling settling;
} WorstMove;

WorstMove worst_move(const AxisAnalysis *axis);
