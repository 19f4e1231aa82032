#include "report/workbook_chart.h"

#include "base/numeric.h"
#include "report/display.h"
#include "report/plot/palette.h"
#include "report/plot/thin.h"
#include "report/plot/ticks.h"

#include <string.h>

enum {
    LONGEST_TEXT = 8000, // characters; a cell holds 32767 bytes
    LONGEST_NAME = 120,
    MOST_SERIES = 64,  // in a chart
    CHART_WIDTH = 900, // pixels
    CHART_ROWS = 17,
    PAGE_ROWS = 54, // on upright paper, at the scale that fits a chart's width
    ROW_HEIGHT = 20,
    LIBRARY_WIDTH = 480, // of a chart at scale 1
    LIBRARY_HEIGHT = 288,
    FIRST_DATA_ROW = 3, // below the title, the series' name and the columns' labels
    GRID_RGB = 0xDCE1E7,
    STEM_PIXELS = 7,
    FEW_POINTS = 50,
    SHADE_CLASSES = 5,
};

// The chart of one panel, and the sheet that takes its figure's data.
typedef struct {
    Charts *charts;
    lxw_worksheet *data;
    const char *data_name;
    lxw_col_t column; // the first free one of `data`
    const char *x_label, *y_label;
    lxw_chart *chart;
    View view;
    size_t series, bar_series;
    int16_t unlisted[MOST_SERIES + 2]; // series to keep out of the legend, ending in -1
    size_t unlisted_count;
} Drawing;

const char *workbook_text(Arena *arena, const char *text) {
    const char *clean = printable_text(arena, text);
    return text_slice(arena, clean, display_prefix(clean, LONGEST_TEXT));
}

const char *workbook_decimals(Arena *arena, int decimals) {
    return decimals > 0 ? text_format(arena, "0.%0*d", decimals, 0) : "0";
}

// The library takes a name that starts with "=" for a formula.
static const char *chart_name(Arena *arena, const char *text) {
    text = printable_text(arena, text);
    return text_format(arena, "%s%.*s", text[0] == '=' || !text[0] ? " " : "",
                       (int)display_prefix(text, LONGEST_NAME), text);
}

typedef enum { PART_X, PART_Y, PART_EXTRA } Part;

static lxw_col_t write_column(Drawing *drawing, const Polyline *trace, Part part,
                              const char *label) {
    lxw_col_t column = drawing->column++;
    worksheet_write_string(drawing->data, FIRST_DATA_ROW - 1, column,
                           workbook_text(drawing->charts->arena, label), NULL);
    for (size_t i = 0; i < trace->count; i++) {
        Vertex vertex = trace->items[i];
        if (!isnan(vertex.x)) // an empty cell is a gap
            worksheet_write_number(drawing->data, FIRST_DATA_ROW + i, column,
                                   part == PART_X   ? vertex.x
                                   : part == PART_Y ? vertex.y
                                                    : vertex.extra,
                                   NULL);
    }
    return column;
}

static void style_series(lxw_chart_series *series, SeriesStyle style, Look look, size_t count) {
    static const uint8_t shapes[] = {[SHAPE_DISC] = LXW_CHART_MARKER_CIRCLE,
                                     [SHAPE_SQUARE] = LXW_CHART_MARKER_SQUARE,
                                     [SHAPE_TRIANGLE] = LXW_CHART_MARKER_TRIANGLE,
                                     [SHAPE_DIAMOND] = LXW_CHART_MARKER_DIAMOND};
    bool points = style == SERIES_POINTS || style == SERIES_CELLS || count == 1;
    lxw_chart_line line = {.color = look.pen.rgb,
                           .none = points,
                           .width = style == SERIES_BAND   ? 0.5F
                                    : style == SERIES_BARS ? 3
                                                           : 0.75F * (float)look.pen.width,
                           .dash_type = look.pen.dash ? LXW_CHART_LINE_DASH_DASH
                                                      : LXW_CHART_LINE_DASH_SOLID};
    chart_series_set_line(series, &line);
    if (!points)
        return;
    chart_series_set_marker_type(series, shapes[look.shape]);
    chart_series_set_marker_size(series, style == SERIES_CELLS || count <= FEW_POINTS ? 6 : 2);
    chart_series_set_marker_line(series, &(lxw_chart_line){.color = look.pen.rgb});
    chart_series_set_marker_fill(series, &(lxw_chart_fill){.color = look.pen.rgb});
}

static lxw_chart_series *add_series(Drawing *drawing, const char *label, lxw_col_t x, lxw_col_t y,
                                    size_t count) {
    lxw_chart_series *series = chart_add_series(drawing->chart, NULL, NULL);
    lxw_row_t last = FIRST_DATA_ROW + count - 1;
    chart_series_set_categories(series, drawing->data_name, FIRST_DATA_ROW, x, last, x);
    chart_series_set_values(series, drawing->data_name, FIRST_DATA_ROW, y, last, y);
    // The chart's own copy of the data would double the file, and turn gaps into zeros.
    series->categories->ignore_cache = series->values->ignore_cache = true;
    chart_series_set_name(series, chart_name(drawing->charts->arena, label));
    if (!label)
        drawing->unlisted[drawing->unlisted_count++] = (int16_t)drawing->series;
    drawing->series++;
    return series;
}

// A scatter chart has no bars, so each is a thick stem, set beside those of earlier series.
static Polyline stems_of(Drawing *drawing, const Polyline *bars) {
    Arena *arena = drawing->charts->arena;
    PlotRange x = drawing->view.x, y = drawing->view.y;
    double shift = (double)drawing->bar_series++ * STEM_PIXELS / CHART_WIDTH;
    Polyline stems = {0};
    for (size_t i = 0; i < bars->count; i++) {
        Vertex tip = bars->items[i];
        if (shift > 0)
            tip.x = range_value(x, range_fraction(x, tip.x) + shift);
        trace_add(arena, &stems, (Vertex){NAN, NAN, NAN});
        trace_add(arena, &stems, (Vertex){tip.x, clamp(0, y.low, y.high), 0});
        trace_add(arena, &stems, tip);
    }
    return stems;
}

// A band is shown by its two edges.
static void chart_trace(Drawing *drawing, const Series *series, const Polyline *trace, Look look) {
    if (trace->count == 0 || drawing->series >= MOST_SERIES || drawing->column > LXW_COL_MAX - 4)
        return;
    worksheet_write_string(drawing->data, FIRST_DATA_ROW - 2, drawing->column,
                           workbook_text(drawing->charts->arena, series->label),
                           drawing->charts->heading);
    lxw_col_t x = write_column(drawing, trace, PART_X, drawing->x_label);
    lxw_col_t y = write_column(drawing, trace, PART_Y, drawing->y_label);
    style_series(add_series(drawing, series->label, x, y, trace->count), series->style, look,
                 trace->count);
    if (series_is_shaded(series))
        write_column(drawing, trace, PART_EXTRA, "Value");
    if (series->style == SERIES_BAND && series->extra) {
        y = write_column(drawing, trace, PART_EXTRA, "Upper edge");
        style_series(add_series(drawing, NULL, x, y, trace->count), series->style, look,
                     trace->count);
    }
}

// The points, or the segments, whose value falls in one class.
static Polyline class_of(const Drawing *drawing, const Polyline *trace, int rank, bool line) {
    Arena *arena = drawing->charts->arena;
    Polyline part = {0};
    for (size_t i = 0, next = 0; i < trace->count; i++) {
        double place = range_fraction(drawing->view.shades, trace->items[i].extra) * SHADE_CLASSES;
        if (floor(clamp(place, 0, SHADE_CLASSES - 1)) != rank)
            continue;
        if (line && i != next) {
            trace_add(arena, &part, (Vertex){NAN, NAN, NAN});
            trace_add(arena, &part, trace->items[i - 1]);
        }
        trace_add(arena, &part, trace->items[i]);
        next = i + 1;
    }
    return part;
}

// A chart has no colour bar, so a shaded series becomes one series for each class of its values.
static void chart_classes(Drawing *drawing, const Series *series, const Polyline *trace) {
    Arena *arena = drawing->charts->arena;
    for (int rank = 0; rank < SHADE_CLASSES; rank++) {
        double low = range_value(drawing->view.shades, (double)rank / SHADE_CLASSES);
        double high = range_value(drawing->view.shades, (rank + 1.0) / SHADE_CLASSES);
        Series named = *series;
        named.label = text_format(arena, "%s %s to %s", series->label ? series->label : "",
                                  display_number(arena, low, 3), display_number(arena, high, 3));
        Polyline part = class_of(drawing, trace, rank, series->style == SERIES_SHADED);
        Pen pen = {palette_shade((rank + 0.5) / SHADE_CLASSES), 3, DASH_NONE};
        chart_trace(drawing, &named, &part, (Look){pen, SHAPE_SQUARE});
    }
}

static void chart_series(Drawing *drawing, const Series *series, Look look) {
    Polyline trace = thin_series(drawing->charts->arena, series, &drawing->view);
    if (series->style == SERIES_BARS)
        trace = stems_of(drawing, &trace);
    if (series_is_shaded(series))
        chart_classes(drawing, series, &trace);
    else
        chart_trace(drawing, series, &trace, look);
}

// As a series of its own, named in the legend.
static void chart_mark(Drawing *drawing, const Mark *mark) {
    PlotRange x = drawing->view.x, y = drawing->view.y;
    double from = clamp(mark->x, x.low, x.high), to = clamp(mark->x_end, x.low, x.high);
    const double xs[][4] = {[MARK_VERTICAL] = {mark->x, mark->x},
                            [MARK_HORIZONTAL] = {x.low, x.high},
                            [MARK_POINT] = {mark->x},
                            [MARK_SPAN] = {from, from, to, to}};
    const double ys[][4] = {[MARK_VERTICAL] = {y.low, y.high},
                            [MARK_HORIZONTAL] = {mark->y, mark->y},
                            [MARK_POINT] = {mark->y},
                            [MARK_SPAN] = {y.low, y.high, y.high, y.low}};
    Series series = {.label = mark->label,
                     .style = mark->kind == MARK_POINT ? SERIES_POINTS : SERIES_DASHED,
                     .count = mark->kind == MARK_POINT  ? 1
                              : mark->kind == MARK_SPAN ? 4
                                                        : 2,
                     .x = xs[mark->kind],
                     .y = ys[mark->kind]};
    chart_series(drawing, &series, (Look){{INK_FRAME, 1, DASH_SHORT}, SHAPE_DIAMOND});
}

// Without a format, the tick at zero shows the rounding error of its sum.
static const char *tick_format(Arena *arena, PlotRange range, double step) {
    enum { MOST_DECIMALS = 9 };
    int decimals = -(int)floor(log10(step) + 1e-9);
    if (decimals > MOST_DECIMALS && fmax(-range.low, range.high) < 100 * step)
        return "0.0E+0";
    return decimals > MOST_DECIMALS ? "General" : workbook_decimals(arena, decimals);
}

// A spreadsheet counts its ticks from the low end, so both ends are rounded outward.
static PlotRange set_axis(Arena *arena, lxw_chart_axis *axis, PlotRange range, const char *label,
                          bool level) {
    double length = level ? 260 : 170; // gives about eight ticks
    if (range.logarithmic) {
        range.low = pow(10, floor(log10(range.low) + 1e-9));
        range.high = fmax(pow(10, ceil(log10(range.high) - 1e-9)), 10 * range.low);
        chart_axis_set_log_base(axis, 10);
        if (range.low < 1e-4 || range.high > 1e6)
            chart_axis_set_num_format(axis, "0E+0");
    } else {
        double step = ticks_of(arena, range, label, length, false).step;
        range.low = floor(range.low / step + 1e-6) * step;
        range.high = ceil(range.high / step - 1e-6) * step;
        chart_axis_set_major_unit(axis, step);
        chart_axis_set_num_format(axis, tick_format(arena, range, step));
    }
    chart_axis_set_min(axis, range.low);
    chart_axis_set_max(axis, range.high);
    chart_axis_set_name(axis, chart_name(arena, label));
    chart_axis_set_name_font(
        axis,
        &(lxw_chart_font){.size = 10, .bold = LXW_EXPLICIT_FALSE, .rotation = level ? 0 : -90});
    chart_axis_set_crossing_min(axis);
    chart_axis_set_label_position(axis, LXW_CHART_AXIS_LABEL_POSITION_LOW);
    chart_axis_major_gridlines_set_visible(axis, true);
    chart_axis_major_gridlines_set_line(axis, &(lxw_chart_line){.color = GRID_RGB, .width = 0.5F});
    return range;
}

static void place_chart(Drawing *drawing, const Figure *figure) {
    Charts *charts = drawing->charts;
    drawing->unlisted[drawing->unlisted_count] = -1;
    if (drawing->unlisted_count == drawing->series)
        chart_legend_set_position(drawing->chart, LXW_CHART_LEGEND_NONE);
    else
        chart_legend_set_position(drawing->chart, LXW_CHART_LEGEND_BOTTOM);
    if (drawing->unlisted_count)
        chart_legend_delete_series(drawing->chart, drawing->unlisted);
    chart_title_set_name(
        drawing->chart,
        chart_name(charts->arena, text_format(charts->arena, "%s. %s", drawing->data_name,
                                              figure->title ? figure->title : "")));
    chart_title_set_name_font(drawing->chart, &(lxw_chart_font){.size = 12});
    lxw_row_t rows = figure->equal_scales ? 3 * CHART_ROWS / 2 : CHART_ROWS;
    double height =
        rows * ROW_HEIGHT; // the titles and the legend take more of it than of the width
    lxw_chart_options options = {.x_scale = (figure->equal_scales ? 0.88 * height : CHART_WIDTH) /
                                            LIBRARY_WIDTH,
                                 .y_scale = height / LIBRARY_HEIGHT};
    if (charts->row + rows > charts->page_row + PAGE_ROWS) {
        charts->page_row = charts->row;
        LIST_PUSH(charts->arena, &charts->page_breaks, charts->row);
    }
    worksheet_insert_chart_opt(charts->sheet, charts->row, 0, drawing->chart, &options);
    charts->row += rows + 1;
}

// On the page, the top panel's legend serves those below it. Each chart needs its own.
static const char *label_of(const Series *series, const Panel *top) {
    for (size_t s = 0; !series->label && series->colour != COLOUR_AUTO && s < top->series.count;
         s++) {
        const Series *twin = &top->series.items[s];
        if (twin->colour == series->colour && twin->style == series->style)
            return twin->label;
    }
    return series->label;
}

static void chart_panel(Drawing *drawing, const Figure *figure, const Panel *panel, PlotRange x) {
    Arena *arena = drawing->charts->arena;
    PlotRange y = range_of_y(panel, x);
    if (figure->equal_scales && !x.logarithmic && !y.logarithmic) { // in a square chart
        double ratio = (x.high - x.low) / (y.high - y.low);
        x = range_scaled(x, fmax(1, 1 / ratio));
        y = range_scaled(y, fmax(1, ratio));
    }
    drawing->chart = workbook_add_chart(drawing->charts->file, LXW_CHART_SCATTER_STRAIGHT);
    drawing->series = drawing->bar_series = drawing->unlisted_count = 0;
    drawing->y_label = panel->y.label;
    drawing->view = (View){.x = set_axis(arena, drawing->chart->x_axis, x, figure->x.label, true),
                           .y = set_axis(arena, drawing->chart->y_axis, y, panel->y.label, false),
                           .shades = range_of_shades(panel),
                           .width = figure->equal_scales ? CHART_WIDTH / 2 : CHART_WIDTH,
                           .height = CHART_ROWS * ROW_HEIGHT,
                           .most = drawing->charts->most_vertices};
    const Look *looks = palette_looks(arena, panel);
    for (size_t s = 0; s < panel->series.count; s++) {
        Series series = panel->series.items[s];
        if (panel != figure->panels.items[0])
            series.label = label_of(&series, figure->panels.items[0]);
        chart_series(drawing, &series, looks[s]);
    }
    for (size_t m = 0; m < panel->marks.count; m++)
        chart_mark(drawing, &panel->marks.items[m]);
    if (drawing->series)
        place_chart(drawing, figure);
}

void workbook_chart(Charts *charts, const Figure *figure) {
    Drawing drawing = {.charts = charts,
                       .data_name = text_format(charts->arena, "Figure %zu", ++charts->figures),
                       .x_label = figure->x.label};
    drawing.data = workbook_add_worksheet(charts->file, drawing.data_name);
    worksheet_write_string(
        drawing.data, 0, 0,
        workbook_text(charts->arena,
                      text_format(charts->arena,
                                  "%s (long series are thinned, with their peaks kept)",
                                  figure->title ? figure->title : "")),
        charts->heading);
    worksheet_freeze_panes(drawing.data, FIRST_DATA_ROW, 0);
    PlotRange x = range_of_x(figure);
    for (size_t p = 0; p < figure->panels.count; p++)
        chart_panel(&drawing, figure, figure->panels.items[p], x);
    if (drawing.column)
        worksheet_set_column(drawing.data, 0, drawing.column - 1, 18, NULL);
}
