#include "report/plot/svg.h"

#include "base/c_locale.h"
#include "report/display.h"

#include <expat.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// Coordinates become whole numbers of these parts of a pixel.
enum { PARTS = 10 };

typedef struct {
    Text *out;
    const char *title;
    long height;
    Text style, next_style; // of the open path; empty when there is none
    long x, y;              // where that path has got to
    Text words;
    bool in_text;
} Rewriter;

static const char *attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return "";
}

static double number_in(const char **attributes, const char *name) {
    return c_strtod(attribute(attributes, name), NULL);
}

static void close_path(Rewriter *rewriter) {
    if (rewriter->style.size)
        text_append(rewriter->out, "\"/>\n", 4);
    rewriter->style.size = 0;
}

static void put_style(Text *out, const char **attributes, bool filled) {
    const char *fill = attribute(attributes, "fill");
    if (!filled)
        text_printf(out, "stroke=\"%s\" stroke-width=\"%ld\"", attribute(attributes, "stroke"),
                    lround(PARTS * number_in(attributes, "stroke-width")));
    else if (number_in(attributes, "fill-opacity") < 1)
        text_printf(out, "fill=\"%s\" fill-opacity=\"%.4s\"", fill,
                    attribute(attributes, "fill-opacity"));
    else // the outline closes the seams between tiles
        text_printf(out, "fill=\"%s\" stroke=\"%s\" stroke-width=\"%d\"", fill, fill, PARTS);
}

// Neighbours of one style share a path. Returns true when it starts a new one.
static bool open_path(Rewriter *rewriter, const char **attributes, bool filled) {
    Text *style = &rewriter->next_style;
    style->size = 0;
    for (const char **pair = attributes; *pair; pair += 2)
        if (strcmp(pair[0], "points") != 0)
            text_append(style, pair[1], strlen(pair[1]));
    if (rewriter->style.size && strcmp(text_string(style), rewriter->style.bytes) == 0)
        return false;
    close_path(rewriter);
    text_append(&rewriter->style, style->bytes, style->size);
    text_printf(rewriter->out, "<path ");
    put_style(rewriter->out, attributes, filled);
    text_printf(rewriter->out, " d=\"");
    rewriter->x = rewriter->y = 0;
    return true;
}

// Reads a coordinate, which PLplot writes with two decimals, and the separator after it.
static long read_coordinate(const char **at) {
    bool negative = **at == '-';
    long hundredths = 0;
    for (*at += negative; (**at >= '0' && **at <= '9') || **at == '.'; ++*at)
        if (**at != '.')
            hundredths = 10 * hundredths + (**at - '0');
    *at += **at != '\0';
    while (**at == ' ')
        ++*at;
    long parts = (hundredths * PARTS + 50) / 100;
    return negative ? -parts : parts;
}

// A minus sign needs no separator before it. This is the hot spot, hence no printf.
static void put_number(Text *out, char separator, long number) {
    char digits[24], *first = digits + sizeof digits;
    long rest = labs(number);
    do
        *--first = (char)('0' + rest % 10);
    while ((rest /= 10) > 0);
    if (number < 0)
        *--first = '-';
    if (number >= 0 || separator != ' ')
        *--first = separator;
    text_append(out, first, (size_t)(digits + sizeof digits - first));
}

// After a relative move, further pairs are relative lines.
static void put_polyline(Rewriter *rewriter, const char **attributes) {
    bool filled = attribute(attributes, "fill")[0] == '#';
    bool fresh = open_path(rewriter, attributes, filled);
    const char *at = attribute(attributes, "points");
    for (bool first = true; *at; first = false) {
        long x = read_coordinate(&at), y = rewriter->height - read_coordinate(&at);
        bool joined = first && !fresh && !filled && x == rewriter->x && y == rewriter->y;
        if (!joined) {
            put_number(rewriter->out, first ? 'm' : ' ', x - rewriter->x);
            put_number(rewriter->out, ' ', y - rewriter->y);
        }
        rewriter->x = x;
        rewriter->y = y;
    }
}

// The text is either level or upright, about the origin that its matrix gives.
static void open_text(Rewriter *rewriter, const char **attributes) {
    double matrix[6] = {0};
    const char *at = strchr(attribute(attributes, "transform"), '(');
    for (size_t i = 0; at && i < COUNT_OF(matrix); i++) {
        char *end = NULL;
        matrix[i] = c_strtod(at + 1, &end);
        at = *end ? end : NULL;
    }
    long size = lround(PARTS * number_in(attributes, "font-size"));
    long baseline = size * 35 / 100; // below the middle of a capital
    long x = lround(PARTS * matrix[4]), y = rewriter->height - lround(PARTS * matrix[5]);
    close_path(rewriter);
    if (fabs(matrix[0]) < 0.5)
        text_printf(rewriter->out, "<text transform=\"rotate(-90)\" x=\"%ld\" y=\"%ld\"", -y,
                    x + baseline);
    else
        text_printf(rewriter->out, "<text x=\"%ld\" y=\"%ld\"", x, y + baseline);
    text_printf(rewriter->out, " font-size=\"%ld\" fill=\"%s\" text-anchor=\"%s\">", size,
                attribute(attributes, "fill"), attribute(attributes, "text-anchor"));
    rewriter->words.size = 0;
    rewriter->in_text = true;
}

static void open_svg(Rewriter *rewriter, const char **attributes) {
    rewriter->height = lround(PARTS * number_in(attributes, "height"));
    text_printf(rewriter->out,
                "<svg viewBox=\"0 0 %ld %ld\" fill=\"none\" stroke-linecap=\"round\" "
                "stroke-linejoin=\"round\" font-family=\"Helvetica,Arial,sans-serif\" "
                "role=\"img\" aria-label=\"",
                lround(PARTS * number_in(attributes, "width")), rewriter->height);
    display_markup(rewriter->out, rewriter->title);
    text_printf(rewriter->out, "\"><desc>Drawn with PLplot</desc>\n");
}

static void on_start(void *state, const char *name, const char **attributes) {
    if (strcmp(name, "polyline") == 0)
        put_polyline(state, attributes);
    else if (strcmp(name, "text") == 0)
        open_text(state, attributes);
    else if (strcmp(name, "svg") == 0)
        open_svg(state, attributes);
}

static void on_characters(void *state, const char *characters, int size) {
    Rewriter *rewriter = state;
    if (rewriter->in_text)
        text_append(&rewriter->words, characters, (size_t)size);
}

static void on_end(void *state, const char *name) {
    Rewriter *rewriter = state;
    if (strcmp(name, "text") == 0) {
        display_markup(rewriter->out, rewriter->words.size ? rewriter->words.bytes : "");
        text_printf(rewriter->out, "</text>\n");
        rewriter->in_text = false;
    } else if (strcmp(name, "svg") == 0) {
        close_path(rewriter);
        text_printf(rewriter->out, "</svg>");
    }
}

static void destroy_parser(void *parser) {
    XML_ParserFree(parser);
}

bool svg_compact(Text *out, const char *drawing, size_t size, const char *title, Error *error) {
    Arena scratch = {0};
    Text empty = {.arena = &scratch};
    Rewriter rewriter = {
        .out = out, .title = title, .style = empty, .next_style = empty, .words = empty};
    XML_Parser parser = arena_adopt(&scratch, XML_ParserCreate(NULL), destroy_parser);
    XML_SetUserData(parser, &rewriter);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_characters);
    bool done = XML_Parse(parser, drawing, (int)size, true) == XML_STATUS_OK ||
                FAIL(error, "report.html: PLplot's drawing is not XML: %s",
                     XML_ErrorString(XML_GetErrorCode(parser)));
    arena_free(&scratch);
    return done;
}
