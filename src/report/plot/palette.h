// How each series looks. The colours are those of Okabe and Ito, which colour-blind readers can
// tell apart, with their lightness spread so that they also differ as greys on paper.
#pragma once

#include "report/figure.h"
#include "report/plot/canvas.h"

enum { INK_TEXT = 0x1C2430, INK_FRAME = 0x5A6675, INK_PAPER = 0xFFFFFF };

enum { MANY_POINTS = 150 }; // from here on, markers are small
static const double BAND_OPACITY = 0.3;

typedef enum { SHAPE_DISC, SHAPE_SQUARE, SHAPE_TRIANGLE, SHAPE_DIAMOND } Shape;

typedef struct {
    Pen pen;
    Shape shape;
} Look;

// One for each series of the panel.
Look *palette_looks(Arena *arena, const Panel *panel);
// Viridis, from dark at 0 to light at 1.
unsigned palette_shade(double fraction);
