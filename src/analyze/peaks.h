// Names the peaks of the error's spectra. What repeats with time keeps its frequency at every
// speed and at rest; what repeats with position keeps its period, and stops when the stage does.
#pragma once

#include "analyze/facts.h"
#include "analyze/passes.h"
#include "analyze/swings.h"

typedef enum {
    PEAK_RESONANCE, // or any other vibration that keeps its frequency
    PEAK_MAINS,
    PEAK_COGGING,
    PEAK_INTERPOLATION,
    PEAK_UNRESOLVED, // at one speed, time and position look the same
    PEAK_MOTION,     // a harmonic of repeated moves
    PEAK_HUNTING,
} PeakKind;

typedef struct {
    PeakKind kind;
    double frequency_hz; // for a peak over position, at `speed`
    double period;       // in position units; NaN for a peak over time
    double speed;
    double rms;        // where it is present
    double share;      // of the mean square error
    double rest_share; // of the variance at rest
    bool steady;       // a line, not a hump
    bool may_be_alias;
    const char *basis; // why it has that name
} Peak;

typedef LIST(Peak) Peaks;

typedef struct {
    Spectrum error;    // all of it
    Spectrum residual; // less what follows the setpoint
    Spectrum rest;
    Spectrum demand; // of the setpoint's acceleration
    Passes passes;
} AxisSpectra;

// `residual` starts at the first row of `span`.
AxisSpectra measure_spectra(Arena *arena, const Trace *trace, const Motion *motion,
                            const Spans *quiet, Span span, const double *residual);

typedef struct {
    const Trace *trace;
    const Facts *facts;
    const AxisSpectra *spectra;
    const char *unit;
    size_t rows, rest_rows; // that the spectra cover
    double error_rms, jitter_rms;
    Oscillation ringing, hunting;
} PeakContext;

// The strongest first.
Peaks name_peaks(Arena *arena, const PeakContext *context);
const char *peak_kind_name(PeakKind kind);
// Whether rows are further apart than the controller's cycles.
bool is_thinned(const Trace *trace, const Facts *facts);
