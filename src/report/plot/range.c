#include "report/plot/range.h"

#include "base/numeric.h"

static const double MARGIN = 0.05;          // of the span, between the data and the frame
static const double CONSTANT_BELOW = 1e-13; // a span, relative to the values, that is only rounding
static const double WIDEST_RATIO = 1e18;    // on a log axis; less than that is a numerical zero

static PlotRange between(double low, double high, bool logarithmic) {
    return (PlotRange){.low = low, .high = high, .logarithmic = logarithmic};
}

double range_value(PlotRange range, double fraction) {
    return range.logarithmic ? range.low * pow(range.high / range.low, fraction)
                             : range.low + fraction * (range.high - range.low);
}

PlotRange range_scaled(PlotRange range, double factor) {
    return between(range_value(range, (1 - factor) / 2), range_value(range, (1 + factor) / 2),
                   range.logarithmic);
}

static PlotRange nothing(bool logarithmic) {
    return between(INFINITY, -INFINITY, logarithmic);
}

static inline void include(PlotRange *range, double value) {
    if (!is_drawable(value, range->logarithmic))
        return;
    if (value < range->low)
        range->low = value;
    if (value > range->high)
        range->high = value;
}

static bool has_span(PlotRange range) {
    double span = range.high - range.low;
    return span > CONSTANT_BELOW * fabs(range.high) && span > 1e-150;
}

// Gives no data, or constant data, a span to be shown in.
static PlotRange opened(PlotRange data) {
    if (data.low > data.high)
        return between(data.logarithmic ? 1 : 0, data.logarithmic ? 10 : 1, data.logarithmic);
    if (data.logarithmic && has_span(data))
        return between(fmax(data.low, data.high / WIDEST_RATIO), data.high, true);
    if (data.logarithmic)
        return between(data.low / 3, data.low * 3, true);
    if (has_span(data))
        return data;
    double half = fabs(data.low) > 1e-140 ? fabs(data.low) / 10 : 1;
    return between(data.low - half, data.low + half, false);
}

static bool fixes(const Scale *scale, double end) {
    return scale->low != scale->high && is_drawable(end, scale->logarithmic);
}

static PlotRange settled(const Scale *scale, PlotRange data, double margin) {
    PlotRange fitted = range_scaled(opened(data), 1 + 2 * margin);
    PlotRange range =
        between(fixes(scale, scale->low) ? scale->low : fitted.low,
                fixes(scale, scale->high) ? scale->high : fitted.high, scale->logarithmic);
    return opened(
        between(fmin(range.low, range.high), fmax(range.low, range.high), range.logarithmic));
}

// Half a tile, if the grid is square.
static double cell_margin(const Series *series) {
    return 0.5 / fmax(1, sqrt((double)series->count) - 1);
}

static bool counts_things(const Series *series) {
    for (size_t i = 0; series->x && i < series->count; i++)
        if (series->x[i] != floor(series->x[i]))
            return false;
    return series->style == SERIES_BARS;
}

// Lines over time or frequency run from edge to edge; anything else needs room at the sides.
static double side_margin(const Figure *figure, const Series *series) {
    if (series->style == SERIES_BARS)
        return fmax(MARGIN / 2, 0.6 / fmax(1, (double)series->count - 1));
    if (series->style == SERIES_CELLS)
        return cell_margin(series);
    if (figure->equal_scales || series->style == SERIES_SHADED)
        return MARGIN;
    return series->style == SERIES_POINTS ? MARGIN / 3 : 0;
}

PlotRange range_of_x(const Figure *figure) {
    PlotRange data = nothing(figure->x.logarithmic);
    double margin = 0;
    bool whole = false;
    for (size_t p = 0; p < figure->panels.count; p++) {
        const Panel *panel = figure->panels.items[p];
        for (size_t s = 0; s < panel->series.count; s++) {
            const Series *series = &panel->series.items[s];
            for (size_t i = 0; series->x && i < series->count; i++)
                include(&data, series->x[i]);
            margin = fmax(margin, series->count ? side_margin(figure, series) : 0);
            whole |= series->count && counts_things(series);
        }
    }
    PlotRange of_series = data;
    for (size_t p = 0; p < figure->panels.count; p++)
        for (size_t m = 0; m < figure->panels.items[p]->marks.count; m++) {
            const Mark *mark = &figure->panels.items[p]->marks.items[m];
            if (mark->kind == MARK_VERTICAL || mark->kind == MARK_POINT)
                include(&data, mark->x);
        }
    bool mark_at_edge = data.low < of_series.low || data.high > of_series.high;
    PlotRange range = settled(&figure->x, data, fmax(margin, mark_at_edge ? MARGIN / 2 : 0));
    range.whole = whole;
    return range;
}

static PlotRange with_values(PlotRange data, const Series *series, const double *values,
                             PlotRange x) {
    // The ends of a fitted range may be off by a rounding.
    PlotRange within = range_scaled(x, 1 + 1e-9);
    for (size_t i = 0; values && series->x && i < series->count; i++)
        if (series->x[i] >= within.low && series->x[i] <= within.high)
            include(&data, values[i]);
    return data;
}

PlotRange range_of_y(const Panel *panel, PlotRange x) {
    PlotRange data = nothing(panel->y.logarithmic);
    bool bars = false;
    double margin = MARGIN;
    for (size_t s = 0; s < panel->series.count; s++) {
        const Series *series = &panel->series.items[s];
        data = with_values(data, series, series->y, x);
        if (series->style == SERIES_BAND)
            data = with_values(data, series, series->extra, x);
        bars |= series->style == SERIES_BARS;
        if (series->style == SERIES_CELLS)
            margin = cell_margin(series);
    }
    for (size_t m = 0; m < panel->marks.count; m++)
        if (panel->marks.items[m].kind == MARK_HORIZONTAL ||
            panel->marks.items[m].kind == MARK_POINT)
            include(&data, panel->marks.items[m].y);
    if (bars)
        include(&data, 0);
    Scale scale = panel->y;
    if (bars && scale.low == scale.high && data.low == 0) // bars stand on the axis
        scale = (Scale){.low = 0, .high = NAN};
    return settled(&scale, data, margin);
}

PlotRange range_of_shades(const Panel *panel) {
    PlotRange data = nothing(false);
    for (size_t s = 0; s < panel->series.count; s++) {
        const Series *series = &panel->series.items[s];
        for (size_t i = 0; series_is_shaded(series) && i < series->count; i++)
            include(&data, series->extra[i]);
    }
    return opened(data);
}
