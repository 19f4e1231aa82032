// The key to a panel's series, set in rows above its box.
#include "report/plot/frame.h"

#include <stdint.h>

enum { SAMPLE_WIDTH = 24, SAMPLE_GAP = 6, ENTRY_GAP = 18, MOST_ENTRIES = 24 };

static bool is_listed(const Series *series) {
    return series->label && series->label[0] && series->count && !series_is_shaded(series);
}

// Whether one of the first `count` series of `other` has the same entry.
static bool is_shown(const Frame *frame, size_t index, const Frame *other, size_t count) {
    const Series *series = &frame->panel->series.items[index];
    for (size_t s = 0; s < count; s++) {
        const Series *rival = &other->panel->series.items[s];
        if (is_listed(rival) && text_same(rival->label, series->label) &&
            rival->style == series->style && other->looks[s].pen.rgb == frame->looks[index].pen.rgb)
            return true;
    }
    return false;
}

static bool repeats(const Frame *frame, const Frame *above) {
    for (size_t s = 0; s < frame->panel->series.count; s++)
        if (is_listed(&frame->panel->series.items[s]) &&
            !is_shown(frame, s, above, above->panel->series.count))
            return false;
    return true;
}

Legend legend_of(const Frame *frame, const Frame *above, double width) {
    Legend legend = {0};
    if (above && repeats(frame, above))
        return legend;
    double x = INFINITY;
    for (size_t s = 0; s < frame->panel->series.count && legend.entries.count <= MOST_ENTRIES;
         s++) {
        const Series *series = &frame->panel->series.items[s];
        if (!is_listed(series) || is_shown(frame, s, frame, s))
            continue;
        bool full = legend.entries.count == MOST_ENTRIES;
        const char *label = full ? "and more"
                                 : canvas_text_within(frame->arena, series->label, NOTE_FONT,
                                                      width - SAMPLE_WIDTH - SAMPLE_GAP);
        double needed = SAMPLE_WIDTH + SAMPLE_GAP + canvas_text_width(label, NOTE_FONT);
        if (x + needed > width)
            x = 0, legend.height += LINE_HEIGHT;
        LIST_PUSH(frame->arena, &legend.entries,
                  (LegendEntry){full ? SIZE_MAX : s, label, x, legend.height - LINE_HEIGHT / 2.0});
        x += needed + ENTRY_GAP;
    }
    return legend;
}

static void draw_sample(Frame *frame, size_t index, double x, double y) {
    const Series *series = &frame->panel->series.items[index];
    Look look = frame->looks[index];
    if (series->style == SERIES_BAND || series->style == SERIES_BARS)
        canvas_fill(frame->canvas, look.pen.rgb, series->style == SERIES_BAND ? BAND_OPACITY : 1,
                    (Box){x + 2, y - 5, x + SAMPLE_WIDTH, y + 5});
    else if (series->style == SERIES_POINTS || series->style == SERIES_CELLS)
        draw_marker(frame->canvas, look, 6, x + SAMPLE_WIDTH - 5, y);
    else
        canvas_segment(frame->canvas, (Pen){look.pen.rgb, look.pen.width + 0.4, look.pen.dash},
                       x + 2, y, x + SAMPLE_WIDTH, y);
}

void draw_legend(Frame *frame, double left) {
    double top = frame->box.top - frame->legend.height - 3;
    for (size_t i = 0; i < frame->legend.entries.count; i++) {
        const LegendEntry *entry = &frame->legend.entries.items[i];
        if (entry->series != SIZE_MAX)
            draw_sample(frame, entry->series, left + entry->x, top + entry->y);
        canvas_text(frame->canvas, (Font){INK_TEXT, NOTE_FONT, ALIGN_START, false},
                    left + entry->x + SAMPLE_WIDTH + SAMPLE_GAP, top + entry->y, entry->label);
    }
}
