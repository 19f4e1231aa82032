#include "report/plot/ticks.h"

#include "base/text.h"
#include "report/display.h"
#include "report/plot/canvas.h"

#include <string.h>

enum {
    LEVEL_SPACING = 48, // pixels between labels, at least
    UPRIGHT_SPACING = 25,
    LABEL_GAP = 16,
    MOST_DIGITS = 8, // in a label; beyond these an offset is taken out
    LEAST_PLAIN_EXPONENT = -3,
    MOST_PLAIN_EXPONENT = 5,
};

static int exponent_of(double value) {
    return (int)floor(log10(fabs(value)) + 1e-9);
}

// With a true minus sign, which a hyphen is too short to pass for.
static const char *signed_label(Arena *arena, double value, const char *size) {
    return value < 0 ? text_format(arena, "\u2212%s", size) : size;
}

// The least of 1, 2 and 5 times a power of ten that reaches `least`. Angles go by parts of a turn.
static double round_step(double least, bool degrees) {
    static const double turns[] = {15, 30, 45, 90, 180, 360, 720};
    for (size_t i = 0; degrees && least > 10 && i < COUNT_OF(turns); i++)
        if (turns[i] >= least)
            return turns[i];
    double power = pow(10, exponent_of(least)), ratio = least / power;
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

// All labels of an axis have the same decimals and the same exponent.
static const char *linear_label(Arena *arena, double value, double step, double largest) {
    int exponent = exponent_of(fmax(largest, step));
    if (exponent >= LEAST_PLAIN_EXPONENT && exponent <= MOST_PLAIN_EXPONENT)
        exponent = 0;
    if (fabs(value) < step / 2)
        return "0";
    int decimals = exponent - exponent_of(step);
    const char *size =
        text_format(arena, "%.*f", decimals > 0 ? decimals : 0, fabs(value) / pow(10, exponent));
    return signed_label(arena, value,
                        exponent ? text_format(arena, "%se%d", size, exponent) : size);
}

static PlotTicks linear_ticks(Arena *arena, PlotRange range, const char *label, double step) {
    PlotTicks ticks = {.step = step, .title = label};
    double offset = 0;
    if (exponent_of(fmax(fabs(range.low), fabs(range.high))) - exponent_of(step) >= MOST_DIGITS) {
        double unit = pow(10, exponent_of(range.high - range.low) + 1);
        offset = round((range.low + range.high) / 2 / unit) * unit;
        ticks.title = text_format(arena, "%s %s %s", label, offset < 0 ? "+" : "\u2212",
                                  display_number(arena, fabs(offset), 15));
    }
    long first = lround(ceil((range.low - offset) / step - 1e-6));
    long last = lround(floor((range.high - offset) / step + 1e-6));
    double largest = fmax(fabs((double)first), fabs((double)last)) * step;
    for (long i = first; i <= last; i++)
        LIST_PUSH(arena, &ticks.ticks,
                  (Tick){offset + i * step, linear_label(arena, i * step, step, largest)});
    return ticks;
}

static PlotTicks fitted_linear_ticks(Arena *arena, PlotRange range, const char *label,
                                     double length, bool level) {
    bool degrees = strstr(label, "(deg") || strstr(label, "\u00B0)");
    // On a log axis the ticks crowd at the high end.
    double per_pixel =
        (range.logarithmic ? range.high * log(range.high / range.low) : range.high - range.low) /
        length;
    double step = round_step(per_pixel * (level ? LEVEL_SPACING : UPRIGHT_SPACING), degrees);
    if (range.whole)
        step = fmax(step, 1);
    for (;;) {
        PlotTicks ticks = linear_ticks(arena, range, label, step);
        if (!level || ticks.ticks.count < 3 || ticks_width(&ticks) + LABEL_GAP <= step / per_pixel)
            return ticks;
        step = round_step(step * 1.1, degrees);
    }
}

static const char *log_label(Arena *arena, int multiple, int exponent, bool plain) {
    if (plain)
        return display_number(arena, multiple * pow(10, exponent), 1);
    return exponent ? text_format(arena, "%de%d", multiple, exponent)
                    : text_format(arena, "%d", multiple);
}

// The multiples of a power of ten that get a label, when a decade has room for so many.
static const char *labelled_multiples(PlotRange range, double labels) {
    if (range.high < 12 * range.low)
        return "2357";
    if (labels * log10(2) >= 1)
        return "25";
    return labels * log10(3) >= 1 && range.high < 1000 * range.low ? "3" : "";
}

// Labels at every few decades, at each, or between them too, as room allows.
static PlotTicks log_ticks(Arena *arena, PlotRange range, const char *label, double length,
                           bool level) {
    PlotTicks ticks = {.title = label};
    double decade = length / log10(range.high / range.low);
    double room = level ? LEVEL_SPACING : UPRIGHT_SPACING * 0.8;
    int every = (int)ceil(room / decade);
    const char *between = labelled_multiples(range, decade / room);

    bool plain = range.low > 1e-5 && range.high < 1e6;
    for (int exponent = exponent_of(range.low); exponent <= exponent_of(range.high); exponent++)
        for (int multiple = 1; multiple <= (decade >= 2 * room || between[0] ? 9 : 1); multiple++) {
            double value = multiple * pow(10, exponent);
            bool labelled =
                multiple == 1 ? exponent % every == 0 : strchr(between, '0' + multiple) != NULL;
            if (value >= range.low * (1 - 1e-9) && value <= range.high * (1 + 1e-9))
                LIST_PUSH(
                    arena, &ticks.ticks,
                    (Tick){value, labelled ? log_label(arena, multiple, exponent, plain) : NULL});
        }
    return ticks;
}

PlotTicks ticks_of(Arena *arena, PlotRange range, const char *label, double length, bool level) {
    label = display_powers(arena, label);
    return range.logarithmic && range.high >= 5 * range.low
               ? log_ticks(arena, range, label, length, level)
               : fitted_linear_ticks(arena, range, label, length, level);
}

double ticks_width(const PlotTicks *ticks) {
    double width = 0;
    for (size_t i = 0; i < ticks->ticks.count; i++)
        width = fmax(width, canvas_text_width(ticks->ticks.items[i].label, TICK_FONT));
    return width;
}
