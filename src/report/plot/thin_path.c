// Thinning a line that doubles back, in two steps. Stretches that are straight to a fraction of a
// pixel become one segment (the sleeve of Zhao and Saalfeld, 1997). If too much remains, as when a
// circle is traced a thousand times, segments that only cover what is drawn already are dropped.
#include "report/plot/thin.h"

#include "base/numeric.h"

static const double SLEEVE_PIXELS = 0.25; // half its width
static const double SHADE_STEP = 1.0 / 48;
static const double FAR_PIXELS = 1e9;
enum { PROBES = 8 }; // places looked at along a segment

typedef struct {
    double x, y;
} Pixel;

static inline Pixel pixel_of(const View *view, Vertex vertex) {
    return (Pixel){
        clamp(view->width * range_fraction(view->x, vertex.x), -FAR_PIXELS, FAR_PIXELS),
        clamp(view->height * range_fraction(view->y, vertex.y), -FAR_PIXELS, FAR_PIXELS)};
}

// The straight stretch that is being followed.
typedef struct {
    Pixel start, along;             // `along` is a unit vector, once the path has left the start
    double least_slope, most_slope; // across `along`, of lines that pass near every vertex so far
    double reach;                   // 0 until the path has left the start
    Vertex tip;                     // the farthest vertex
    double shade;
} Sleeve;

// Takes the vertex in, unless the stretch would no longer be straight or of one shade.
static inline bool sleeve_takes(Sleeve *sleeve, const View *view, Vertex vertex) {
    Pixel at = pixel_of(view, vertex);
    double dx = at.x - sleeve->start.x, dy = at.y - sleeve->start.y;
    bool same_shade =
        fabs(vertex.extra - sleeve->shade) <= SHADE_STEP * (view->shades.high - view->shades.low);
    if (sleeve->reach == 0) {
        double distance = sqrt(dx * dx + dy * dy);
        if (distance <= SLEEVE_PIXELS) {
            if (fabs(vertex.extra) >= fabs(sleeve->tip.extra))
                sleeve->tip = vertex;
            return true;
        }
        sleeve->along = (Pixel){dx / distance, dy / distance};
    } else if (!same_shade) {
        return false;
    }
    double ahead = dx * sleeve->along.x + dy * sleeve->along.y;
    double aside = dy * sleeve->along.x - dx * sleeve->along.y;
    if (ahead <= 0 || ahead < sleeve->reach - SLEEVE_PIXELS ||
        aside < sleeve->least_slope * ahead || aside > sleeve->most_slope * ahead)
        return false;
    sleeve->least_slope = fmax(sleeve->least_slope, (aside - SLEEVE_PIXELS) / ahead);
    sleeve->most_slope = fmin(sleeve->most_slope, (aside + SLEEVE_PIXELS) / ahead);
    if (ahead > sleeve->reach) {
        double shade = fabs(sleeve->tip.extra) > fabs(vertex.extra) && sleeve->reach == 0
                           ? sleeve->tip.extra
                           : vertex.extra;
        sleeve->reach = ahead;
        sleeve->tip = (Vertex){vertex.x, vertex.y, shade};
    }
    return true;
}

static Sleeve sleeve_from(const View *view, Vertex vertex) {
    return (Sleeve){.start = pixel_of(view, vertex),
                    .least_slope = -1,
                    .most_slope = 1,
                    .tip = {vertex.x, vertex.y, 0},
                    .shade = vertex.extra};
}

// Follows a line vertex by vertex, and keeps the ends of its straight stretches.
typedef struct {
    Arena *arena;
    const View *view;
    Polyline trace;
    Sleeve sleeve;
    size_t followed; // vertices since the last gap
} Follower;

static void lift_pen(Follower *follower) {
    if (follower->followed > 1)
        trace_add(follower->arena, &follower->trace, follower->sleeve.tip);
    follower->followed = 0;
}

static inline void follow(Follower *follower, Vertex vertex) {
    Sleeve *sleeve = &follower->sleeve;
    if (isnan(vertex.x)) {
        lift_pen(follower);
        trace_add(follower->arena, &follower->trace, vertex);
    } else if (follower->followed++ == 0) {
        trace_add(follower->arena, &follower->trace, vertex);
        *sleeve = sleeve_from(follower->view, vertex);
    } else if (!sleeve_takes(sleeve, follower->view, vertex)) {
        trace_add(follower->arena, &follower->trace, sleeve->tip);
        *sleeve = sleeve_from(follower->view, sleeve->tip);
        sleeve_takes(sleeve, follower->view, vertex);
    }
}

// The squares of the view that have ink on them.
typedef struct {
    double side;
    size_t columns, rows;
    bool *inked;
} Coverage;

// NULL outside the view.
static inline bool *square_at(const Coverage *coverage, Pixel at) {
    double column = at.x / coverage->side, row = at.y / coverage->side;
    if (!(column >= 0 && column < (double)coverage->columns && row >= 0 &&
          row < (double)coverage->rows))
        return NULL;
    return &coverage->inked[(size_t)row * coverage->columns + (size_t)column];
}

// Inks a few squares along a segment. True when one was blank.
static bool adds_ink(Coverage *coverage, Pixel from, Pixel to) {
    double squares = (fabs(to.x - from.x) + fabs(to.y - from.y)) / coverage->side;
    int probes = squares < PROBES ? (int)squares + 1 : PROBES;
    bool adds = false;
    for (int k = 1; k <= probes; k++) {
        double part = (double)k / probes;
        bool *inked = square_at(
            coverage, (Pixel){from.x + part * (to.x - from.x), from.y + part * (to.y - from.y)});
        adds |= inked && !*inked;
        if (inked)
            *inked = true;
    }
    return adds;
}

// The least and the greatest of each coordinate.
typedef struct {
    size_t index[6];
} Peaks;

static Peaks peaks_of(const Polyline *trace) {
    Peaks peaks = {{0}};
    double record[6] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < trace->count; i++) {
        Vertex at = trace->items[i];
        const double values[] = {at.x, -at.x, at.y, -at.y, at.extra, -at.extra};
        for (size_t k = 0; k < COUNT_OF(values); k++)
            if (values[k] > record[k])
                record[k] = values[k], peaks.index[k] = i;
    }
    return peaks;
}

static bool is_peak(const Peaks *peaks, size_t index) {
    bool peak = false;
    for (size_t k = 0; k < COUNT_OF(peaks->index); k++)
        peak |= peaks->index[k] == index;
    return peak;
}

static Polyline without_overdraw(Arena *arena, const Polyline *full, const View *view,
                                 double side) {
    Coverage coverage = {side, (size_t)(view->width / side) + 1, (size_t)(view->height / side) + 1,
                         NULL};
    coverage.inked = NEW(arena, bool, coverage.columns *coverage.rows);
    Peaks peaks = peaks_of(full);
    Polyline trace = {0};
    Vertex from = {NAN, NAN, NAN};
    bool pen_down = false; // the trace ends at `from`
    for (size_t i = 0; i < full->count; i++) {
        Vertex to = full->items[i];
        if (isnan(to.x)) {
            from = to, pen_down = false;
            continue;
        }
        bool starts = isnan(from.x), peak = is_peak(&peaks, i);
        Pixel b = pixel_of(view, to), a = starts ? b : pixel_of(view, from);
        if (!starts && !peak && fabs(b.x - a.x) < side && fabs(b.y - a.y) < side)
            continue;
        bool drawn = adds_ink(&coverage, a, b) || peak;
        if (drawn && !pen_down) {
            trace_add(arena, &trace, (Vertex){NAN, NAN, NAN});
            trace_add(arena, &trace, from);
        }
        if (drawn)
            trace_add(arena, &trace, to);
        from = to, pen_down = drawn;
    }
    arena_release(arena, coverage.inked);
    return trace;
}

Polyline thin_straight(Arena *arena, const Polyline *trace, const View *view) {
    Follower follower = {.arena = arena, .view = view};
    Peaks peaks = peaks_of(trace);
    for (size_t i = 0; i < trace->count; i++) {
        if (is_peak(&peaks, i)) // starts a stretch, and so is kept exactly
            lift_pen(&follower);
        follow(&follower, trace->items[i]);
    }
    lift_pen(&follower);
    return follower.trace;
}

Polyline thin_path(Arena *arena, const Series *series, const View *view) {
    enum { FEWEST = 64 }; // the peaks alone take up to 18 vertices
    Follower follower = {.arena = arena, .view = view};
    for (size_t i = 0; i < series->count; i++)
        follow(&follower, series_vertex(series, i, view));
    lift_pen(&follower);
    Polyline trace = follower.trace;
    for (double side = 1; trace.count > max_size(view->most, FEWEST);) {
        Polyline less = without_overdraw(arena, &trace, view, side);
        arena_release(arena, trace.items);
        trace = less;
        side *= 1.5;
    }
    return trace;
}
