#include "report/present/tune_figures.h"

#include "base/numeric.h"
#include "base/portable_math.h"
#include "report/present/bode.h"

typedef struct {
    const Variant *variant;
    Series look; // its label, style and colour
    BodeCurve loop, sensitivity, complementary;
} LoopLine;

typedef struct {
    Document *document;
    const TuneResult *result;
    const KnownPlant *known;
    Scale axis;
    size_t count;
    LoopLine lines[3];
} Sheet;

static void add_line(Sheet *sheet, const Variant *variant, Series look) {
    if (!variant->exists)
        return;
    Arena *arena = sheet->document->arena;
    const Plant *plant = &sheet->known->plant;
    LoopLine *line = &sheet->lines[sheet->count++];
    BodeCurve loop = bode_new(arena, plant, sheet->axis.low, sheet->axis.high);
    *line = (LoopLine){variant, look, loop, bode_like(arena, loop.count, loop.hz),
                       bode_like(arena, loop.count, loop.hz)};
    Transfer feedback;
    variant->assessment.corrector.law->feedback(&variant->assessment.corrector, &feedback);
    for (size_t i = 0; i < loop.count; i++) {
        double complex l =
            known_response(sheet->known, loop.hz[i]) * transfer_response(&feedback, loop.hz[i]);
        bode_set(&line->loop, i, l);
        bode_set(&line->sensitivity, i, complex_divide(1, 1 + l));
        bode_set(&line->complementary, i, complex_divide(l, 1 + l));
    }
}

static void draw(Figure *figure, Series look, size_t count, const double *x, const double *y) {
    look.count = count;
    look.x = x;
    look.y = y;
    if (figure->panels.count > 1)
        look.label = NULL;
    figure_series(figure, look);
}

static void add_loop_bode(const Sheet *sheet) {
    Figure *figure = document_figure(sheet->document, "Loop gain", sheet->axis);
    figure->caption = "Corrector times plant. The higher the gain, the smaller the error. Where it "
                      "crosses 0 dB, the phase must keep away from -180° and -540°.";
    figure_panel(figure, (Scale){"Gain (dB)", false, -60, 60});
    bode_mark_band(figure, sheet->known, "not trusted");
    figure_mark(figure, (Mark){MARK_HORIZONTAL, .y = 0});
    for (const LoopLine *line = sheet->lines; line < sheet->lines + sheet->count; line++)
        draw(figure, line->look, line->loop.count, line->loop.hz, line->loop.db);
    const Margins *after = &sheet->result->tuning->after.assessment.margins;
    if (after->crossover_count > 0)
        figure_mark(figure,
                    (Mark){MARK_POINT, text_format(figure->arena, "%.3g Hz", after->crossover_hz),
                           .x = after->crossover_hz});
    figure_panel(figure, (Scale){.label = "Phase (°)"});
    bode_mark_band(figure, sheet->known, NULL);
    figure_mark(figure, (Mark){MARK_HORIZONTAL, "-180°", .y = -180});
    for (const LoopLine *line = sheet->lines; line < sheet->lines + sheet->count; line++)
        draw(figure, line->look, line->loop.count, line->loop.hz, line->loop.degrees);
}

static void add_nyquist(const Sheet *sheet) {
    enum { CIRCLE_POINTS = 73 };
    double peak = sheet->result->problem->peak;
    Figure *figure =
        document_figure(sheet->document, "Nyquist plot",
                        (Scale){"Real part of the loop gain (ratio)", false, -2.5, 1.5});
    figure->caption =
        "The loop must pass -1 on the stable side, and stay outside the circle about it.";
    figure->equal_scales = figure->half_width = true;
    figure_panel(figure, (Scale){"Imaginary part (ratio)", false, -2, 2});
    for (const LoopLine *line = sheet->lines; line < sheet->lines + sheet->count; line++)
        draw(figure, line->look, line->loop.count, line->loop.re, line->loop.im);
    double *x = NEW(figure->arena, double, CIRCLE_POINTS),
           *y = NEW(figure->arena, double, CIRCLE_POINTS);
    for (size_t i = 0; i < CIRCLE_POINTS; i++) {
        double complex point = portable_phasor(TWO_PI * (double)i / (CIRCLE_POINTS - 1)) / peak - 1;
        x[i] = creal(point);
        y[i] = cimag(point);
    }
    draw(figure,
         (Series){text_format(figure->arena, "|S| = %g", peak), SERIES_LINE, COLOUR_LIMIT,
                  .count = 0},
         CIRCLE_POINTS, x, y);
    figure_mark(figure, (Mark){MARK_POINT, "-1", .x = -1});
}

static void add_sensitivity(const Sheet *sheet) {
    double limit_db = decibels(sheet->result->problem->peak);
    Figure *figure = document_figure(sheet->document, "Sensitivity", sheet->axis);
    figure->caption = "|S| is the share of a disturbance that is left, and |T| the share of a "
                      "command that is followed. A peak means ringing.";
    figure->half_width = true;
    for (int panel = 0; panel < 2; panel++) {
        figure_panel(figure,
                     (Scale){panel ? "|T| (dB)" : "|S| (dB)", false, -40, fmax(15, limit_db + 8)});
        figure_mark(figure, (Mark){MARK_HORIZONTAL, panel ? NULL : "limit", .y = limit_db});
        for (const LoopLine *line = sheet->lines; line < sheet->lines + sheet->count; line++)
            draw(figure, line->look, line->loop.count, line->loop.hz,
                 panel ? line->complementary.db : line->sensitivity.db);
    }
}

static double *times_ms(Arena *arena, size_t count, double period_s) {
    double *times = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        times[i] = 1e3 * period_s * (double)i;
    return times;
}

// Before and after can differ a thousandfold, so each has a panel.
static void add_panels(Figure *figure, const Sheet *sheet, const double *const *errors,
                       const size_t *counts, size_t shown) {
    const double *times = times_ms(figure->arena, shown, sheet->known->plant.period_s);
    for (size_t i = 0; i < sheet->count; i++) {
        if (!errors[i])
            continue;
        figure_panel(figure, (Scale){.label = text_format(figure->arena, "Error (%s)",
                                                          sheet->result->loaded.units.position)});
        Series series = sheet->lines[i].look;
        series = (Series){series.label, SERIES_LINE, series.colour, min_size(counts[i], shown),
                          times,        errors[i],   NULL};
        figure_series(figure, series);
    }
}

// The cycles until the error stays under a share of its peak.
static size_t lasting(const double *error, size_t count) {
    double level = 0.03 * array_peak(error, count);
    while (count > 1 && fabs(error[count - 1]) < level)
        count--;
    return count;
}

static void add_disturbance(const Sheet *sheet) {
    static const double LONGEST_S = 0.6, SHARE_OF_LIMIT = 0.01;
    Arena *arena = sheet->document->arena;
    const Plant *real = &sheet->known->plant;
    Plant plant = plant_linear_part(real);
    double limit = sheet->result->problem->output_limit;
    Excitation step = {EXCITE_STEP, 0, limit > 0 ? round_to_digits(SHARE_OF_LIMIT * limit, 2) : 1,
                       LONGEST_S};
    const double *errors[3] = {0};
    size_t counts[3] = {0}, shown = 0;
    for (size_t i = 0; i < sheet->count; i++) {
        const Assessment *assessment = &sheet->lines[i].variant->assessment;
        Simulation run;
        Error ignored;
        if (!assessment->margins.stable ||
            !simulate(arena, &(Scenario){&assessment->corrector, &plant, .excitation = &step}, &run,
                      &ignored))
            continue;
        errors[i] = run.error;
        counts[i] = run.cycles;
        shown = max_size(shown, lasting(run.error, run.cycles) * 5 / 4);
    }
    if (shown == 0)
        return;
    Figure *figure = document_figure(sheet->document, "Response to a disturbance",
                                     (Scale){.label = "Time (ms)"});
    figure->caption = text_format(arena,
                                  "The following error after a sudden push of %g %s, which is what "
                                  "the tuning minimises. Mind the scales.",
                                  step.amplitude, sheet->result->loaded.units.output);
    figure->half_width = sheet->result->problem->move != NULL;
    add_panels(figure, sheet, errors, counts, shown);
}

static void add_move(const Sheet *sheet) {
    const TestMove *move = sheet->result->problem->move;
    const double *errors[3] = {0};
    size_t counts[3] = {0};
    if (!move)
        return;
    for (size_t i = 0; i < sheet->count; i++) {
        errors[i] = sheet->lines[i].variant->move.error;
        counts[i] = sheet->lines[i].variant->move.cycles;
    }
    Figure *figure =
        document_figure(sheet->document, "A simulated move", (Scale){.label = "Time (ms)"});
    figure->caption = "The following error on the test move, with friction, encoder steps and the "
                      "controller's limits. Mind the scales.";
    figure->half_width = true;
    add_panels(figure, sheet, errors, counts,
               move->setpoints.cycles + (size_t)(move->settle_s / 2 / move->setpoints.period_s));
}

void present_tune_figures(Document *document, const TuneResult *result) {
    const Tuning *tuning = result->tuning;
    Sheet sheet = {document, result, &tuning->plants.items[0], bode_axis(&tuning->plants.items[0]),
                   .count = 0};
    if (tuning->before.exists && tuning->before.assessment.margins.crossover_count > 0)
        sheet.axis.low =
            fmin(sheet.axis.low, tuning->before.assessment.margins.crossovers[0].frequency_hz / 3);
    add_line(&sheet, &tuning->before, (Series){"Before", SERIES_DASHED, COLOUR_RIVAL, .count = 0});
    add_line(&sheet, &tuning->gentle,
             (Series){"Gentle step", SERIES_DASHED, COLOUR_THIRD, .count = 0});
    add_line(&sheet, &tuning->after,
             (Series){tuning_has_proposal(tuning) ? "Proposed" : "Rejected", SERIES_LINE,
                      COLOUR_MAIN, .count = 0});
    if (sheet.count == 0)
        return;
    document_heading(document, "The loop");
    add_loop_bode(&sheet);
    add_nyquist(&sheet);
    add_sensitivity(&sheet);
    if (!sheet.known->correction)
        add_disturbance(&sheet);
    add_move(&sheet);
}
