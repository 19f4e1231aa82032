#include "report/plot/frame.h"

#include "base/numeric.h"

enum { SQUARE = 4 }; // pixels

static size_t squares_in(double length) {
    return (size_t)(length / SQUARE) + 1;
}

static size_t column_at(const Frame *frame, double x) {
    return (size_t)(clamp(x - frame->box.left, 0, frame->view.width) / SQUARE);
}

static size_t row_at(const Frame *frame, double y) {
    return (size_t)(clamp(y - frame->box.top, 0, frame->view.height) / SQUARE);
}

void frame_ink(Frame *frame, double x0, double y0, double x1, double y1) {
    size_t columns = squares_in(frame->view.width);
    if (frame->panel->marks.count == 0)
        return; // no label will ask
    if (!frame->inked)
        frame->inked = NEW(frame->arena, unsigned char, columns *squares_in(frame->view.height));
    size_t steps = squares_in(fmax(fabs(x1 - x0), fabs(y1 - y0)));
    for (size_t k = 0; k <= steps; k++) {
        double part = (double)k / (double)steps;
        size_t row = row_at(frame, y0 + part * (y1 - y0));
        frame->inked[row * columns + column_at(frame, x0 + part * (x1 - x0))] = 1;
    }
}

size_t frame_ink_under(const Frame *frame, Box box) {
    size_t count = 0, columns = squares_in(frame->view.width);
    size_t first = column_at(frame, box.left), last = column_at(frame, box.right);
    for (size_t row = row_at(frame, box.top); frame->inked && row <= row_at(frame, box.bottom);
         row++)
        for (size_t column = first; column <= last; column++)
            count += frame->inked[row * columns + column];
    return count;
}
