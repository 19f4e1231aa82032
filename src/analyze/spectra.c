// The spectra of one axis, with segments as long as the record allows.
#include "analyze/peaks.h"

enum { SHORTEST_SEGMENT = 32, LONGEST_SEGMENT = 16384, AMPLE_ROWS = 2048, MOST_REST_SEGMENTS = 32 };

static size_t segment_for(size_t rows) {
    size_t length = rows < AMPLE_ROWS / 4 ? rows : rows < AMPLE_ROWS ? rows / 2 : rows / 4;
    return fourier_fast_count(min_size(length, LONGEST_SEGMENT));
}

static Spectrum spectrum_of(Arena *arena, const double *x, size_t rows, double period_s) {
    Spectrum spectrum = spectrum_new(arena, segment_for(rows), period_s);
    spectrum_add(&spectrum, x, rows);
    return spectrum;
}

static Spectrum rest_spectrum(Arena *arena, const Trace *trace, const Spans *quiet, Span span) {
    size_t longest = 0;
    for (size_t i = 0; i < quiet->count; i++)
        longest = max_size(longest, span_rows(span_within(quiet->items[i], span)));
    if (longest < SHORTEST_SEGMENT)
        return (Spectrum){0};
    Spectrum spectrum = spectrum_new(arena, segment_for(longest - longest / 16), trace->period_s);
    for (size_t i = 0; i < quiet->count && spectrum.averages < MOST_REST_SEGMENTS; i++) {
        Span rest = span_within(quiet->items[i], span);
        if (span_rows(rest))
            spectrum_add(&spectrum, trace->deviation + rest.first, span_rows(rest));
    }
    return spectrum;
}

static Spectrum demand_spectrum(Arena *arena, const Trace *trace, Span span) {
    if (trace->acceleration)
        return spectrum_of(arena, trace->acceleration + span.first, span_rows(span),
                           trace->period_s);
    double *acceleration = NEW(arena, double, span_rows(span));
    for (size_t row = span.first; row < span.end; row++)
        acceleration[row - span.first] = trace_acceleration(trace, row);
    Spectrum spectrum = spectrum_of(arena, acceleration, span_rows(span), trace->period_s);
    arena_release(arena, acceleration);
    return spectrum;
}

AxisSpectra measure_spectra(Arena *arena, const Trace *trace, const Motion *motion,
                            const Spans *quiet, Span span, const double *residual) {
    AxisSpectra spectra = {.passes = study_passes(arena, trace, motion, span, residual)};
    size_t rows = span_rows(span);
    if (!trace->deviation || trace->period_s == 0 || rows < SHORTEST_SEGMENT)
        return spectra;
    if (motion->moves.count == 0) {
        spectra.error = spectra.residual = spectra.rest =
            spectrum_of(arena, residual, rows, trace->period_s);
        return spectra;
    }
    spectra.rest = rest_spectrum(arena, trace, quiet, span);
    if (!trace->error) {
        spectra.error = spectra.rest;
        return spectra;
    }
    spectra.error = spectrum_of(arena, trace->error + span.first, rows, trace->period_s);
    spectra.residual = spectrum_of(arena, residual, rows, trace->period_s);
    spectra.demand = demand_spectrum(arena, trace, span);
    return spectra;
}
