// An analysis over frequency and over position, with its peaks named.
#include "report/present/analyze.h"

enum { MOST_MARKED_PEAKS = 5 };

SpectrumCurves spectrum_curves(Arena *arena, const Spectrum *spectrum) {
    size_t count = spectrum->averages ? spectrum->bins - 1 : 0;
    double *frequency = NEW(arena, double, count), *amplitude = NEW(arena, double, count);
    double *cumulative = NEW(arena, double, count), variance = 0;
    for (size_t k = 0; k < count; k++) {
        variance += spectrum->density[k + 1] * spectrum->bin_width;
        frequency[k] = (double)(k + 1) * spectrum->bin_width;
        amplitude[k] = sqrt(spectrum->density[k + 1]);
        cumulative[k] = sqrt(variance);
    }
    return (SpectrumCurves){count, frequency, amplitude, cumulative};
}

static Scale logarithmic(Scale scale) {
    scale.logarithmic = true;
    return scale;
}

void spectrum_panel(Figure *figure, const char *unit, bool cumulative) {
    const char *label =
        text_format(figure->arena, cumulative ? "Cumulative RMS (%s)" : "Density (%s/√Hz)", unit);
    figure_panel(figure, (Scale){.label = label, .logarithmic = true});
}

static void mark_peaks(Figure *figure, const AxisAnalysis *axis, bool over_position) {
    for (size_t i = 0, marked = 0; i < axis->peaks.count && marked < MOST_MARKED_PEAKS; i++) {
        const Peak *peak = &axis->peaks.items[i];
        double x = over_position ? peak->period : peak->frequency_hz;
        if (isnan(x) || peak->kind == PEAK_MOTION)
            continue;
        const char *label = text_format(figure->arena, "%s %.3g %s", peak_kind_name(peak->kind), x,
                                        over_position ? axis->unit : "Hz");
        figure_mark(figure, (Mark){MARK_VERTICAL, label, .x = x});
        marked++;
    }
}

static void draw_over_time(Document *document, const AxisAnalysis *axis) {
    static const char *const LABELS[] = {"Following error", "Not explained by the setpoint",
                                         "At rest"};
    static const Colour COLOURS[] = {COLOUR_MAIN, COLOUR_RIVAL, COLOUR_THIRD};
    Arena *arena = document->arena;
    const AxisSpectra *spectra = &axis->spectra;
    SpectrumCurves curves[3] = {spectrum_curves(arena, &spectra->error)};
    if (axis->tracking.fitted)
        curves[1] = spectrum_curves(arena, &spectra->residual);
    if (spectra->rest.density != spectra->error.density && axis->rest.jitter_rms > 0)
        curves[2] = spectrum_curves(arena, &spectra->rest);
    Figure *figure = document_figure(document, "Spectrum over time",
                                     (Scale){.label = "Frequency (Hz)", .logarithmic = true});
    figure->caption = "A step in the cumulative RMS shows how much error a peak makes. Slow drift "
                      "and a constant offset are left out.";
    for (int cumulative = 0; cumulative < 2; cumulative++) {
        spectrum_panel(figure, axis->unit, cumulative);
        for (size_t i = 0; i < COUNT_OF(curves); i++)
            if (curves[i].count)
                figure_series(
                    figure,
                    (Series){cumulative          ? NULL
                             : axis->trace.error ? LABELS[i]
                                                 : "Position at rest",
                             SERIES_LINE, COLOURS[i], curves[i].count, curves[i].frequency,
                             cumulative ? curves[i].cumulative : curves[i].amplitude, NULL});
        if (!cumulative)
            mark_peaks(figure, axis, false);
    }
}

static void draw_against_position(Document *document, const AxisAnalysis *axis) {
    Arena *arena = document->arena;
    const Trace *trace = &axis->trace;
    Figure *figure = document_figure(document, "Error against position",
                                     labelled(arena, "Setpoint", axis->unit));
    figure->half_width = true;
    figure->caption =
        "What repeats at the same place in every pass belongs to the mechanics or the scale.";
    figure_panel(figure, labelled(arena, "Error", axis->unit));
    bool drawn[2] = {false, false};
    for (size_t i = 0; i < axis->motion.moves.count; i++) {
        const Move *move = &axis->motion.moves.items[i];
        bool forward = move->distance > 0;
        if (!drawn[forward])
            figure_series(figure, (Series){forward ? "First move forward" : "First move back",
                                           SERIES_LINE, forward ? COLOUR_MAIN : COLOUR_RIVAL,
                                           move->stop - move->start + 1, trace->guide + move->start,
                                           trace->error + move->start, NULL});
        drawn[forward] = true;
    }
}

static void draw_over_position(Document *document, const AxisAnalysis *axis) {
    Arena *arena = document->arena;
    const Passes *passes = &axis->spectra.passes;
    Figure *figure = document_figure(document, "Spectrum over position",
                                     logarithmic(labelled(arena, "Period", axis->unit)));
    figure->half_width = true;
    figure->caption = "Of the error that the setpoint does not explain. Cogging and interpolation "
                      "error keep their period at every speed.";
    for (int cumulative = 0; cumulative < 2; cumulative++) {
        figure_panel(figure, logarithmic(labelled(arena, cumulative ? "Cumulative" : "Line RMS",
                                                  axis->unit)));
        for (size_t i = 0; i < passes->count; i++) {
            const Spectrum *spectrum = &passes->groups[i].over_position;
            SpectrumCurves curves = spectrum_curves(arena, spectrum);
            double *period = NEW(arena, double, curves.count),
                   *line = NEW(arena, double, curves.count);
            for (size_t k = 0; k < curves.count; k++) {
                period[k] = 1 / curves.frequency[k];
                line[k] = curves.amplitude[k] * sqrt(1.5 * spectrum->bin_width); // Hann's bandwidth
            }
            const char *label = text_format(arena, "%.3g %s/%s", passes->groups[i].speed,
                                            axis->unit, axis->trace.period_s > 0 ? "s" : "row");
            figure_series(figure, (Series){cumulative ? NULL : label, SERIES_LINE, COLOUR_MAIN + i,
                                           curves.count, period,
                                           cumulative ? curves.cumulative : line, NULL});
        }
        if (!cumulative)
            mark_peaks(figure, axis, true);
    }
}

void draw_axis_spectra(Document *document, const AxisAnalysis *axis) {
    if (axis->spectra.error.averages && (axis->error.peak > 0 || axis->rest.jitter_rms > 0))
        draw_over_time(document, axis);
    if (axis->error.peak > 0 && axis->motion.moves.count)
        draw_against_position(document, axis);
    if (axis->error.peak > 0 && axis->spectra.passes.count)
        draw_over_position(document, axis);
}
