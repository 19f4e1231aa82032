// Marks and their labels. Each label tries a list of places near its mark and takes the one that
// covers least data. It never covers another label: where no place is free, it is left out.
#include "report/plot/frame.h"

#include "base/numeric.h"

enum {
    SPAN_RGB = 0x8FA3B8,
    MARK_RGB = 0x39424E,
    LABEL_HEIGHT = 14,
    CLEARANCE = 5, // pixels between a mark and its label
    MOST_LABELS = 60,
    PLACES = 32, // tried for each label
};

static const double SPAN_OPACITY = 0.16;
static const double COST_OF_DISTANCE = 0.15; // in inked squares, for each later place in the list

// What a mark takes up in the frame. False when it lies outside.
static bool mark_extent(const Frame *frame, const Mark *mark, Box *extent) {
    Box box = frame->box;
    PlotRange range = frame->view.x;
    if (mark->kind == MARK_SPAN) {
        double from = fmin(mark->x, mark->x_end), to = fmax(mark->x, mark->x_end);
        *extent = (Box){frame_x(frame, fmax(from, range.low)), box.top,
                        frame_x(frame, fmin(to, range.high)), box.bottom};
        return !isnan(mark->x) && !isnan(mark->x_end) && extent->left < extent->right;
    }
    double x = frame_x(frame, mark->x), y = frame_y(frame, mark->y);
    *extent = mark->kind == MARK_VERTICAL     ? (Box){x, box.top, x, box.bottom}
              : mark->kind == MARK_HORIZONTAL ? (Box){box.left, y, box.right, y}
                                              : (Box){x, y, x, y};
    return frame_holds(frame, extent->left, extent->top);
}

void draw_spans(Frame *frame) {
    for (size_t m = 0; m < frame->panel->marks.count; m++) {
        Box extent;
        const Mark *mark = &frame->panel->marks.items[m];
        if (mark->kind == MARK_SPAN && mark_extent(frame, mark, &extent))
            canvas_fill(frame->canvas, SPAN_RGB, SPAN_OPACITY, extent);
    }
}

// The box of a label `width` wide, at its place number `k`.
static Box place_for(MarkKind kind, Box at, double width, int k) {
    double left, top;
    if (kind == MARK_HORIZONTAL) { // above or below the line, from its right end to its left
        int step = k / 2;
        left = at.right - CLEARANCE - width -
               (at.right - at.left - width - 2 * CLEARANCE) * step / (PLACES / 2.0 - 1);
        top = k % 2 ? at.top + CLEARANCE : at.top - CLEARANCE - LABEL_HEIGHT;
    } else if (kind == MARK_POINT) { // on widening rings, corners first
        static const int sides[][2] = {{1, -1}, {-1, -1}, {1, 1},  {-1, 1},
                                       {1, 0},  {-1, 0},  {0, -1}, {0, 1}};
        const int *side = sides[k % 8];
        int ring = k / 8;
        double reach = CLEARANCE + (side[0] && side[1] ? 0 : 4) + ring * LABEL_HEIGHT;
        left = at.left - width / 2 + side[0] * (width / 2 + reach);
        top = at.top - LABEL_HEIGHT / 2.0 + side[1] * (LABEL_HEIGHT / 2.0 + reach);
    } else { // row by row from the top and from the bottom
        int row = k / 4;
        double inset = 3 + row * (LABEL_HEIGHT + 2);
        top = k / 2 % 2 ? at.bottom - inset - LABEL_HEIGHT : at.top + inset;
        left = k % 2 ? at.left - CLEARANCE - width : at.right + CLEARANCE;
        if (kind == MARK_SPAN && at.right - at.left > width + CLEARANCE)
            left = k % 2 ? at.left + CLEARANCE / 2.0 : (at.left + at.right - width) / 2;
    }
    return (Box){left, top, left + width, top + LABEL_HEIGHT};
}

static bool overlap(Box a, Box b) {
    return a.left < b.right + 3 && b.left < a.right + 3 && a.top < b.bottom && b.top < a.bottom;
}

typedef LIST(Box) Boxes;

static bool is_free(const Frame *frame, const Boxes *taken, Box place) {
    for (size_t i = 0; i < taken->count; i++)
        if (overlap(place, taken->items[i]))
            return false;
    return frame_holds(frame, place.left, place.top) &&
           frame_holds(frame, place.right, place.bottom);
}

// Joins a point to a label that had to move away from it.
static void draw_leader(Frame *frame, Box point, Box label) {
    double x = clamp(point.left, label.left, label.right),
           y = clamp(point.top, label.top, label.bottom);
    if (hypot(x - point.left, y - point.top) > LABEL_HEIGHT)
        canvas_segment(frame->canvas, (Pen){MARK_RGB, 0.6, DASH_NONE}, point.left, point.top, x, y);
}

static void draw_label(Frame *frame, const Mark *mark, Box extent, Boxes *taken) {
    const char *text =
        canvas_text_within(frame->arena, mark->label, NOTE_FONT, 0.7 * frame->view.width);
    double width = canvas_text_width(text, NOTE_FONT), least = INFINITY;
    Box best = {0};
    for (int k = 0; k < PLACES; k++) {
        Box place = place_for(mark->kind, extent, width, k);
        if (!is_free(frame, taken, place))
            continue;
        double cost = (double)frame_ink_under(frame, place) + COST_OF_DISTANCE * k;
        if (cost < least)
            least = cost, best = place;
    }
    if (isinf(least))
        return;
    if (mark->kind == MARK_POINT)
        draw_leader(frame, extent, best);
    if (frame_ink_under(frame, best) > 0 || shaded_series(frame->panel))
        canvas_fill(frame->canvas, INK_PAPER, 0.75, best);
    canvas_text(frame->canvas, (Font){MARK_RGB, NOTE_FONT, ALIGN_MIDDLE, false},
                (best.left + best.right) / 2, (best.top + best.bottom) / 2, text);
    LIST_PUSH(frame->arena, taken, best);
}

static void draw_mark(Frame *frame, const Mark *mark, Box at, Boxes *taken) {
    if (mark->kind == MARK_POINT) {
        canvas_dot(frame->canvas, (Pen){MARK_RGB, 8, DASH_NONE}, at.left, at.top);
        canvas_dot(frame->canvas, (Pen){INK_PAPER, 4.5, DASH_NONE}, at.left, at.top);
        if (taken->count < MOST_LABELS)
            LIST_PUSH(frame->arena, taken, (Box){at.left - 1, at.top - 4, at.left + 1, at.top + 4});
    } else if (mark->kind != MARK_SPAN) {
        canvas_segment(frame->canvas, (Pen){MARK_RGB, 1, DASH_SHORT}, at.left, at.top, at.right,
                       at.bottom);
        frame_ink(frame, at.left, at.top, at.right, at.bottom);
    }
}

void draw_marks(Frame *frame) {
    Boxes taken = {0};
    const Mark *marks = frame->panel->marks.items;
    Box extent;
    for (size_t m = 0; m < frame->panel->marks.count; m++)
        if (mark_extent(frame, &marks[m], &extent))
            draw_mark(frame, &marks[m], extent, &taken);
    for (size_t m = 0, labels = 0; m < frame->panel->marks.count && labels < MOST_LABELS; m++)
        if (marks[m].label && marks[m].label[0] && mark_extent(frame, &marks[m], &extent)) {
            draw_label(frame, &marks[m], extent, &taken);
            labels++;
        }
}
