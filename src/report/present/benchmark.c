#include "report/present/benchmark.h"

#include "report/present/analyze.h"

#include <string.h>

enum { MOST_OVERLAID = 5 }; // the colours from COLOUR_MAIN to COLOUR_MUTED

static const char *common_unit(const Runs *runs) {
    for (size_t i = 1; i < runs->count; i++)
        if (strcmp(runs->items[i].unit, runs->items[0].unit) != 0)
            return "each run's unit";
    return runs->items[0].unit;
}

static void add_identities(Document *document, const Runs *runs) {
    static const Field FIELDS[] = {
        {.key = "rank"},       {.key = "name"},          {.key = "file"},
        {.key = "positioner"}, {.key = "unit"},          {.key = "encoder_step"},
        {.key = "window"},     {.key = "settled_moves"}, {.key = "settled_time_s"}};
    Table *table =
        document_records(document, SHOW_JSON_ONLY, NULL, "runs", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < runs->count; i++) {
        const Performance *run = &runs->items[i];
        table_record(table, (Cell[]){cell_integer((double)i + 1), cell_text(run->name),
                                     cell_text(run->file), cell_text(run->positioner),
                                     cell_text(run->unit),
                                     cell_number(run->encoder_step > 0 ? run->encoder_step : NAN),
                                     cell_number(run->window), cell_integer(run->settled_moves),
                                     cell_number(run->settled_time_s)});
    }
}

// Some scores or some figures of the task, a run to a row.
typedef struct {
    const char *title;
    Show show;
    bool task;
    size_t first, end;
} Columns;

static void add_figures(Document *document, const Runs *runs, Columns columns) {
    const FigureName *names = columns.task ? TASK_NAMES : SCORE_NAMES;
    Field fields[1 + SCORE_COUNT + TASK_COUNT] = {{.label = "Run"}};
    for (size_t k = columns.first; k < columns.end; k++)
        fields[1 + k - columns.first] = (Field){
            NULL, names[k].label, figure_unit(document->arena, &names[k], common_unit(runs))};
    Table *table = document_grid(document, columns.show, columns.title, fields,
                                 1 + columns.end - columns.first);
    for (size_t i = 0; i < runs->count; i++) {
        const Performance *run = &runs->items[i];
        table_cell(table, cell_text(run->name));
        for (size_t k = columns.first; k < columns.end; k++) {
            double value = columns.task ? run->task[k] : run->score[k];
            table_cell_at(table,
                          columns.task && k == TASK_MOVES ? cell_integer(value)
                                                          : cell_precise(value, 3),
                          "runs[%zu].%s", i, names[k].key);
        }
    }
}

static void add_setbacks(Document *document, const BaselineCheck *check) {
    static const Field FIELDS[] = {{"run", "Run", NULL},
                                   {"measure", "Measure", NULL},
                                   {"baseline", "Baseline", NULL},
                                   {"allowed", "Allowed", NULL},
                                   {"value", "Now", NULL},
                                   {"unit", "Unit", NULL},
                                   {"figure_corrected", NULL, NULL}};
    Table *table = document_records(document, check->setbacks.count ? SHOW_SUMMARY : SHOW_JSON_ONLY,
                                    "Regressions", "regressions", FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < check->setbacks.count; i++) {
        const Setback *setback = &check->setbacks.items[i];
        const FigureName *name = &SCORE_NAMES[setback->score];
        Cell now = cell_number(compared_figure(setback->run, setback->score));
        now.emphasis = true;
        table_record(table,
                     (Cell[]){cell_text(setback->run->name), cell_text(name->word),
                              cell_number(compared_figure(setback->baseline, setback->score)),
                              cell_number(setback->allowed), now,
                              cell_text(figure_unit(document->arena, name, setback->run->unit)),
                              cell_flag(setback->redefined)});
    }
}

// Each run's clock starts with its first move.
static void draw_errors(Document *document, const Runs *runs, size_t count, bool first_move) {
    Arena *arena = document->arena;
    Figure *figure = document_figure(
        document, first_move ? "The first move of each run" : "The whole of each run",
        (Scale){.label = "Time from the start of the first move (s)"});
    for (int errors = 0; errors < 2; errors++) {
        figure_panel(figure, labelled(arena, errors ? "Error" : "Travel", common_unit(runs)));
        for (size_t i = count; i-- > 0;) { // the best on top
            const AxisAnalysis *axis = runs->items[i].axis;
            const Move *move = axis->motion.moves.count ? axis->motion.moves.items : NULL;
            Span rows = {move ? move->start : 0,
                         move && first_move ? move->next : axis->trace.rows};
            if (axis->trace.period_s == 0)
                continue;
            double *travel = NEW(arena, double, errors ? 0 : span_rows(rows));
            for (size_t k = 0; !errors && move && k < span_rows(rows); k++)
                travel[k] = axis->trace.guide[rows.first + k] - axis->trace.guide[rows.first];
            figure_series(figure,
                          (Series){errors ? NULL : runs->items[i].name, SERIES_LINE,
                                   COLOUR_MAIN + i, span_rows(rows),
                                   trace_abscissa(arena, &axis->trace, (Span){0, span_rows(rows)}),
                                   errors ? axis->trace.error + rows.first : travel, NULL});
        }
    }
}

static void draw_spectra(Document *document, const Runs *runs, size_t count) {
    Figure *figure = document_figure(document, "Spectra of the error",
                                     (Scale){.label = "Frequency (Hz)", .logarithmic = true});
    for (int cumulative = 0; cumulative < 2; cumulative++) {
        spectrum_panel(figure, common_unit(runs), cumulative);
        for (size_t i = count; i-- > 0;) {
            SpectrumCurves curves =
                spectrum_curves(document->arena, &runs->items[i].axis->spectra.error);
            figure_series(figure,
                          (Series){cumulative ? NULL : runs->items[i].name, SERIES_LINE,
                                   COLOUR_MAIN + i, curves.count, curves.frequency,
                                   cumulative ? curves.cumulative : curves.amplitude, NULL});
        }
    }
}

static void draw_runs(Document *document, const Runs *runs) {
    size_t count = min_size(runs->count, MOST_OVERLAID);
    bool timed = false, several_moves = false;
    for (size_t i = 0; i < count; i++) {
        timed |= runs->items[i].axis->trace.period_s > 0;
        several_moves |= runs->items[i].axis->motion.moves.count > 1;
    }
    if (!timed)
        return;
    if (count < runs->count)
        document_paragraph(document, SHOW_REPORT, "The figures show the best %zu runs.", count);
    if (several_moves)
        draw_errors(document, runs, count, true);
    draw_errors(document, runs, count, false);
    draw_spectra(document, runs, count);
}

void present_benchmark(Document *document, const BenchmarkResult *result, bool drawn) {
    const Runs *runs = &result->runs;
    document->title = "Benchmark";
    if (runs->count == 0)
        return;
    add_identities(document, runs);
    document_key(document, cell_integer(MEASURES_VERSION), "measures_version");
    if (result->check.matched)
        add_setbacks(document, &result->check);
    add_figures(document, runs,
                (Columns){"Runs, best first", SHOW_SUMMARY, false, SCORE_RMS, SCORE_RIPPLE});
    add_figures(document, runs,
                (Columns){"Smoothness", SHOW_REPORT, false, SCORE_RIPPLE, SCORE_IAE});
    add_figures(document, runs,
                (Columns){"Integrals and effort", SHOW_SUMMARY, false, SCORE_IAE, SCORE_COUNT});
    static const char INDEX[] =
        "The minimum-variance index (Harris) is the variance that no feedback could remove, given "
        "the loop's delay, over the variance of the error at rest: 1 is the limit, and near 0 "
        "leaves room.";
    document_key(document, cell_text(INDEX), "definitions.minimum_variance_index");
    document_paragraph(document, SHOW_SUMMARY, "%s", INDEX);
    document_paragraph(
        document, SHOW_REPORT,
        "IAE is the integral of the absolute error. ITAE weights it by the time since "
        "the latest move began. Effort is the RMS of the output. Overshoot, settling "
        "time and ripple are those of the worst move; a run with a move that does not settle has "
        "no settling time.");
    document_place_findings(document);
    add_figures(document, runs,
                (Columns){"What each run was asked to do", SHOW_REPORT, true, 0, TASK_COUNT});
    if (drawn)
        draw_runs(document, runs);
}
