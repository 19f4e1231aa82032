// Drawing with PLplot, in the pixels of the page: x to the right and y downward.
#pragma once

#include "base/text.h"

typedef struct {
    double left, top, right, bottom;
} Box;

typedef enum { DASH_NONE, DASH_LONG, DASH_SHORT } Dash;

typedef struct {
    unsigned rgb;
    double width; // of a line
    Dash dash;
} Pen;

typedef enum { ALIGN_START, ALIGN_MIDDLE, ALIGN_END } Align;

typedef struct {
    unsigned rgb;
    int size;
    Align align;
    bool upright; // reads from bottom to top
} Font;

typedef struct Canvas Canvas;

// PLplot keeps global state, so this waits until no other canvas is open. NULL on failure.
Canvas *canvas_open(Arena *arena, int width, int height, Error *error);
// Appends the drawing as an <svg> element. `title` is for readers who cannot see it.
bool canvas_close(Canvas *canvas, Text *out, const char *title, Error *error);

void canvas_line(Canvas *canvas, Pen pen, size_t count, const double *x, const double *y);
void canvas_segment(Canvas *canvas, Pen pen, double x0, double y0, double x1, double y1);
// A disc as wide as the pen.
void canvas_dot(Canvas *canvas, Pen pen, double x, double y);
void canvas_outline(Canvas *canvas, Pen pen, Box box);
void canvas_polygon(Canvas *canvas, unsigned rgb, double opacity, size_t count, const double *x,
                    const double *y);
void canvas_fill(Canvas *canvas, unsigned rgb, double opacity, Box box);
// Any text is safe. `y` is the middle of the line.
void canvas_text(Canvas *canvas, Font font, double x, double y, const char *text);

// An estimate for Helvetica and its kin, on the wide side.
double canvas_text_width(const char *text, int size);
// Clean text on one line, cut short with an ellipsis where it is wider than `width`.
const char *canvas_text_within(Arena *arena, const char *text, int size, double width);
