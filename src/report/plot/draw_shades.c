// Values shown as colours: cells, and the bar that gives their scale.
#include "report/plot/frame.h"

#include "base/numeric.h"

#include <gsl/gsl_sort_double.h>
#include <stdlib.h>

enum { SHADES = 48, BAR_GAP = 14, BAR_WIDTH = 12 };

unsigned frame_shade(const Frame *frame, double value) {
    double step = floor(clamp(range_fraction(frame->view.shades, value) * SHADES, 0, SHADES - 1));
    return palette_shade(step / (SHADES - 1));
}

const Series *shaded_series(const Panel *panel) {
    for (size_t s = 0; s < panel->series.count; s++)
        if (series_is_shaded(&panel->series.items[s]))
            return &panel->series.items[s];
    return NULL;
}

// The distinct places of the cells along one axis, in pixels and rising.
typedef struct {
    double *at;
    size_t count;
} Lines;

static const double SAME_LINE_PIXELS = 0.75;

static Lines lines_of(const Frame *frame, const Polyline *trace, bool along_x) {
    Lines lines = {NEW(frame->arena, double, trace->count), 0};
    for (size_t i = 0; i < trace->count; i++)
        lines.at[i] =
            along_x ? frame_x(frame, trace->items[i].x) : frame_y(frame, trace->items[i].y);
    gsl_sort(lines.at, 1, trace->count);
    for (size_t i = 0; i < trace->count; i++)
        if (lines.count == 0 || lines.at[i] > lines.at[lines.count - 1] + SAME_LINE_PIXELS)
            lines.at[lines.count++] = lines.at[i];
    return lines;
}

// A tile reaches half way to the next line on either side.
static void tile_edges(const Lines *lines, double place, double *low, double *high) {
    size_t line = 0;
    for (size_t end = lines->count; end - line > 1;) {
        size_t middle = (line + end) / 2;
        *(lines->at[middle] <= place ? &line : &end) = middle;
    }
    const double *at = &lines->at[line];
    *low = line > 0 ? (at[-1] + at[0]) / 2 : at[0] - (at[1] - at[0]) / 2;
    *high = line + 1 < lines->count ? (at[0] + at[1]) / 2 : at[0] + (at[0] - at[-1]) / 2;
}

static int by_value(const void *left, const void *right) {
    const Vertex *a = left, *b = right;
    double order = a->extra != b->extra ? a->extra - b->extra
                   : a->x != b->x       ? a->x - b->x
                                        : a->y - b->y;
    return (int)sign_of(order);
}

// Points that fill most of a grid become tiles; others become discs.
void draw_cells(Frame *frame, const Polyline *trace) {
    if (trace->count == 0)
        return;
    Lines columns = lines_of(frame, trace, true), rows = lines_of(frame, trace, false);
    bool tiled =
        columns.count > 1 && rows.count > 1 && 2 * columns.count * rows.count <= 3 * trace->count;
    double disc =
        clamp(0.6 * sqrt(frame->view.width * frame->view.height / (double)trace->count), 4, 12);
    Box box = frame->box;
    qsort(trace->items, trace->count, sizeof *trace->items, by_value);
    for (size_t i = 0; i < trace->count; i++) {
        double x = frame_x(frame, trace->items[i].x), y = frame_y(frame, trace->items[i].y);
        unsigned rgb = frame_shade(frame, trace->items[i].extra);
        if (!frame_holds(frame, x, y))
            continue;
        if (!tiled) {
            canvas_dot(frame->canvas, (Pen){rgb, disc, DASH_NONE}, x, y);
            continue;
        }
        Box tile;
        tile_edges(&columns, x, &tile.left, &tile.right);
        tile_edges(&rows, y, &tile.top, &tile.bottom);
        canvas_fill(frame->canvas, rgb, 1,
                    (Box){fmax(tile.left, box.left), fmax(tile.top, box.top),
                          fmin(tile.right, box.right), fmin(tile.bottom, box.bottom)});
    }
}

void draw_colour_bar(Frame *frame, const PlotTicks *ticks) {
    Box bar = {frame->box.right + BAR_GAP, frame->box.top, frame->box.right + BAR_GAP + BAR_WIDTH,
               frame->box.bottom};
    double height = frame->view.height, step = height / SHADES;
    for (int k = 0; k < SHADES; k++)
        canvas_fill(frame->canvas, palette_shade((double)k / (SHADES - 1)), 1,
                    (Box){bar.left, bar.bottom - (k + 1) * step, bar.right, bar.bottom - k * step});
    Pen pen = {INK_FRAME, 0.8, DASH_NONE};
    canvas_outline(frame->canvas, pen, bar);
    for (size_t i = 0; i < ticks->ticks.count; i++) {
        const Tick *tick = &ticks->ticks.items[i];
        double y = bar.bottom - height * range_fraction(frame->view.shades, tick->value);
        canvas_segment(frame->canvas, pen, bar.right, y, bar.right + 3, y);
        canvas_text(frame->canvas, (Font){INK_TEXT, TICK_FONT, ALIGN_START, false}, bar.right + 6,
                    y, tick->label);
    }
    canvas_text(frame->canvas, (Font){INK_TEXT, LABEL_FONT, ALIGN_MIDDLE, true},
                bar.right + ticks_width(ticks) + LINE_HEIGHT, bar.top + height / 2,
                canvas_text_within(frame->arena, ticks->title, LABEL_FONT, height + LINE_HEIGHT));
}
