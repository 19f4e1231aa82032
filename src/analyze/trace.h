// One axis as the analysis reads it, whichever columns were recorded. Velocity and acceleration
// are worked out where they are asked for, so that a long capture needs no copies.
#pragma once

#include "base/capture.h"
#include "base/numeric.h"

// Rows from `first` up to, and not including, `end`.
typedef struct {
    size_t first, end;
} Span;

typedef LIST(Span) Spans;

static inline size_t span_rows(Span span) {
    return span.end > span.first ? span.end - span.first : 0;
}

static inline Span span_within(Span span, Span bounds) {
    return (Span){max_size(span.first, bounds.first), min_size(span.end, bounds.end)};
}

// A signal that is neither recorded nor implied is NULL.
typedef struct {
    size_t rows;
    double period_s; // 0 without an even time base
    double tick;     // the period, or 1 without one: rates are then per row
    const double *time, *setpoint, *position, *error, *output;
    const double *velocity, *acceleration; // of the setpoint, as recorded
    const double *guide;                   // shows the moves: the setpoint, else the position
    const double *deviation;               // shows the shaking: the error, else the position
    bool excited;

    double step;        // of the encoder; 0 when there is none to be seen
    double noise;       // RMS of what changes from row to row in `deviation`
    double resolution;  // the least change that means anything
    double guide_noise; // RMS; rounding to counts is noise too
    bool counted;       // the guide is in whole counts
    double guide_rounding;
    double peak_speed;
    size_t velocity_reach, acceleration_reach; // rows on either side of a difference
} Trace;

// `encoder_step` is NaN when it is to be found from the data.
Trace trace_of(Arena *arena, const Axis *axis, double encoder_step);

// The size of an encoder count in `x`; 0 when none is to be seen.
double count_size(const double *x, size_t count);
// The RMS of white noise that would make `x` as rough as it is.
double roughness(const double *x, size_t count);
// The RMS noise of trace_velocity.
double trace_velocity_noise(const Trace *trace);
double trace_acceleration(const Trace *trace, size_t row);
// Seconds from the first row; NaN when the capture does not tell.
double trace_time(const Trace *trace, size_t row);
double trace_duration(const Trace *trace, Span span);

static inline double trace_velocity(const Trace *trace, size_t row) {
    if (trace->velocity)
        return trace->velocity[row];
    size_t before = row - min_size(row, trace->velocity_reach);
    size_t after = min_size(row + trace->velocity_reach, trace->rows - 1);
    return (trace->guide[after] - trace->guide[before]) / ((double)(after - before) * trace->tick);
}

// For a trace with a guide.
static inline double trace_position(const Trace *trace, size_t row) {
    if (trace->position)
        return trace->position[row];
    return trace->guide[row] - (trace->error ? trace->error[row] : 0);
}
