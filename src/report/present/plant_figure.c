// The plant's Bode plot: what was measured, how well, and the model through it.
#include "report/present/plant.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "report/present/bode.h"

static const double SIGMAS = 1.73; // a circle of this many standard errors holds 95 %

typedef struct {
    BodeCurve points;
    double *db_low, *db_high, *degrees_low, *degrees_high, *std_percent, *off_percent;
} Measured;

static Measured measured_of(Arena *arena, const Frf *frf, const Plant *plant,
                            const BodeCurve *model) {
    size_t n = frf->count;
    double *room = NEW(arena, double, 6 * n);
    Measured m = {bode_like(arena, n, frf->frequency_hz),
                  room,
                  room + n,
                  room + 2 * n,
                  room + 3 * n,
                  room + 4 * n,
                  room + 5 * n};
    for (size_t i = 0, j = 0; i < n; i++) {
        bode_set(&m.points, i, frf->response[i]);
        double complex fitted =
            plant ? plant_response(plant, frf->frequency_hz[i]) : frf->response[i];
        while (plant && j + 1 < model->count && model->hz[j] < frf->frequency_hz[i])
            j++;
        m.points.degrees[i] = bode_phase_near(frf->response[i], plant ? model->degrees[j] : -180);
        // About the model, so that the band is smooth and the points should fall inside it.
        double doubt = SIGMAS * frf->std[i] / magnitude(fitted), db = decibels(magnitude(fitted));
        double degrees = bode_phase_near(fitted, m.points.degrees[i]),
               spread = doubt < 1 ? asin(doubt) * 180 / PI : 180;
        m.db_low[i] = db + decibels(fmax(1 - doubt, 0.1));
        m.db_high[i] = db + decibels(1 + doubt);
        m.degrees_low[i] = degrees - spread;
        m.degrees_high[i] = degrees + spread;
        m.std_percent[i] = 100 * frf->std[i] / magnitude(fitted);
        m.off_percent[i] = 100 * magnitude(complex_divide(frf->response[i], fitted) - 1);
    }
    return m;
}

static Scale magnitude_scale(Arena *arena, Units units) {
    return (Scale){.label =
                       text_format(arena, "Gain (dB of %s per %s)", units.position, units.output)};
}

static void add_measured(Figure *figure, const BodeCurve *points, const double *values,
                         const double *low, const double *high, bool named) {
    if (points->count == 0)
        return;
    figure_series(figure, (Series){named ? "Noise of the measurement (95 %)" : NULL, SERIES_BAND,
                                   COLOUR_MUTED, points->count, points->hz, low, high});
    figure_series(figure, (Series){named ? "Measured" : NULL, SERIES_POINTS, COLOUR_RIVAL,
                                   points->count, points->hz, values, NULL});
}

void present_plant_figure(Document *document, const Identification *identification, Units units) {
    Arena *arena = document->arena;
    const KnownPlant *known = &identification->known;
    Scale axis = bode_axis(known);
    BodeCurve model = bode_new(arena, &known->plant, axis.low, axis.high);
    for (size_t i = 0; i < model.count; i++)
        bode_set(&model, i, plant_response(&known->plant, model.hz[i]));
    Frf shown = frf_within(&known->measured, axis.low, axis.high);
    Measured m = measured_of(arena, &shown, &known->plant, &model);

    Figure *figure = document_figure(
        document, known->name ? text_format(arena, "Plant: %s", known->name) : "Plant", axis);
    figure->caption = shown.count
                          ? "How the position answers the corrector's output. Peaks are "
                            "resonances. Where the model is right, nearly all points lie in the "
                            "grey band about it. The shaded ends are measured too poorly to trust."
                          : "How the position answers the corrector's output, in the model. Peaks "
                            "are resonances. No measurement comes with it.";
    figure_panel(figure, magnitude_scale(arena, units));
    bode_mark_band(figure, known, "not trusted");
    add_measured(figure, &m.points, m.points.db, m.db_low, m.db_high, true);
    figure_series(
        figure, (Series){"Model", SERIES_LINE, COLOUR_MAIN, model.count, model.hz, model.db, NULL});
    for (const Mode *mode = known->plant.modes; mode < known->plant.modes + known->plant.mode_count;
         mode++)
        figure_mark(figure, (Mark){MARK_VERTICAL, text_format(arena, "%.4g Hz", mode->frequency_hz),
                                   .x = mode->frequency_hz});
    figure_panel(figure, (Scale){.label = "Phase (°)"});
    bode_mark_band(figure, known, NULL);
    add_measured(figure, &m.points, m.points.degrees, m.degrees_low, m.degrees_high, false);
    figure_series(figure, (Series){NULL, SERIES_LINE, COLOUR_MAIN, model.count, model.hz,
                                   model.degrees, NULL});
    if (shown.count == 0)
        return;
    figure_panel(figure, (Scale){"Error (%)", true, NAN, 100});
    bode_mark_band(figure, known, NULL);
    figure_series(figure, (Series){"Measured less model", SERIES_POINTS, COLOUR_THIRD, shown.count,
                                   shown.frequency_hz, m.off_percent, NULL});
    figure_series(figure, (Series){"Standard error", SERIES_LINE, COLOUR_LIMIT, shown.count,
                                   shown.frequency_hz, m.std_percent, NULL});
}

void present_failed_measurement(Document *document, const KnownPlant *known, Units units) {
    if (known->measured.count < 2)
        return;
    Measured m = measured_of(document->arena, &known->measured, NULL, NULL);
    Figure *figure =
        document_figure(document, "What could be measured", (Scale){"Frequency (Hz)", true, 0, 0});
    figure->caption =
        "Position over output. This is not the plant, or too uncertain to be used as it.";
    figure_panel(figure, magnitude_scale(document->arena, units));
    add_measured(figure, &m.points, m.points.db, m.db_low, m.db_high, true);
}
