// The stretch of values that an axis shows.
#pragma once

#include "report/figure.h"

#include <math.h>

typedef struct {
    double low, high; // low < high, and both positive where logarithmic
    bool logarithmic;
    bool whole; // it counts things, so it has no ticks between whole numbers
} PlotRange;

// False for what leaves a gap: NaN, a size that would overflow, zero or less on a log axis.
static inline bool is_drawable(double value, bool logarithmic) {
    return logarithmic ? value > 1e-150 && value < 1e150 : fabs(value) < 1e150;
}

// 0 at the low end and 1 at the high end.
static inline double range_fraction(PlotRange range, double value) {
    return range.logarithmic ? log(value / range.low) / log(range.high / range.low)
                             : (value - range.low) / (range.high - range.low);
}

// The inverse of range_fraction.
double range_value(PlotRange range, double fraction);
// Widened about its middle by `factor`.
PlotRange range_scaled(PlotRange range, double factor);

// Each follows its Scale, and fits the data and the marks where that leaves an end open.
PlotRange range_of_x(const Figure *figure);
// Only data within `x` counts.
PlotRange range_of_y(const Panel *panel, PlotRange x);
// The values that colour a panel's shaded lines and cells.
PlotRange range_of_shades(const Panel *panel);

static inline bool series_is_shaded(const Series *series) {
    return (series->style == SERIES_SHADED || series->style == SERIES_CELLS) && series->extra;
}
