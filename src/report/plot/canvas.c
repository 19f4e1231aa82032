#include "report/plot/canvas.h"

#include "base/c_locale.h"
#include "base/numeric.h"
#include "report/display.h"
#include "report/plot/svg.h"

#include <plplot.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { INK = 1, MOST_DEVICES = 128, LONGEST_LABEL = 200 };

// PLplot takes text heights and dashes in millimetres.
static const double FONT_PIXELS_PER_MM = 3.8, DASH_PIXELS_PER_MM = 3.2;

struct Canvas {
    Arena *arena;
    char *drawing;
    size_t size;
    Dash dash;
    locale_t locale_before;
};

static pthread_mutex_t plplot_lock = PTHREAD_MUTEX_INITIALIZER;

// Asked for a device that it lacks, PLplot prompts on standard input.
static bool has_svg_device(void) {
    const char *titles[MOST_DEVICES], *names[MOST_DEVICES], **title = titles, **name = names;
    int count = MOST_DEVICES;
    plgDevs(&title, &name, &count);
    for (int i = 0; i < count; i++)
        if (strcmp(names[i], "svg") == 0)
            return true;
    return false;
}

// With its fonts missing, PLplot says so and ends the process. Its own exit code, 1,
// would pass for a negative verdict.
static int on_plplot_exit(const char *message) {
    (void)message;
    return 2;
}

Canvas *canvas_open(Arena *arena, int width, int height, Error *error) {
    Canvas *canvas = NEW(arena, Canvas, 1);
    canvas->arena = arena;
    pthread_mutex_lock(&plplot_lock);
    plsexit(on_plplot_exit);
    FILE *stream = has_svg_device() ? open_memstream(&canvas->drawing, &canvas->size) : NULL;
    if (!stream) {
        pthread_mutex_unlock(&plplot_lock);
        (void)FAIL(error, "report.html: PLplot has no svg driver; install it or give --no-report");
        return NULL;
    }
    canvas->locale_before = c_locale_enter();
    plsdev("svg");
    plsfile(stream);
    plspage(0, 0, width, height, 0, 0);
    plinit();
    pladv(0);
    plvpor(0, 1, 0, 1);
    plwind(0, width, height, 0);
    return canvas;
}

bool canvas_close(Canvas *canvas, Text *out, const char *title, Error *error) {
    plend1(); // closes the stream
    c_locale_leave(canvas->locale_before);
    pthread_mutex_unlock(&plplot_lock);
    bool done = svg_compact(out, canvas->drawing, canvas->size, title, error);
    free(canvas->drawing);
    return done;
}

static void use_colour(unsigned rgb, double opacity) {
    plscol0a(INK, (PLINT)(rgb >> 16), (PLINT)(rgb >> 8 & 0xFF), (PLINT)(rgb & 0xFF), opacity);
    plcol0(INK);
}

static void use_dash(Canvas *canvas, Dash dash) {
    if (dash == DASH_NONE && canvas->dash == DASH_NONE)
        return;
    PLINT mark_um = (PLINT)((dash == DASH_LONG ? 7 : 2) * 1000 / DASH_PIXELS_PER_MM);
    PLINT space_um = (PLINT)((dash == DASH_LONG ? 5 : 4) * 1000 / DASH_PIXELS_PER_MM);
    plstyl(dash != DASH_NONE, &mark_um, &space_um);
    canvas->dash = dash;
}

void canvas_line(Canvas *canvas, Pen pen, size_t count, const double *x, const double *y) {
    use_colour(pen.rgb, 1);
    use_dash(canvas, pen.dash);
    plwidth(pen.width);
    plline((PLINT)count, x, y);
}

void canvas_segment(Canvas *canvas, Pen pen, double x0, double y0, double x1, double y1) {
    canvas_line(canvas, pen, 2, (double[]){x0, x1}, (double[]){y0, y1});
}

// Lines have round ends, so the shortest one is a disc.
void canvas_dot(Canvas *canvas, Pen pen, double x, double y) {
    pen.dash = DASH_NONE;
    canvas_segment(canvas, pen, x - 0.05, y, x + 0.05, y);
}

void canvas_outline(Canvas *canvas, Pen pen, Box box) {
    canvas_line(canvas, pen, 5, (double[]){box.left, box.right, box.right, box.left, box.left},
                (double[]){box.top, box.top, box.bottom, box.bottom, box.top});
}

void canvas_polygon(Canvas *canvas, unsigned rgb, double opacity, size_t count, const double *x,
                    const double *y) {
    if (count < 3)
        return;
    use_colour(rgb, opacity);
    use_dash(canvas, DASH_NONE);
    plfill((PLINT)count, x, y);
}

void canvas_fill(Canvas *canvas, unsigned rgb, double opacity, Box box) {
    canvas_polygon(canvas, rgb, opacity, 4, (double[]){box.left, box.right, box.right, box.left},
                   (double[]){box.top, box.top, box.bottom, box.bottom});
}

// "#" starts an escape in PLplot's labels, and invalid UTF-8 aborts the drawing.
static const char *plplot_label(Arena *arena, const char *text) {
    Text label = {.arena = arena};
    text = printable_text(arena, text);
    for (size_t i = 0, size = display_prefix(text, LONGEST_LABEL); i < size; i++) {
        text_append(&label, text[i] == '\n' ? " " : &text[i], 1);
        if (text[i] == '#')
            text_append(&label, "#", 1);
    }
    return text_string(&label);
}

void canvas_text(Canvas *canvas, Font font, double x, double y, const char *text) {
    const char *label = plplot_label(canvas->arena, text);
    if (!label[0])
        return;
    use_colour(font.rgb, 1);
    plschr((font.size + 0.5) / FONT_PIXELS_PER_MM, 1);
    plptex(x, y, font.upright ? 0 : 1, font.upright ? -1 : 0, font.align / 2.0, label);
}

// In units of the font's size. A character of several bytes counts at its first.
static double byte_width(unsigned char byte) {
    if (byte >= 0x80)
        return byte < 0xC0 ? 0 : byte < 0xE3 ? 0.7 : 1;
    if (strchr(" !'(),-./:;I[]fijlrt|", byte))
        return 0.31;
    if (strchr("%@MWmw", byte))
        return 0.92;
    return byte >= 'A' && byte <= 'Z' ? 0.72 : 0.57;
}

double canvas_text_width(const char *text, int size) {
    double width = 0;
    for (; text && *text; text++)
        width += byte_width((unsigned char)*text);
    return width * size;
}

const char *canvas_text_within(Arena *arena, const char *text, int size, double width) {
    text = printable_text(arena, text);
    if (canvas_text_width(text, size) <= width)
        return text;
    size_t kept = 0;
    for (double room = width / size - 1; text[kept]; kept++)
        if ((room -= byte_width((unsigned char)text[kept])) < 0)
            break;
    return text_format(arena, "%.*s\u2026", (int)kept, text);
}
