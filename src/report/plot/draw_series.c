// Lines, bands, bars and points, thinned and then clipped to their frame.
#include "report/plot/frame.h"

#include "base/numeric.h"

static const double BUSY_WIDTHS =
    12; // a line longer than this many frames is noise: thin, undashed
enum { CROWDED_POINTS = 1000, WIDEST_BAR = 60 };

typedef struct {
    double x0, y0, x1, y1;
} Segment;

// The part of a segment within the box (Liang and Barsky). False when there is none.
static bool clip(Segment *segment, Box box) {
    double dx = segment->x1 - segment->x0, dy = segment->y1 - segment->y0, enter = 0, leave = 1;
    const double toward[] = {-dx, dx, -dy, dy};
    const double room[] = {segment->x0 - box.left, box.right - segment->x0, segment->y0 - box.top,
                           box.bottom - segment->y0};
    for (size_t side = 0; side < COUNT_OF(toward); side++) {
        if (toward[side] < 0)
            enter = fmax(enter, room[side] / toward[side]);
        else if (toward[side] > 0)
            leave = fmin(leave, room[side] / toward[side]);
        else if (room[side] < 0)
            return false;
    }
    Segment whole = *segment;
    if (enter > 0)
        segment->x0 = whole.x0 + enter * dx, segment->y0 = whole.y0 + enter * dy;
    if (leave < 1)
        segment->x1 = whole.x0 + leave * dx, segment->y1 = whole.y0 + leave * dy;
    return enter <= leave;
}

// The visible part of the segment that ends at vertex `index`.
static bool segment_at(const Frame *frame, const Polyline *trace, size_t index, Segment *segment) {
    const double far = 1e12,
                 slack = 0.01; // pixels; beyond `far` the clipping would lose its digits
    Vertex from = trace->items[index - 1], to = trace->items[index];
    if (isnan(from.x) || isnan(to.x))
        return false;
    *segment = (Segment){
        clamp(frame_x(frame, from.x), -far, far), clamp(frame_y(frame, from.y), -far, far),
        clamp(frame_x(frame, to.x), -far, far), clamp(frame_y(frame, to.y), -far, far)};
    Box box = frame->box;
    return clip(segment,
                (Box){box.left - slack, box.top - slack, box.right + slack, box.bottom + slack});
}

static Pen pen_for(const Frame *frame, const Polyline *trace, Pen pen) {
    double length = 0;
    Segment segment;
    for (size_t i = 1; i < trace->count; i++)
        if (segment_at(frame, trace, i, &segment))
            length += fabs(segment.x1 - segment.x0) + fabs(segment.y1 - segment.y0);
    return length > BUSY_WIDTHS * frame->view.width ? (Pen){pen.rgb, 1, DASH_NONE} : pen;
}

// A vertex with a gap on both sides would not show as a line.
static void draw_lone_vertices(Frame *frame, const Polyline *trace, Pen pen, bool shaded) {
    pen.width = trace->count == 1 ? 6 : 3;
    for (size_t i = 0; i < trace->count; i++) {
        Vertex vertex = trace->items[i];
        if ((i > 0 && !isnan(trace->items[i - 1].x)) ||
            (i + 1 < trace->count && !isnan(trace->items[i + 1].x)))
            continue;
        double x = frame_x(frame, vertex.x), y = frame_y(frame, vertex.y);
        if (!frame_holds(frame, x, y))
            continue;
        pen.rgb = shaded ? frame_shade(frame, vertex.extra) : pen.rgb;
        canvas_dot(frame->canvas, pen, x, y);
    }
}

static void draw_line(Frame *frame, const Polyline *trace, Pen pen, bool shaded) {
    double *x = NEW(frame->arena, double, trace->count),
           *y = NEW(frame->arena, double, trace->count);
    size_t count = 0;
    pen = shaded ? (Pen){.width = 3} : pen_for(frame, trace, pen);
    for (size_t i = 1; i < trace->count; i++) {
        Segment segment;
        if (!segment_at(frame, trace, i, &segment))
            continue;
        unsigned rgb = shaded ? frame_shade(frame, trace->items[i].extra) : pen.rgb;
        if (count && (rgb != pen.rgb || segment.x0 != x[count - 1] || segment.y0 != y[count - 1])) {
            canvas_line(frame->canvas, pen, count, x, y);
            count = 0;
        }
        if (count == 0)
            x[0] = segment.x0, y[0] = segment.y0, count = 1;
        x[count] = segment.x1, y[count] = segment.y1, count++;
        pen.rgb = rgb;
        frame_ink(frame, segment.x0, segment.y0, segment.x1, segment.y1);
    }
    if (count)
        canvas_line(frame->canvas, pen, count, x, y);
    draw_lone_vertices(frame, trace, pen, shaded);
}

// Out along the lower edge and back along the upper, for each stretch between gaps.
static void draw_band(Frame *frame, const Polyline *trace, Pen pen) {
    double *x = NEW(frame->arena, double, 2 * trace->count);
    double *y = NEW(frame->arena, double, 2 * trace->count);
    for (size_t first = 0, end; first < trace->count; first = end + 1) {
        for (end = first; end < trace->count && !isnan(trace->items[end].x);)
            end++;
        size_t corners = 2 * (end - first);
        for (size_t k = 0; k < end - first; k++) {
            Vertex vertex = trace->items[first + k];
            x[k] = clamp(frame_x(frame, vertex.x), frame->box.left, frame->box.right);
            x[corners - 1 - k] = x[k];
            y[k] = frame_y(frame, vertex.y);
            y[corners - 1 - k] = frame_y(frame, vertex.extra);
        }
        canvas_polygon(frame->canvas, pen.rgb, BAND_OPACITY, corners, x, y);
    }
}

static double bar_pitch(const Frame *frame, const Polyline *trace) {
    double pitch = WIDEST_BAR;
    for (size_t i = 1; i < trace->count; i++) {
        double step =
            fabs(frame_x(frame, trace->items[i].x) - frame_x(frame, trace->items[i - 1].x));
        if (step > 0 && step < pitch)
            pitch = step;
    }
    return pitch;
}

// The bars of several series share each place, side by side.
static void draw_bars(Frame *frame, const Polyline *trace, size_t index) {
    size_t before = 0, all = 0;
    for (size_t s = 0; s < frame->panel->series.count; s++)
        if (frame->panel->series.items[s].style == SERIES_BARS)
            all++, before += s < index;
    Box box = frame->box;
    double width = fmax(0.8 * bar_pitch(frame, trace) / (double)max_size(all, 1), 1);
    double base =
        frame->view.y.logarithmic ? box.bottom : clamp(frame_y(frame, 0), box.top, box.bottom);
    for (size_t i = 0; i < trace->count; i++) {
        double left =
            frame_x(frame, trace->items[i].x) + ((double)before - (double)all / 2) * width;
        if (!(left + width > box.left && left < box.right))
            continue;
        double tip = clamp(frame_y(frame, trace->items[i].y), box.top, box.bottom);
        Box bar = {fmax(left, box.left), tip, fmin(left + width, box.right), base};
        canvas_fill(frame->canvas, frame->looks[index].pen.rgb, 1, bar);
        frame_ink(frame, bar.left, tip, bar.left, base);
        frame_ink(frame, bar.right, tip, bar.right, base);
    }
}

void draw_marker(Canvas *canvas, Look look, double size, double x, double y) {
    double r = size / 2, wide = 1.25 * r;
    if (look.shape == SHAPE_SQUARE)
        canvas_fill(canvas, look.pen.rgb, 1,
                    (Box){x - 0.8 * r, y - 0.8 * r, x + 0.8 * r, y + 0.8 * r});
    else if (look.shape == SHAPE_TRIANGLE)
        canvas_polygon(canvas, look.pen.rgb, 1, 3, (double[]){x - r, x + r, x},
                       (double[]){y + 0.7 * r, y + 0.7 * r, y - 1.1 * r});
    else if (look.shape == SHAPE_DIAMOND)
        canvas_polygon(canvas, look.pen.rgb, 1, 4, (double[]){x - r, x, x + r, x},
                       (double[]){y, y - wide, y, y + wide});
    else
        canvas_dot(canvas, (Pen){look.pen.rgb, size, DASH_NONE}, x, y);
}

static void draw_points(Frame *frame, const Polyline *trace, Look look) {
    double size = trace->count > CROWDED_POINTS ? 2.4 : trace->count > MANY_POINTS ? 3.2 : 6;
    for (size_t i = 0; i < trace->count; i++) {
        double x = frame_x(frame, trace->items[i].x), y = frame_y(frame, trace->items[i].y);
        if (frame_holds(frame, x, y)) {
            draw_marker(frame->canvas, look, size, x, y);
            frame_ink(frame, x, y, x, y);
        }
    }
}

static bool draw_series(Frame *frame, size_t index) {
    const Series *series = &frame->panel->series.items[index];
    Polyline trace = thin_series(frame->arena, series, &frame->view);
    Look look = frame->looks[index];
    if (series->style == SERIES_BAND && series->extra)
        draw_band(frame, &trace, look.pen);
    else if (series->style == SERIES_BARS)
        draw_bars(frame, &trace, index);
    else if (series->style == SERIES_CELLS && series->extra)
        draw_cells(frame, &trace);
    else if (series->style == SERIES_POINTS || series->style == SERIES_CELLS)
        draw_points(frame, &trace, look);
    else
        draw_line(frame, &trace, look.pen, series_is_shaded(series));
    arena_release(frame->arena, trace.items);
    return trace.count > 0;
}

// Areas go first, so that they cover no line.
bool draw_all_series(Frame *frame) {
    bool any = false;
    for (int areas = 1; areas >= 0; areas--)
        for (size_t s = 0; s < frame->panel->series.count; s++) {
            SeriesStyle style = frame->panel->series.items[s].style;
            if ((style == SERIES_BAND || style == SERIES_BARS || style == SERIES_CELLS) == areas)
                any |= draw_series(frame, s);
        }
    return any;
}
