#include "base/numeric.h"
#include "base/random.h"
#include "report/plot/plot.h"
#include "report/plot/thin.h"
#include "report/plot/ticks.h"
#include "report/render.h"
#include "support/support.h"

#include <stdlib.h>
#include <string.h>

static const char *labels_of(PlotRange range, const char *title) {
    PlotTicks ticks = ticks_of(test_arena(), range, title, 280, true);
    Text labels = {.arena = test_arena()};
    for (size_t i = 0; i < ticks.ticks.count; i++)
        if (ticks.ticks.items[i].label)
            text_printf(&labels, "%s ", ticks.ticks.items[i].label);
    text_printf(&labels, "| %s", ticks.title);
    return labels.bytes;
}

static PlotRange linear(double low, double high) {
    return (PlotRange){.low = low, .high = high};
}

static PlotRange logarithmic(double low, double high) {
    return (PlotRange){.low = low, .high = high, .logarithmic = true};
}

Test(plot, ticks_are_round_and_distinct) {
    CHECK_CONTAINS(labels_of(linear(0, 1), "x"), "0 0.2 0.4 0.6 0.8 1.0 | x");
    CHECK_CONTAINS(labels_of(linear(-1e-7, 3e-7), "x"), "\u22121e-7 0 1e-7 2e-7 3e-7 |");
    CHECK_CONTAINS(labels_of(linear(4284.4, 4284.5), "x"), "4284.40 4284.45 4284.50 |");
    CHECK_CONTAINS(labels_of(linear(25, 25 + 4e-9), "x (mm)"), "4e-9 | x (mm) \u2212 25");
    CHECK_CONTAINS(labels_of(linear(-360, 0), "Phase (deg)"), "\u2212270 \u2212180 \u221290 0 |");
    CHECK_CONTAINS(labels_of(logarithmic(0.5, 2000), "f"), "1 10 100 1000 |");
    CHECK_CONTAINS(labels_of(logarithmic(10, 200), "f"), "10 20 50 100 200 |");
    CHECK_CONTAINS(labels_of(logarithmic(1e-18, 1e-9), "f"), "1e-18 1e-16 1e-14 1e-12 1e-10 |");
}

enum { LONG = 200000, SPIKE = 123457 };

typedef struct {
    double *x, *y;
} Samples;

// Noise about 1 over a rising x, or about a circle that is traced many times; each with one spike.
static Samples noisy(bool circle) {
    Samples samples = {NEW(test_arena(), double, LONG), NEW(test_arena(), double, LONG)};
    Random *random = random_new(test_arena(), 1);
    for (size_t i = 0; i < LONG; i++) {
        samples.x[i] = circle ? 2 + cos(0.01 * (double)i) : (double)i;
        samples.y[i] =
            (circle ? 2 + sin(0.01 * (double)i) : 1) + random_uniform(random, -0.05, 0.05);
    }
    samples.y[SPIKE] = 3.9;
    return samples;
}

static bool has_vertex(const Polyline *trace, double x, double y) {
    for (size_t i = 0; i < trace->count; i++)
        if (trace->items[i].x == x && trace->items[i].y == y)
            return true;
    return false;
}

static void check_thinning(Samples samples, SeriesStyle style, PlotRange x) {
    Series series = {.style = style, .count = LONG, .x = samples.x, .y = samples.y};
    View view = {.x = x, .y = linear(0, 4), .width = 900, .height = 300, .most = 1000};
    Polyline trace = thin_series(test_arena(), &series, &view);
    CHECK(trace.count > 50 && trace.count <= 1010);
    CHECK(has_vertex(&trace, samples.x[SPIKE], samples.y[SPIKE]));
}

Test(plot, thinning_keeps_a_spike_of_one_sample) {
    Samples line = noisy(false), circle = noisy(true);
    check_thinning(line, SERIES_LINE, linear(0, LONG));
    check_thinning(line, SERIES_LINE, logarithmic(1, LONG));
    check_thinning(line, SERIES_POINTS, linear(0, LONG));
    check_thinning(circle, SERIES_LINE, linear(0, 4));
    check_thinning(circle, SERIES_POINTS, logarithmic(0.5, 4));
}

Test(plot, thinning_keeps_the_edges_of_a_gap) {
    Samples samples = noisy(false);
    for (size_t i = 5000; i < 9000; i++)
        samples.y[i] = NAN;
    Series series = {.count = LONG, .x = samples.x, .y = samples.y};
    View view = {
        .x = linear(0, LONG), .y = linear(0, 4), .width = 900, .height = 300, .most = 1000};
    Polyline trace = thin_series(test_arena(), &series, &view);
    size_t gap = 0;
    while (gap < trace.count && !isnan(trace.items[gap].x))
        gap++;
    CHECK(gap > 0 && gap + 1 < trace.count);
    CHECK_NEAR(trace.items[gap - 1].x, 4999, LONG / view.width);
    CHECK(trace.items[gap + 1].x == 9000);
}

Test(plot, a_smooth_path_stays_within_half_a_pixel) {
    Samples samples = noisy(true);
    for (size_t i = 0; i < LONG; i++) {
        samples.x[i] = cos(TWO_PI * (double)i / LONG);
        samples.y[i] = sin(TWO_PI * (double)i / LONG);
    }
    Series series = {.count = LONG, .x = samples.x, .y = samples.y};
    View view = {.x = linear(-1, 1), .y = linear(-1, 1), .width = 400, .height = 400, .most = 1000};
    Polyline trace = thin_series(test_arena(), &series, &view);
    CHECK(trace.count > 20 && trace.count < 200);
    for (size_t i = 1; i < trace.count; i++) {
        Vertex a = trace.items[i - 1], b = trace.items[i];
        CHECK_NEAR(hypot(a.x + b.x, a.y + b.y) / 2, 1, 0.5 / 200);
    }
}

static Figure *new_figure(Scale x, Scale y) {
    Figure *figure = document_figure(document_new(job_new(test_arena()), "demo"), "Title", x);
    figure_panel(figure, y);
    return figure;
}

static const char *drawn(const Figure *figure) {
    Text svg = {.arena = test_arena()};
    Error error = {0};
    CHECK_OK(plot_figure(&svg, figure, 6000, &error), error);
    return svg.bytes;
}

// The extent, in pixels, of the first path with this style.
static void path_size(const char *svg, const char *style, double size[2]) {
    CHECK_CONTAINS(svg, style);
    char *at = strstr(strstr(svg, style), "d=\"") + 3;
    double place[2] = {0}, low[2] = {INFINITY, INFINITY}, high[2] = {0};
    for (size_t k = 0; *at != '"'; k = 1 - k) {
        place[k] += strtod(at + (*at == 'm'), &at) / 10;
        low[k] = fmin(low[k], place[k]);
        high[k] = fmax(high[k], place[k]);
        size[k] = high[k] - low[k];
    }
}

static const char MAIN_STROKE[] = "stroke=\"#0066AC\"", FRAME_STROKE[] = "stroke=\"#5A6675\"";

Test(plot, equal_scales_draw_a_square_as_a_square) {
    Figure *figure = new_figure((Scale){.low = -5, .high = 5}, (Scale){0});
    figure->equal_scales = true;
    figure_series(
        figure,
        (Series){.count = 5, .x = (double[]){0, 2, 2, 0, 0}, .y = (double[]){0, 0, 2, 2, 0}});
    double size[2] = {0};
    path_size(drawn(figure), MAIN_STROKE, size);
    CHECK(size[0] > 100);
    CHECK_NEAR(size[0], size[1], 0.3);
}

Test(plot, lines_are_clipped_to_a_fixed_range) {
    Figure *figure = new_figure((Scale){.low = -1, .high = 1}, (Scale){.low = -1, .high = 1});
    figure_series(figure,
                  (Series){.count = 2, .x = (double[]){-1e6, 1e6}, .y = (double[]){-2e6, 2e6}});
    double line[2] = {0}, frame[2] = {0};
    path_size(drawn(figure), MAIN_STROKE, line);
    path_size(drawn(figure), FRAME_STROKE, frame);
    CHECK_NEAR(line[0], frame[0] / 2, 0.3);
    CHECK_NEAR(line[1], frame[1], 0.3);
}

Test(plot, labels_of_one_place_move_apart) {
    Figure *figure = new_figure((Scale){.low = 0, .high = 2}, (Scale){.low = 0, .high = 2});
    const char *names[] = {"aa", "bb", "cc", "dd", "ee"};
    double x[COUNT_OF(names)], y[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names); i++)
        figure_mark(figure, (Mark){.kind = MARK_VERTICAL, .label = names[i], .x = 1});
    const char *svg = drawn(figure);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *at = strstr(svg, text_format(test_arena(), ">%s<", names[i]));
        CHECK(at);
        while (*at != '<')
            at--;
        x[i] = strtod(strstr(at, "x=\"") + 3, NULL) / 10;
        y[i] = strtod(strstr(at, "y=\"") + 3, NULL) / 10;
        for (size_t k = 0; k < i; k++)
            CHECK(fabs(x[i] - x[k]) > 14 || fabs(y[i] - y[k]) > 12);
    }
}

Test(plot, says_when_there_is_nothing_to_show) {
    Figure *figure = new_figure((Scale){0}, (Scale){.logarithmic = true});
    figure_series(figure, (Series){.count = 2, .x = (double[]){1, 2}, .y = (double[]){NAN, -1}});
    CHECK_CONTAINS(drawn(figure), "No data to show");
}

static double awkward(Random *random) {
    static const double values[] = {0,      1,     1 + 2e-16, 1 + 1e-12, -1,
                                    4284.4, 1e-7,  1e-149,    5e-324,    1e149,
                                    -1e149, 1e308, NAN,       INFINITY,  -INFINITY};
    return values[random_index(random, COUNT_OF(values))];
}

static Scale awkward_scale(Random *random) {
    Scale scale = {.logarithmic = random_index(random, 3) == 0};
    if (random_index(random, 3) == 0) {
        scale.low = awkward(random);
        scale.high = awkward(random);
    }
    return scale;
}

static void add_awkward_figure(Document *document, Random *random) {
    enum { MOST = 5 };
    Figure *figure = document_figure(document, NULL, awkward_scale(random));
    figure->equal_scales = random_index(random, 3) == 0;
    for (size_t panels = random_index(random, 3); panels > 0; panels--) {
        double *v = NEW(test_arena(), double, 3 * MOST + 3);
        for (size_t i = 0; i < 3 * MOST + 3; i++)
            v[i] = awkward(random);
        figure_panel(figure, awkward_scale(random));
        Series series = {.label = "a", .x = v + 3, .y = v + 3 + MOST, .extra = v + 3 + 2 * MOST};
        series.style = (SeriesStyle)random_index(random, SERIES_CELLS + 1);
        series.count = random_index(random, MOST + 1);
        figure_series(figure, series);
        figure_mark(figure,
                    (Mark){(MarkKind)random_index(random, MARK_SPAN + 1), "b", v[0], v[1], v[2]});
    }
}

Test(plot, any_numbers_give_a_drawing) {
    Random *random = random_new(test_arena(), 2);
    Document *document = document_new(job_new(test_arena()), "demo");
    for (int i = 0; i < 120; i++)
        add_awkward_figure(document, random);
    Text page = {.arena = test_arena()}, workbook = {.arena = test_arena()};
    Error error = {0};
    CHECK_OK(render_html(&page, document, &error), error);
    CHECK_OK(render_xlsx(&workbook, document, &error), error);
    CHECK(!strstr(page.bytes, "nan") && !strstr(page.bytes, "inf") && page.size < 3000000);
}

Test(plot, a_page_of_millions_of_values_stays_under_three_megabytes) {
    Samples samples = noisy(false);
    Document *document = document_new(job_new(test_arena()), "demo");
    for (int i = 0; i < 40; i++) {
        Figure *figure = document_figure(document, "Noise", (Scale){0});
        figure_panel(figure, (Scale){0});
        figure_series(figure, (Series){.count = LONG / 4, .x = samples.x, .y = samples.y});
    }
    Text page = {.arena = test_arena()};
    Error error = {0};
    CHECK_OK(render_html(&page, document, &error), error);
    CHECK(page.size < 3000000);
}
