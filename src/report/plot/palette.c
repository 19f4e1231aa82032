#include "report/plot/palette.h"

#include "base/numeric.h"

// The first four are COLOUR_MAIN to COLOUR_FOURTH. Their lightness L* is 42, 70, 58 and 27.
static const Look PALETTE[] = {
    {{0x0066AC, 1.9, DASH_NONE}, SHAPE_DISC},     {{0xE69F00, 1.7, DASH_NONE}, SHAPE_SQUARE},
    {{0x009E73, 1.4, DASH_NONE}, SHAPE_TRIANGLE}, {{0x701E50, 1.4, DASH_NONE}, SHAPE_DIAMOND},
    {{0x56B4E9, 1.4, DASH_NONE}, SHAPE_TRIANGLE}, {{0xD55E00, 1.4, DASH_NONE}, SHAPE_DISC},
    {{0xCC79A7, 1.4, DASH_NONE}, SHAPE_SQUARE},
};
static const Look MUTED = {{0x9AA3AE, 1.1, DASH_NONE}, SHAPE_DISC};
static const Look LIMIT = {{0x202020, 1.1, DASH_NONE}, SHAPE_DIAMOND};

static bool is_named(const Panel *panel, size_t entry) {
    for (size_t s = 0; entry <= COLOUR_FOURTH - COLOUR_MAIN && s < panel->series.count; s++)
        if (panel->series.items[s].colour == COLOUR_MAIN + entry)
            return true;
    return false;
}

// The next colour that no series has asked for. When they run out, they return with dashes.
static Look next_look(const Panel *panel, size_t *turn) {
    while (is_named(panel, *turn % COUNT_OF(PALETTE)))
        ++*turn;
    Look look = PALETTE[*turn % COUNT_OF(PALETTE)];
    look.pen.dash = (Dash)(*turn / COUNT_OF(PALETTE) % 3);
    ++*turn;
    return look;
}

Look *palette_looks(Arena *arena, const Panel *panel) {
    Look *looks = NEW(arena, Look, panel->series.count);
    for (size_t s = 0, turn = 0; s < panel->series.count; s++) {
        const Series *series = &panel->series.items[s];
        looks[s] = series->colour == COLOUR_AUTO    ? next_look(panel, &turn)
                   : series->colour == COLOUR_MUTED ? MUTED
                   : series->colour == COLOUR_LIMIT ? LIMIT
                                                    : PALETTE[series->colour - COLOUR_MAIN];
        if (series->style == SERIES_DASHED) // as greys, the third colour is near the second
            looks[s].pen.dash = series->colour == COLOUR_THIRD ? DASH_SHORT : DASH_LONG;
        if (series->count > MANY_POINTS) // too small for a shape to show
            looks[s].shape = SHAPE_DISC;
    }
    return looks;
}

unsigned palette_shade(double fraction) {
    static const unsigned stops[] = {0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C,
                                     0x28AE80, 0x5EC962, 0xADDC30, 0xF0DC20};
    size_t last = COUNT_OF(stops) - 1;
    double place = clamp(fraction, 0, 1) * (double)last;
    size_t below = min_size((size_t)place, last - 1);
    unsigned rgb = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double a = stops[below] >> shift & 0xFF, b = stops[below + 1] >> shift & 0xFF;
        rgb |= (unsigned)lround(a + (b - a) * (place - (double)below)) << shift;
    }
    return rgb;
}
