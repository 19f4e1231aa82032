#include "report/present/encoder_figures.h"

#include "calibrate/statistics.h"

enum { MOST_DOTS = 3000 };

static const char *error_label(const AngleView *view) {
    return text_format(view->document->arena, "Error (%s)", view->scale.unit);
}

// At most MOST_DOTS of the values, scaled; the same ones for arrays of one length.
static double *dots_of(Arena *arena, const double *values, size_t count, double scale) {
    double *dots = NEW(arena, double, min_size(count, MOST_DOTS));
    for (size_t i = 0; i < min_size(count, MOST_DOTS); i++)
        dots[i] = scale * values[spread_index(i, MOST_DOTS, count)];
    return dots;
}

static void add_dots(Figure *figure, Series series, double x_scale, double y_scale) {
    series.style = SERIES_POINTS;
    series.x = dots_of(figure->arena, series.x, series.count, x_scale);
    series.y = dots_of(figure->arena, series.y, series.count, y_scale);
    series.count = min_size(series.count, MOST_DOTS);
    if (series.count)
        figure_series(figure, series);
}

static Series dots(const char *label, Colour colour, size_t count, const double *x,
                   const double *y) {
    return (Series){.label = label, .colour = colour, .count = count, .x = x, .y = y};
}

static Figure *period_figure(Document *document, const char *title, const char *y_label,
                             const char *caption) {
    Figure *figure = document_figure(
        document, title, (Scale){.label = "Angle within the period (deg)", .low = 0, .high = 360});
    figure->caption = caption;
    figure_panel(figure, (Scale){.label = y_label});
    return figure;
}

static double *period_degrees(Arena *arena) {
    double *degrees = NEW(arena, double, ANGLE_STEPS);
    for (size_t i = 0; i < ANGLE_STEPS; i++)
        degrees[i] = 360.0 * (double)i / ANGLE_STEPS;
    return degrees;
}

static void add_curve(const AngleView *view, Figure *figure, const char *label, Colour colour,
                      const AngleError *error) {
    if (error->known)
        figure_series(
            figure,
            (Series){label, SERIES_LINE, colour, ANGLE_STEPS, period_degrees(figure->arena),
                     dots_of(figure->arena, error->curve, ANGLE_STEPS, view->scale.per_radian),
                     NULL});
}

static Figure *lissajous_figure(Document *document, const char *unit) {
    Arena *arena = document->arena;
    Figure *figure = document_figure(document, "Lissajous figure",
                                     (Scale){.label = text_format(arena, "Cosine (%s)", unit)});
    figure->equal_scales = figure->half_width = true;
    figure->caption = "A perfect encoder draws a circle about 0.";
    figure_panel(figure, (Scale){.label = text_format(arena, "Sine (%s)", unit)});
    return figure;
}

// A spike far outside would shrink the figure to a dot.
static Quadrature within(Arena *arena, Quadrature samples, double reach) {
    LIST(double) sine = {0}, cosine = {0};
    for (size_t i = 0; i < samples.count; i++) {
        if (!(hypot(samples.sine[i], samples.cosine[i]) < reach))
            continue;
        LIST_PUSH(arena, &sine, samples.sine[i]);
        LIST_PUSH(arena, &cosine, samples.cosine[i]);
    }
    return (Quadrature){sine.count, sine.items, cosine.items};
}

static void plot_lissajous(Document *document, const EncoderCalibration *result, const char *unit) {
    const Ellipse *ellipse = &result->figure.fit.ellipse;
    Arena *arena = document->arena;
    Figure *figure = lissajous_figure(document, unit);
    double reach = 2 * ellipse->amplitude + hypot(ellipse->centre_sine, ellipse->centre_cosine);
    Quadrature raw = result->raw, faulty = within(arena, result->faulty, reach);
    add_dots(figure, dots("Captured", COLOUR_RIVAL, raw.count, raw.cosine, raw.sine), 1, 1);
    add_dots(figure, dots("Left out", COLOUR_MUTED, faulty.count, faulty.cosine, faulty.sine), 1,
             1);
    double *x = NEW(arena, double, ANGLE_STEPS + 1), *y = NEW(arena, double, ANGLE_STEPS + 1);
    for (size_t i = 0; i <= ANGLE_STEPS; i++) {
        x[i] = ellipse->amplitude * cos(TWO_PI * (double)i / ANGLE_STEPS);
        y[i] = ellipse->amplitude * sin(TWO_PI * (double)i / ANGLE_STEPS);
    }
    figure_series(figure, (Series){"Ideal", SERIES_LINE, COLOUR_MAIN, ANGLE_STEPS + 1, x, y, NULL});
}

static void add_radii(Figure *figure, const char *label, Colour colour, Quadrature samples) {
    size_t count = min_size(samples.count, MOST_DOTS);
    double *angle = dots_of(figure->arena, samples.sine, samples.count, 1);
    double *radius = dots_of(figure->arena, samples.cosine, samples.count, 1);
    for (size_t i = 0; i < count; i++) {
        double sine = angle[i], cosine = radius[i];
        angle[i] = fmod(atan2(sine, cosine) * DEGREES_PER_RADIAN + 360, 360);
        radius[i] = hypot(sine, cosine);
    }
    add_dots(figure, dots(label, colour, count, angle, radius), 1, 1);
}

static void plot_errors(const AngleView *view, const EncoderCalibration *result, const char *unit) {
    Document *document = view->document;
    Figure *figure =
        period_figure(document, "Radius", text_format(document->arena, "Radius (%s)", unit),
                      "A wave that stays after the correction is distortion.");
    figure->half_width = true;
    add_radii(figure, "Before", COLOUR_RIVAL, result->raw);
    add_radii(figure, "After", COLOUR_MAIN, result->corrected);
    figure =
        period_figure(document, "Interpolation error, from the figure's shape", error_label(view),
                      "Offsets make one cycle a period; gain and phase make two. What is "
                      "left comes from harmonics of the signals, which no setting removes.");
    add_curve(view, figure, "Before", COLOUR_RIVAL, &result->before);
    add_curve(view, figure, "After", COLOUR_MAIN, &result->distortion);
    const ReferenceCheck *check = &result->reference;
    if (!check->known)
        return;
    figure = period_figure(document, "True error, against the reference", error_label(view),
                           "This is measured, and outranks the estimate from the shape.");
    add_dots(figure, dots("Before", COLOUR_RIVAL, check->count, check->phase, check->error_before),
             DEGREES_PER_RADIAN, view->scale.per_radian);
    add_dots(figure, dots("After", COLOUR_MAIN, check->count, check->phase, check->error_after),
             DEGREES_PER_RADIAN, view->scale.per_radian);
}

void plot_encoder(const AngleView *view, const EncoderCalibration *result,
                  const char *signal_unit) {
    plot_lissajous(view->document, result, signal_unit);
    plot_errors(view, result, signal_unit);
}

void plot_refused_signals(Document *document, Quadrature samples, const char *signal_unit) {
    samples = within(document->arena, samples, 1e30);
    add_dots(lissajous_figure(document, signal_unit),
             dots(NULL, COLOUR_RIVAL, samples.count, samples.cosine, samples.sine), 1, 1);
}

void plot_pitch_ripple(const AngleView *view, const PitchRipple *ripple, double shown) {
    Figure *figure = period_figure(view->document, "Ripple over one pitch", error_label(view),
                                   "One steady stretch, folded. Cogging or a screw with the same "
                                   "period would look the same.");
    add_dots(figure, dots(NULL, COLOUR_RIVAL, ripple->count, ripple->phase, ripple->ripple),
             DEGREES_PER_RADIAN, shown);
}
