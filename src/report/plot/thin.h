// Cutting a long series down to what its picture shows, with every peak kept.
#pragma once

#include "report/plot/range.h"

typedef struct {
    double x, y, extra; // NaN for x is a gap
} Vertex;

typedef LIST(Vertex) Polyline;

// The picture that a series is thinned for.
typedef struct {
    PlotRange x, y, shades;
    double width, height; // in pixels
    size_t most;          // vertices, roughly
} View;

// Every vertex but the gaps is drawable. Lines may run out of the view, but only by one vertex.
Polyline thin_series(Arena *arena, const Series *series, const View *view);

// These two serve thin_series. The first leaves out the vertices within straight stretches; the
// second is for a line that doubles back, as a path or a Nyquist curve does.
Polyline thin_straight(Arena *arena, const Polyline *trace, const View *view);
Polyline thin_path(Arena *arena, const Series *series, const View *view);

// The vertex at `index`, or a gap where it cannot be drawn.
static inline Vertex series_vertex(const Series *series, size_t index, const View *view) {
    Vertex vertex = {series->x[index], series->y[index], 0};
    bool drawable =
        is_drawable(vertex.x, view->x.logarithmic) && is_drawable(vertex.y, view->y.logarithmic);
    if (series_is_shaded(series)) {
        vertex.extra = series->extra[index];
        drawable &= is_drawable(vertex.extra, false);
    }
    return drawable ? vertex : (Vertex){NAN, NAN, NAN};
}

// Adds a vertex, but no gap at the start or after another.
static inline void trace_add(Arena *arena, Polyline *trace, Vertex vertex) {
    if (!isnan(vertex.x) || (trace->count && !isnan(trace->items[trace->count - 1].x)))
        LIST_PUSH(arena, trace, vertex);
}
