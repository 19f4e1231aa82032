// Lays a figure out (ranges, then margins from the widths of the numbers, then legends and boxes
// from the top down) and draws its grids and axes.
#include "report/plot/plot.h"

#include "base/numeric.h"
#include "report/plot/frame.h"

#include <string.h>

// In pixels of the page.
enum {
    FULL_WIDTH = 960,
    HALF_WIDTH = 470,
    LEAST_LEFT = 66, // so that the boxes of most figures line up
    LEAST_RIGHT = 22,
    COLOUR_BAR = 58, // without its numbers
    BOTTOM = 44,
    PANEL_GAP = 14,
    TICK_LENGTH = 4,
    TALLEST = 460, // a box with equal scales
    SMALLEST = 200,
};

enum { GRID_RGB = 0xDCE1E7, MINOR_GRID_RGB = 0xEFF2F5 };

typedef struct {
    Arena *arena;
    const Figure *figure;
    size_t count;
    Frame *frames;
    PlotTicks x_ticks, *shade_ticks;
    double width, height;
    double left, right; // of the boxes
    double margin;      // that the upright axes take, left of the boxes
} Layout;

static double panel_height(const Figure *figure) {
    size_t panels = figure->panels.count;
    return panels == 1          ? (figure->half_width ? 250 : 280)
           : panels == 2        ? 200
           : figure->half_width ? 150
                                : 175;
}

static bool needs_two_lines(const Frame *frame) {
    return canvas_text_width(frame->y_ticks.title, LABEL_FONT) > frame->view.height + PANEL_GAP;
}

// Sets the upright axes, and the margins that their numbers need.
static void fit_margins(Layout *layout) {
    double left = LEAST_LEFT, right = LEAST_RIGHT;
    for (size_t p = 0; p < layout->count; p++) {
        Frame *frame = &layout->frames[p];
        const View *view = &frame->view;
        frame->y_ticks =
            ticks_of(layout->arena, view->y, frame->panel->y.label, view->height, false);
        left = fmax(left, ticks_width(&frame->y_ticks) + 12 +
                              LINE_HEIGHT * (needs_two_lines(frame) ? 2 : 1));
        const Series *shaded = shaded_series(frame->panel);
        if (shaded) {
            layout->shade_ticks[p] =
                ticks_of(layout->arena, view->shades, shaded->label, 0.7 * view->height, false);
            right = fmax(right, COLOUR_BAR + ticks_width(&layout->shade_ticks[p]));
        }
    }
    layout->left = layout->margin = ceil(left);
    layout->right = floor(layout->width - right);
}

// Shapes the boxes after the data as far as the page allows, then widens the ranges to fill them.
static void equalise(Layout *layout) {
    enum { SPARE = 14 }; // for the numbers of the widened range
    PlotRange x = layout->frames[0].view.x;
    double room = layout->right - layout->left - SPARE, per_pixel = (x.high - x.low) / room;
    for (size_t p = 0; p < layout->count; p++) {
        PlotRange y = layout->frames[p].view.y;
        per_pixel =
            fmax(per_pixel, (y.high - y.low) / (layout->figure->half_width ? room : TALLEST));
    }
    double width = clamp((x.high - x.low) / per_pixel, fmin(room, 1.5 * SMALLEST), room);
    for (size_t p = 0; p < layout->count; p++) {
        View *view = &layout->frames[p].view;
        view->height = fmax((view->y.high - view->y.low) / per_pixel, SMALLEST);
        view->y = range_scaled(view->y, view->height * per_pixel / (view->y.high - view->y.low));
        view->x = range_scaled(x, width * per_pixel / (x.high - x.low));
    }
    fit_margins(layout);
    layout->left += fmax(0, layout->right - layout->left - width) / 2;
    layout->right = layout->left + width;
}

static bool has_equal_scales(const Layout *layout) {
    bool equal = layout->figure->equal_scales && !layout->figure->x.logarithmic;
    for (size_t p = 0; p < layout->count; p++)
        equal &= !layout->frames[p].view.y.logarithmic;
    return equal;
}

static void stack_frames(Layout *layout) {
    double top = 0;
    for (size_t p = 0; p < layout->count; p++) {
        Frame *frame = &layout->frames[p];
        frame->legend = legend_of(frame, p ? frame - 1 : NULL, layout->width - layout->left - 4);
        top += frame->legend.height + (p || !frame->legend.height ? PANEL_GAP : 6);
        frame->box = (Box){layout->left, top, layout->right, top + frame->view.height};
        frame->view.width = layout->right - layout->left;
        top = frame->box.bottom;
    }
    layout->height = ceil(top + BOTTOM);
}

static Layout layout_of(Arena *arena, const Figure *figure, size_t most_vertices) {
    static const Panel empty = {0};
    size_t count = max_size(figure->panels.count, 1);
    Layout layout = {.arena = arena,
                     .figure = figure,
                     .count = count,
                     .frames = NEW(arena, Frame, count),
                     .shade_ticks = NEW(arena, PlotTicks, count),
                     .width = figure->half_width ? HALF_WIDTH : FULL_WIDTH};
    PlotRange x = range_of_x(figure);
    for (size_t p = 0; p < count; p++) {
        const Panel *panel = figure->panels.count ? figure->panels.items[p] : &empty;
        layout.frames[p] = (Frame){.arena = arena,
                                   .panel = panel,
                                   .looks = palette_looks(arena, panel),
                                   .view = {.x = x,
                                            .y = range_of_y(panel, x),
                                            .shades = range_of_shades(panel),
                                            .height = panel_height(figure),
                                            .most = most_vertices}};
    }
    fit_margins(&layout);
    if (has_equal_scales(&layout))
        equalise(&layout);
    stack_frames(&layout);
    const View *view = &layout.frames[0].view;
    layout.x_ticks = ticks_of(arena, view->x, figure->x.label, view->width, true);
    return layout;
}

// Either the major lines, which run on as ticks, or the minor ones.
static void draw_grid(const Frame *frame, const PlotTicks *x_ticks, bool major) {
    Pen pen = {major ? GRID_RGB : MINOR_GRID_RGB, 1, DASH_NONE};
    Box box = frame->box;
    double beyond = major ? TICK_LENGTH : 0;
    for (size_t i = 0; i < x_ticks->ticks.count; i++) {
        double x = frame_x(frame, x_ticks->ticks.items[i].value);
        if ((x_ticks->ticks.items[i].label != NULL) == major)
            canvas_segment(frame->canvas, pen, x, box.top, x, box.bottom + beyond);
    }
    for (size_t i = 0; i < frame->y_ticks.ticks.count; i++) {
        double y = frame_y(frame, frame->y_ticks.ticks.items[i].value);
        if ((frame->y_ticks.ticks.items[i].label != NULL) == major)
            canvas_segment(frame->canvas, pen, box.left - beyond, y, box.right, y);
    }
}

// A title too long for its box is broken at the space nearest its middle, or before its unit.
static size_t title_break(const char *title) {
    size_t size = strlen(title), best = size;
    const char *unit = strstr(title, " (");
    if (unit && (size_t)(unit - title) > size / 4 && (size_t)(unit - title) < 3 * size / 4)
        return (size_t)(unit - title);
    for (size_t i = 0; i < size; i++)
        if (title[i] == ' ' && max_size(i, size - i) < max_size(best, size - best))
            best = i;
    return best;
}

static void draw_y_axis(const Frame *frame, double title_x) {
    for (size_t i = 0; i < frame->y_ticks.ticks.count; i++) {
        const Tick *tick = &frame->y_ticks.ticks.items[i];
        canvas_text(frame->canvas, (Font){INK_TEXT, TICK_FONT, ALIGN_END, false},
                    frame->box.left - TICK_LENGTH - 3, frame_y(frame, tick->value), tick->label);
    }
    const char *title = frame->y_ticks.title;
    size_t first = needs_two_lines(frame) ? title_break(title) : strlen(title);
    const char *lines[] = {text_slice(frame->arena, title, first),
                           title + first + (title[first] != '\0')};
    for (int k = 0; k < 2; k++)
        canvas_text(frame->canvas, (Font){INK_TEXT, LABEL_FONT, ALIGN_MIDDLE, true},
                    title_x + k * (LINE_HEIGHT - 2), (frame->box.top + frame->box.bottom) / 2,
                    canvas_text_within(frame->arena, lines[k], LABEL_FONT,
                                       frame->view.height + 2 * PANEL_GAP));
}

static void draw_x_axis(const Layout *layout, const Frame *frame) {
    for (size_t i = 0; i < layout->x_ticks.ticks.count; i++) {
        const Tick *tick = &layout->x_ticks.ticks.items[i];
        double half = canvas_text_width(tick->label, TICK_FONT) / 2;
        canvas_text(frame->canvas, (Font){INK_TEXT, TICK_FONT, ALIGN_MIDDLE, false},
                    fmin(frame_x(frame, tick->value), layout->width - half), frame->box.bottom + 14,
                    tick->label);
    }
    canvas_text(frame->canvas, (Font){INK_TEXT, LABEL_FONT, ALIGN_MIDDLE, false},
                (layout->left + layout->right) / 2, frame->box.bottom + 33,
                canvas_text_within(layout->arena, layout->x_ticks.title, LABEL_FONT,
                                   frame->view.width + 2 * LEAST_RIGHT));
}

static void draw_frame(const Layout *layout, size_t index) {
    Frame *frame = &layout->frames[index];
    Box box = frame->box;
    draw_grid(frame, &layout->x_ticks, false);
    draw_grid(frame, &layout->x_ticks, true);
    draw_spans(frame);
    if (!draw_all_series(frame) && frame->panel->marks.count == 0)
        canvas_text(frame->canvas, (Font){INK_FRAME, LABEL_FONT, ALIGN_MIDDLE, false},
                    (box.left + box.right) / 2, (box.top + box.bottom) / 2, "No data to show");
    canvas_outline(frame->canvas, (Pen){INK_FRAME, 1, DASH_NONE}, box);
    draw_marks(frame);
    draw_y_axis(frame, box.left - layout->margin + LINE_HEIGHT / 2.0);
    draw_legend(frame, box.left);
    if (shaded_series(frame->panel))
        draw_colour_bar(frame, &layout->shade_ticks[index]);
}

bool plot_figure(Text *out, const Figure *figure, size_t most_vertices, Error *error) {
    Arena scratch = {0};
    Layout layout = layout_of(&scratch, figure, most_vertices);
    Canvas *canvas = canvas_open(&scratch, (int)layout.width, (int)layout.height, error);
    for (size_t p = 0; canvas && p < layout.count; p++) {
        layout.frames[p].canvas = canvas;
        draw_frame(&layout, p);
    }
    if (canvas)
        draw_x_axis(&layout, &layout.frames[layout.count - 1]);
    bool done = canvas && canvas_close(canvas, out, figure->title, error);
    arena_free(&scratch);
    return done;
}
