// One panel on the canvas: where it lies, what it shows, and what is drawn in it.
#pragma once

#include "report/plot/palette.h"
#include "report/plot/thin.h"
#include "report/plot/ticks.h"

enum { LABEL_FONT = 13, NOTE_FONT = 12, LINE_HEIGHT = 17 };

typedef struct {
    size_t series; // its place in the panel
    const char *label;
    double x, y; // from the legend's top left
} LegendEntry;

typedef struct {
    LIST(LegendEntry) entries;
    double height;
} Legend;

typedef struct {
    Arena *arena;
    Canvas *canvas;
    const Panel *panel;
    const Look *looks;
    Box box;
    View view;
    PlotTicks y_ticks;
    Legend legend;
    unsigned char *inked; // for each small square of the box, whether data covers it
} Frame;

static inline double frame_x(const Frame *frame, double x) {
    return frame->box.left + frame->view.width * range_fraction(frame->view.x, x);
}

static inline double frame_y(const Frame *frame, double y) {
    return frame->box.bottom - frame->view.height * range_fraction(frame->view.y, y);
}

// With half a pixel to spare, for a value at the very end of a range.
static inline bool frame_holds(const Frame *frame, double x, double y) {
    return x >= frame->box.left - 0.5 && x <= frame->box.right + 0.5 && y >= frame->box.top - 0.5 &&
           y <= frame->box.bottom + 0.5;
}

// Notes that data covers this segment, which is in the box, so that labels can keep off it.
void frame_ink(Frame *frame, double x0, double y0, double x1, double y1);
// The number of inked squares under `box`.
size_t frame_ink_under(const Frame *frame, Box box);

// draw_series.c. False when the panel has nothing to show.
bool draw_all_series(Frame *frame);
void draw_marker(Canvas *canvas, Look look, double size, double x, double y);

// draw_shades.c
void draw_cells(Frame *frame, const Polyline *trace);
// In steps, so that neighbours of one colour can share a path.
unsigned frame_shade(const Frame *frame, double value);
// The series that the panel's colour bar stands for, or NULL.
const Series *shaded_series(const Panel *panel);
void draw_colour_bar(Frame *frame, const PlotTicks *ticks);

// draw_marks.c. Spans lie under the data, and the other marks and all labels over it.
void draw_spans(Frame *frame);
void draw_marks(Frame *frame);

// legend.c. It stands above the box, where it can hide nothing. Entries that the frame `above`
// (or NULL) shows already are not repeated.
Legend legend_of(const Frame *frame, const Frame *above, double width);
void draw_legend(Frame *frame, double left);
