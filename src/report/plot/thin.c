// A series over a rising x keeps the least and the greatest value of each column of pixels.
// Scattered points keep one to each small square, and the outermost.
#include "report/plot/thin.h"

#include "base/numeric.h"

#include <stdint.h>

enum { POINT_SPACING = 2, CELL_SPACING = 4 }; // pixels
enum { SHORT_LINE = 100 };                    // vertices; such a line is kept as it is

static bool rises(const Series *series) {
    double last = -INFINITY;
    for (size_t i = 0; i < series->count; i++) {
        if (series->x[i] < last)
            return false;
        if (!isnan(series->x[i]))
            last = series->x[i];
    }
    return true;
}

// A band's y is its lower edge. On a log axis an edge at zero or below lies on the frame.
static inline Vertex vertex_at(const Series *series, size_t index, const View *view) {
    if (series->style != SERIES_BAND || !series->extra)
        return series_vertex(series, index, view);
    double x = series->x[index], a = series->y[index], b = series->extra[index];
    if (isnan(a) || isnan(b) || !is_drawable(x, view->x.logarithmic))
        return (Vertex){NAN, NAN, NAN};
    return (Vertex){x, clamp(fmin(a, b), view->y.low, view->y.high),
                    clamp(fmax(a, b), view->y.low, view->y.high)};
}

// The samples of one column that decide its picture.
typedef struct {
    size_t first, last, lowest, highest; // of those that can be drawn
    double low, high;
} Extremes;

static Extremes extremes_of(const Series *series, size_t from, size_t to, const View *view) {
    Extremes found = {.first = SIZE_MAX, .low = INFINITY, .high = -INFINITY};
    bool band = series->style == SERIES_BAND && series->extra;
    for (size_t i = from; i < to; i++) {
        Vertex vertex = vertex_at(series, i, view);
        if (isnan(vertex.x))
            continue;
        found.first = min_size(found.first, i);
        found.last = i;
        if (vertex.y < found.low)
            found.low = vertex.y, found.lowest = i;
        if ((band ? vertex.extra : vertex.y) > found.high)
            found.high = band ? vertex.extra : vertex.y, found.highest = i;
    }
    return found;
}

// A gap inside a column is too narrow to see; one at its edge may go on, and is kept.
static void add_column(Arena *arena, Polyline *trace, const Series *series, size_t from, size_t to,
                       const View *view) {
    const Vertex gap = {NAN, NAN, NAN};
    Extremes found = extremes_of(series, from, to, view);
    if (found.first != from)
        trace_add(arena, trace, gap);
    if (found.first == SIZE_MAX)
        return;
    bool opens = trace->count == 0 || isnan(trace->items[trace->count - 1].x);
    bool closes = found.last + 1 != to || to == series->count;
    size_t early = min_size(found.lowest, found.highest),
           late = max_size(found.lowest, found.highest);
    size_t kept[] = {opens ? found.first : early, early, late, closes ? found.last : late};
    for (size_t k = 0; k < COUNT_OF(kept); k++) {
        Vertex vertex = vertex_at(series, kept[k], view);
        if (series->style == SERIES_BAND && series->extra)
            vertex.y = found.low, vertex.extra = found.high;
        if (k == 0 || kept[k] != kept[k - 1])
            trace_add(arena, trace, vertex);
    }
    if (found.last + 1 != to)
        trace_add(arena, trace, gap);
}

static Polyline thin_by_columns(Arena *arena, const Series *series, const View *view) {
    Polyline trace = {0};
    size_t from = 0, end = series->count;
    while (from + 1 < end && !(series->x[from + 1] >= view->x.low))
        from++;
    while (end > from + 1 && !(series->x[end - 2] <= view->x.high))
        end--;
    bool whole = end - from <= min_size(view->most, (size_t)view->width);
    size_t columns = min_size((size_t)view->width, view->most / 2), column = 0;
    for (double edge = view->x.low; from < end;) {
        while (column < columns && series->x[from] >= edge)
            edge = range_value(view->x, (double)++column / (double)columns);
        size_t to = from + 1;
        while (!whole && to < end && !(series->x[to] >= edge))
            to++;
        add_column(arena, &trace, series, from, to, view);
        from = to;
    }
    return trace;
}

typedef struct {
    size_t columns, rows;
    uint32_t *owner; // 1 + the place in the trace of each square's vertex
} Raster;

// One vertex to a square: the one farthest from the middle height, or for cells the one of the
// greatest value, moved to the centre so that they tile.
static Polyline one_to_a_square(Arena *arena, const Series *series, const View *view, double side) {
    Raster raster = {(size_t)ceil(view->width / side), (size_t)ceil(view->height / side), NULL};
    raster.owner = NEW(arena, uint32_t, raster.columns * raster.rows);
    bool cells = series->style == SERIES_CELLS;
    double calm = view->shades.high <= 0 ? view->shades.low : 0; // levels in dB peak upward
    double middle = range_value(view->y, 0.5);
    Polyline trace = {0};
    for (size_t i = 0; i < series->count; i++) {
        Vertex vertex = series_vertex(series, i, view);
        double u = range_fraction(view->x, vertex.x), v = range_fraction(view->y, vertex.y);
        if (!(u >= 0 && u <= 1 && v >= 0 && v <= 1))
            continue;
        size_t column = min_size((size_t)(u * (double)raster.columns), raster.columns - 1);
        size_t row = min_size((size_t)(v * (double)raster.rows), raster.rows - 1);
        uint32_t *owner = &raster.owner[row * raster.columns + column];
        if (!*owner) {
            if (cells) {
                vertex.x = range_value(view->x, ((double)column + 0.5) / (double)raster.columns);
                vertex.y = range_value(view->y, ((double)row + 0.5) / (double)raster.rows);
            }
            LIST_PUSH(arena, &trace, vertex);
            *owner = (uint32_t)trace.count;
            continue;
        }
        Vertex *held = &trace.items[*owner - 1];
        if (cells && fabs(vertex.extra - calm) > fabs(held->extra - calm))
            held->extra = vertex.extra;
        else if (!cells && fabs(vertex.y - middle) > fabs(held->y - middle))
            *held = vertex;
    }
    arena_release(arena, raster.owner);
    return trace;
}

static Polyline thin_scatter(Arena *arena, const Series *series, const View *view) {
    Polyline trace = {0};
    if (series->count <= view->most) {
        for (size_t i = 0; i < series->count; i++) {
            Vertex vertex = vertex_at(series, i, view);
            if (!isnan(vertex.x))
                trace_add(arena, &trace, vertex);
        }
        return trace;
    }
    for (double side = series->style == SERIES_CELLS ? CELL_SPACING : POINT_SPACING;;) {
        trace = one_to_a_square(arena, series, view, side);
        if (trace.count <= view->most)
            return trace;
        side *= fmax(1.25, sqrt((double)trace.count / (double)view->most));
        arena_release(arena, trace.items);
    }
}

// A band is an outline, so one whose x does not rise is taken at even strides.
static Polyline thin_outline(Arena *arena, const Series *series, const View *view) {
    Polyline trace = {0};
    for (size_t i = 0; i < series->count; i += series->count / view->most + 1)
        trace_add(arena, &trace, vertex_at(series, i, view));
    return trace;
}

Polyline thin_series(Arena *arena, const Series *series, const View *view) {
    if (!series->count || !series->x || !series->y)
        return (Polyline){0};
    if (series->style == SERIES_POINTS || series->style == SERIES_CELLS)
        return thin_scatter(arena, series, view);
    if (series->style != SERIES_SHADED && rises(series)) {
        Polyline trace = thin_by_columns(arena, series, view);
        bool line = series->style == SERIES_LINE || series->style == SERIES_DASHED;
        return line && trace.count > SHORT_LINE ? thin_straight(arena, &trace, view) : trace;
    }
    if (series->style == SERIES_BAND)
        return thin_outline(arena, series, view);
    return series->style == SERIES_BARS ? thin_scatter(arena, series, view)
                                        : thin_path(arena, series, view);
}
