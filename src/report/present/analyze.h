// Shows an analysis: for `analyze`, and for `simulate`, which reports its result in the same way.
#pragma once

#include "report/document.h"
#include "workflow/analyze.h"

// Also takes the result of a refusal.
void present_analyze(Document *document, const AnalyzeResult *result, bool drawn);
// Adds the tables and, where `drawn`, the figures.
void present_study(Document *document, const Study *study, bool drawn);

// The parts. `index` is the axis's place in `positioners` of result.json.
void present_axis_tables(Document *document, const Study *study, size_t index);
void draw_axis_overview(Document *document, const AxisAnalysis *axis);
void draw_axis_details(Document *document, const AxisAnalysis *axis);
void draw_axis_spectra(Document *document, const AxisAnalysis *axis);
void draw_path(Document *document, const PathAnalysis *path);

// Seconds for each of the rows, or their numbers where the capture has no times.
const double *trace_abscissa(Arena *arena, const Trace *trace, Span rows);
Scale trace_scale(const Trace *trace);

typedef struct {
    size_t count;
    const double *frequency, *amplitude; // the root of the density
    const double *cumulative;            // the RMS up to that frequency
} SpectrumCurves;

SpectrumCurves spectrum_curves(Arena *arena, const Spectrum *spectrum);
// Starts a panel for the density or the cumulative RMS over frequency.
void spectrum_panel(Figure *figure, const char *unit, bool cumulative);
// "Following error (mm)".
Scale labelled(Arena *arena, const char *quantity, const char *unit);
