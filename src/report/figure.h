// A figure as data: panels of series, with no word on how they are drawn. Arrays are borrowed and
// may be long; the renderers thin them and keep their peaks. NaN leaves a gap.
#pragma once

#include "base/arena.h"

#include <stdbool.h>

typedef enum {
    SERIES_LINE,
    SERIES_DASHED,
    SERIES_POINTS,
    SERIES_BAND,   // filled between y and `extra`
    SERIES_BARS,   // from 0 to y
    SERIES_SHADED, // a line coloured by `extra`, with a colour bar named by the label
    SERIES_CELLS,  // scattered or gridded points coloured by `extra`, likewise
} SeriesStyle;

// By meaning, so that all reports agree. Colour-blind readers can tell them apart.
typedef enum {
    COLOUR_AUTO,  // the next of the palette
    COLOUR_MAIN,  // the proposal, the model, "after"
    COLOUR_RIVAL, // the present state, "before"
    COLOUR_THIRD,
    COLOUR_FOURTH,
    COLOUR_MUTED, // raw data, uncertainty
    COLOUR_LIMIT, // limits and references
} Colour;

typedef struct {
    const char *label; // NULL keeps it out of the legend
    SeriesStyle style;
    Colour colour;
    size_t count;
    const double *x, *y, *extra;
} Series;

typedef enum {
    MARK_VERTICAL,   // a line at x
    MARK_HORIZONTAL, // a line at y
    MARK_POINT,      // a marker at x, y
    MARK_SPAN,       // a shaded stretch of the x axis, from x to x_end
} MarkKind;

typedef struct {
    MarkKind kind;
    const char *label; // may be NULL
    double x, y, x_end;
} Mark;

typedef struct {
    const char *label; // with its unit: "Frequency (Hz)"
    bool logarithmic;
    double low, high; // equal for a range that fits the data; NaN leaves one end to it
} Scale;

typedef struct {
    Scale y;
    LIST(Series) series;
    LIST(Mark) marks;
} Panel;

// Panels are stacked over one x axis.
typedef struct {
    Arena *arena;
    const char *title;
    const char *caption; // what to look for, in plain words
    Scale x;
    bool equal_scales; // for paths and Nyquist plots
    bool half_width;   // two such figures in a row stand side by side
    LIST(Panel *) panels;
} Figure;

Panel *figure_panel(Figure *figure, Scale y);
// These add to the newest panel.
void figure_series(Figure *figure, Series series);
void figure_mark(Figure *figure, Mark mark);
