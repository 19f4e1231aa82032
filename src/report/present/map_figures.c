// The figures of `map`: the ISO 230-2 plot, the runs and the table for one axis; error maps for
// more.
#include "report/present/map_figures.h"

#include "base/numeric.h"

enum { MOST_DRAWN_PASSES = 20, MOST_MARKED_TARGETS = 60 };
static const char *const WAY_NAMES[WAYS] = {"Forward", "Backward"};
static const Colour WAY_COLOURS[WAYS] = {COLOUR_RIVAL, COLOUR_THIRD};
static const char *const AXIS_NAMES[] = {"X", "Y", "Z"};

static Scale scale_named(const MapView *view, const char *name, const char *unit) {
    return (Scale){.label = text_format(view->document->arena, "%s (%s)", name, unit)};
}

static Figure *travel_figure(const MapView *view, const char *title, const char *quantity,
                             const char *caption) {
    Figure *figure = document_figure(view->document, title,
                                     scale_named(view, "Target", view->result->survey->unit->name));
    figure->caption = caption;
    figure_panel(figure, scale_named(view, quantity, view->unit));
    return figure;
}

// The means of one direction, moved by a multiple of their deviations.
static double *means_of(const MapView *view, const Iso230 *iso, Way way, double deviations) {
    double *values = NEW(view->document->arena, double, iso->count);
    for (size_t i = 0; i < iso->count; i++)
        values[i] =
            view->scale * (iso->mean[way][i] + (deviations ? deviations * iso->std[way][i] : 0));
    return values;
}

static void add_iso_series(const MapView *view, Figure *figure, const Iso230 *iso, bool labelled) {
    for (Way way = 0; way < WAYS; way++) {
        if (isnan(iso->way[way].systematic))
            continue;
        Series series = {NULL,
                         SERIES_BAND,
                         WAY_COLOURS[way],
                         iso->count,
                         iso->target,
                         means_of(view, iso, way, -2),
                         means_of(view, iso, way, 2)};
        if (!isnan(iso->way[way].repeatability))
            figure_series(figure, series);
        series.y = means_of(view, iso, way, 0);
        series.extra = NULL;
        series.style = SERIES_POINTS;
        if (iso->count <= MOST_MARKED_TARGETS)
            figure_series(figure, series);
        series.style = SERIES_LINE;
        series.label = labelled ? WAY_NAMES[way] : NULL;
        figure_series(figure, series);
    }
}

static void plot_iso(const MapView *view) {
    const MapCalibration *result = view->result;
    Figure *figure = travel_figure(
        view, "Positioning error", "Measured",
        "Mean deviation in each direction, with a band of two standard deviations. Below, on its "
        "own scale, the same for readings left out of the fit, under the fitted compensation.");
    add_iso_series(view, figure, &result->measured, true);
    if (result->after.count == 0)
        return;
    figure_panel(figure, scale_named(view, "Predicted", view->unit));
    add_iso_series(view, figure, &result->predicted, false);
}

static double *pass_against_mean(const MapView *view, size_t pass) {
    const Survey *survey = view->result->survey;
    const double *mean = view->result->sound.mean[survey->passes.items[pass].way];
    double *values = NEW(view->document->arena, double, survey->stations.count);
    for (size_t s = 0; s < survey->stations.count; s++) {
        values[s] = NAN;
        for (size_t i = survey->stations.items[s].first; i < survey->stations.items[s].end; i++)
            if (survey->readings.items[i].pass == pass)
                values[s] = view->scale * (survey->readings.items[i].deviation[0] - mean[s]);
    }
    return values;
}

static void plot_runs(const MapView *view) {
    const Survey *survey = view->result->survey;
    Figure *figure = travel_figure(view, "Each pass against the mean", "Difference",
                                   "What does not repeat. A bad run stands apart; drift stacks the "
                                   "passes above each other.");
    size_t drawn[2] = {0};
    for (size_t pass = 0; pass < survey->passes.count; pass++) {
        bool bad = survey->passes.items[pass].bad;
        if (drawn[bad]++ >= MOST_DRAWN_PASSES)
            continue;
        figure_series(figure, (Series){drawn[bad] > 1 ? NULL
                                       : bad          ? "Bad run"
                                                      : "Sound runs",
                                       SERIES_LINE, bad ? COLOUR_RIVAL : COLOUR_MUTED,
                                       survey->stations.count, view->result->sound.target,
                                       pass_against_mean(view, pass), NULL});
    }
}

static Series table_series(const MapView *view, const Compensation *stage, const char *label,
                           SeriesStyle style, Colour colour) {
    size_t count = stage->mapping.count[0];
    double *x = NEW(view->document->arena, double, count);
    double *y = NEW(view->document->arena, double, count);
    for (size_t i = 0; i < count; i++) {
        x[i] = stage->home + stage->mapping.position[0][i];
        y[i] = view->scale * stage->mapping.error[i];
    }
    return (Series){label, style, colour, count, x, y, NULL};
}

static void plot_table(const MapView *view) {
    const Compensation *old = &view->result->in_force.stage, *new = &view->result->proposal.stage;
    Figure *figure = travel_figure(view, "The table", "Entry",
                                   "The error that the linear correction leaves, 0 at the home "
                                   "position. Each dot is a line of the file.");
    if (old->mapping.axes)
        figure_series(figure, table_series(view, old, "In force", SERIES_DASHED, COLOUR_RIVAL));
    figure_series(figure, table_series(view, new, "New", SERIES_LINE, COLOUR_MAIN));
    figure_series(figure, table_series(view, new, NULL, SERIES_POINTS, COLOUR_MAIN));
}

static Figure *plane_figure(const MapView *view, const char *title, const char *caption) {
    const char *unit = view->result->survey->unit->name;
    Figure *figure = document_figure(view->document, title, scale_named(view, "X", unit));
    figure->caption = caption;
    figure->half_width = true;
    figure_panel(figure, scale_named(view, "Y", unit));
    return figure;
}

// One layer of an axis's table, without its plane, which would hide the rest.
static void plot_layer(const MapView *view, size_t axis, size_t layer) {
    Arena *arena = view->document->arena;
    const Mapping *rest = &view->result->field.rest[axis];
    size_t count = rest->count[0] * rest->count[1];
    double *x = NEW(arena, double, count), *y = NEW(arena, double, count);
    double *error = NEW(arena, double, count), node[MAPPING_MAX_AXES] = {0};
    for (size_t i = 0; i < count; i++) {
        mapping_node(rest, layer * count + i, node);
        x[i] = node[0];
        y[i] = node[1];
        error[i] = view->scale * rest->error[layer * count + i];
    }
    const char *height = rest->axes == 3 ? text_format(arena, " at Z = %.6g", node[2]) : "";
    Figure *figure = plane_figure(view, text_format(arena, "%s error%s", AXIS_NAMES[axis], height),
                                  "Smoothed; without offset, scale, squareness and rotation.");
    figure_series(figure, (Series){scale_named(view, "Error", view->unit).label, SERIES_CELLS,
                                   COLOUR_AUTO, count, x, y, error});
}

// The largest distance at each X and Y.
static void plot_distances(const MapView *view, const Deviations *deviations, const char *title,
                           const char *caption) {
    Arena *arena = view->document->arena;
    const Survey *survey = view->result->survey;
    LIST(double) x = {0}, y = {0}, largest = {0};
    for (size_t i = 0; i < survey->readings.count; i++) {
        const double *target = survey->readings.items[i].target;
        double squares = 0;
        for (size_t axis = 0; axis < survey->axes; axis++)
            squares += square(deviations->deviation[axis][i] - deviations->mean[axis]);
        if (isnan(squares))
            continue;
        if (!x.count || x.items[x.count - 1] != target[0] || y.items[y.count - 1] != target[1]) {
            LIST_PUSH(arena, &x, target[0]);
            LIST_PUSH(arena, &y, target[1]);
            LIST_PUSH(arena, &largest, 0);
        }
        double *last = &largest.items[largest.count - 1];
        *last = fmax(*last, view->scale * sqrt(squares));
    }
    if (x.count)
        figure_series(plane_figure(view, title, caption),
                      (Series){scale_named(view, "Distance", view->unit).label, SERIES_CELLS,
                               COLOUR_AUTO, x.count, x.items, y.items, largest.items});
}

static void plot_maps(const MapView *view) {
    const MapCalibration *result = view->result;
    plot_distances(view, &result->before, "Measured error",
                   "How far from its target the stage stood, less the mean offset.");
    plot_distances(view, &result->after, "Predicted error",
                   "The same for readings left out of the fit, under the new tables.");
    const Mapping *rest = &result->field.rest[0];
    for (size_t axis = 0; axis < rest->axes; axis++) {
        plot_layer(view, axis, 0);
        if (rest->axes == 3)
            plot_layer(view, axis, rest->count[2] - 1);
    }
}

void present_map_figures(const MapView *view) {
    const MapCalibration *result = view->result;
    if (result->survey->axes > 1) {
        plot_maps(view);
        return;
    }
    plot_iso(view);
    if (result->survey->cycles > 1)
        plot_runs(view);
    if (result->proposal.stage.mapping.axes && !view->withheld)
        plot_table(view);
}
