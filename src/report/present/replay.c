// The tables and figures of a replay.
#include "report/present/replay.h"

#include "report/present/notch_form.h"

#include <math.h>

static void show_options_found(Document *document, const char *options) {
    document_paragraph(document, SHOW_SUMMARY, "To use what was found, give this to any command:");
    document_code(document, SHOW_SUMMARY, options);
    document_key(document, cell_text(options), "options");
}

static void add_residual(Table *table, const ComparedSignal *pair) {
    table_cell(table, cell_text(pair->name));
    table_cell_at(table, cell_precise(pair->residual, 2), "residuals.%s", pair->name);
    table_cell_at(table, cell_precise(pair->departure_s, 6), "first_departure_s.%s", pair->name);
    table_cell_at(table, cell_text(pair->standing), "signals.%s", pair->name);
}

static void show_residuals(Document *document, const ReplayResult *result) {
    static const Field FIELDS[] = {{.label = "Signal"},
                                   {.label = "Residual", .unit = "of its RMS"},
                                   {.label = "First departure", .unit = "s"},
                                   {.label = "Result"}};
    Table *table = document_grid(document, SHOW_SUMMARY, "Recorded against replayed", FIELDS,
                                 COUNT_OF(FIELDS));
    if (result->judgement)
        add_residual(table, &result->output);
    for (size_t i = 0; i < result->signal_count; i++)
        add_residual(table, &result->compared[i]);
    document_key(document, cell_flag(result->approximate), "approximate");
    document_key(document, cell_integer(result->divisor ? (double)result->divisor : NAN),
                 "divisor");
}

static void add_value(Table *table, const FittedValue *value) {
    Cell fitted = cell_precise(value->fitted, 7);
    fitted.emphasis = value->differs;
    table_cell(table, cell_text(value->key));
    table_cell(table, cell_precise(value->configured, 7));
    table_cell_at(table, fitted, "fitted.%s", value->key);
    table_cell_at(table, cell_precise(value->within, 1), "fitted_within.%s", value->key);
    table_cell(table, cell_text(value->differs     ? "differs"
                                : value->exercised ? ""
                                                   : "not exercised"));
}

static void show_values(Document *document, const ReplayResult *result) {
    static const Field FIELDS[] = {{.label = "Key"},
                                   {.label = "Configured"},
                                   {.label = "Fitted"},
                                   {.label = "Within"},
                                   {.label = ""}};
    const Judgement *judgement = result->judgement;
    const Corrector *given = &judgement->replay.trial.corrector,
                    *found = &judgement->fitted.corrector;
    Table *table = document_grid(document, SHOW_SUMMARY, "The values that explain the recording",
                                 FIELDS, COUNT_OF(FIELDS));
    for (size_t i = 0; i < result->values.count; i++)
        add_value(table, &result->values.items[i]);
    if (found->limit != given->limit)
        document_key(document, cell_number(found->limit), "fitted.%s", given->law->limit_key);
}

static void show_fitted(Document *document, const ReplayResult *result) {
    bool any = result->values.count > 0;
    if (any)
        show_values(document, result);
    for (size_t i = 0; i < result->signal_count; i++) {
        const SignalReplay *signal = &result->signals[i];
        if (signal->outcome == SIGNAL_OTHER_CUTOFF) {
            document_key(document, cell_number(signal->fitted_hz), "fitted.%s", signal->cutoff_key);
            any = true;
        }
    }
    if (!any)
        document_key(document, cell_text(NULL), "fitted");
}

static void show_conventions(Document *document, const Judgement *judgement) {
    static const Field FIELDS[] = {{"name", "Convention", NULL},
                                   {NULL, "Meaning", NULL},
                                   {"holds", "In this controller", NULL}};
    unsigned found = judgement ? judgement->best.trial.corrector.conventions : 0;
    size_t count = 0;
    for (int bit = 0; bit < CONVENTION_COUNT; bit++)
        if (found & 1U << bit)
            document_key(document, cell_text(convention_name(bit)), "conventions[%zu]", count++);
    if (count == 0)
        document_records(document, SHOW_JSON_ONLY, NULL, "conventions", FIELDS, COUNT_OF(FIELDS));
    if (!judgement || !judgement->confirmation.law)
        return;
    Table *table =
        document_records(document, SHOW_REPORT, "What the capture shows of the rival equations",
                         "rivals", FIELDS, COUNT_OF(FIELDS));
    for (int bit = 0; bit < CONVENTION_COUNT; bit++) {
        const char *holds = !(judgement->confirmation.excluded & 1U << bit) ? "not tested"
                            : found & 1U << bit                             ? "yes"
                                                                            : "no";
        if (judgement->best.trial.corrector.law->rivals & 1U << bit)
            table_record(table, (Cell[]){cell_text(convention_name(bit)),
                                         cell_text(convention_meaning(bit)), cell_text(holds)});
    }
}

static const double *difference_of(Arena *arena, const double *a, const double *b, size_t rows) {
    double *difference = NEW(arena, double, rows);
    for (size_t i = 0; i < rows; i++)
        difference[i] = a[i] - b[i];
    return difference;
}

static void add_line(Figure *figure, const double *time_s, size_t rows, const char *label,
                     Colour colour, const double *y) {
    figure_series(figure, (Series){label, SERIES_LINE, colour, rows, time_s, y, NULL});
}

static Figure *draw_comparison(Document *document, const ComparedSignal *pair,
                               const double *time_s) {
    Arena *arena = document->arena;
    Figure *figure = document_figure(document, pair->name, (Scale){.label = "Time (s)"});
    figure_panel(figure, (Scale){.label = text_format(arena, "Signal (%s)", pair->unit)});
    add_line(figure, time_s, pair->rows, "Recorded", COLOUR_MUTED, pair->recorded);
    add_line(figure, time_s, pair->rows, "Replayed", COLOUR_MAIN, pair->replayed);
    figure_panel(figure, (Scale){.label = text_format(arena, "Difference (%s)", pair->unit)});
    add_line(figure, time_s, pair->rows, "Recorded less replayed", COLOUR_RIVAL,
             difference_of(arena, pair->recorded, pair->replayed, pair->rows));
    if (isfinite(pair->departure_s))
        figure_mark(figure, (Mark){MARK_VERTICAL, "First departure", .x = pair->departure_s});
    return figure;
}

static void draw_output(Document *document, const ReplayResult *result, const double *time_s) {
    const ComparedSignal *pair = &result->output;
    Figure *figure = draw_comparison(document, pair, time_s);
    figure->caption =
        "Where the two agree, the replay covers the recording. Read the scale of the difference.";
    if (result->output_as_found)
        add_line(
            figure, time_s, pair->rows, "The same with what was found", COLOUR_THIRD,
            difference_of(document->arena, pair->recorded, result->output_as_found, pair->rows));

    figure = document_figure(document, "The shares of the output", (Scale){.label = "Time (s)"});
    figure->caption =
        "Each term of the replayed corrector, before its filters and its limit. A large "
        "integral during a move is work that feedforward could do.";
    for (Share share = 0; share < SHARE_COUNT; share++) {
        double rms = result->share_rms[share];
        document_key(document, cell_number(rms), "share_rms.%s", share_name(share));
        if (rms == 0 && share != SHARE_PROPORTIONAL)
            continue;
        figure_panel(figure, (Scale){.label = text_format(document->arena, "%c (%s)",
                                                          share_name(share)[0], pair->unit)});
        add_line(figure, time_s, pair->rows, share_name(share), (Colour)(COLOUR_MAIN + share),
                 result->shares[share]);
    }
}

void present_replay(Document *document, const ReplayResult *result) {
    document->title = "Replay";
    document->subject = result->axis->name;
    if (result->options_found)
        show_options_found(document, result->options_found);
    show_residuals(document, result);
    show_fitted(document, result);
    present_notch_form(document, &result->notch);
    document_place_findings(document);

    double *time_s = NEW(document->arena, double, result->axis->rows);
    for (size_t i = 0; i < result->axis->rows; i++)
        time_s[i] = (double)i * result->axis->period_s;
    if (result->judgement)
        draw_output(document, result, time_s);
    show_conventions(document, result->judgement);
    for (size_t i = 0; i < result->signal_count && result->axis->period_s > 0; i++)
        draw_comparison(document, &result->compared[i], time_s);
}
