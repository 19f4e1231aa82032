// The tables and figures of a replay.
#include "report/present/replay.h"

#include "base/numeric.h"

#include <string.h>

const char *share_name(Share share) {
    static const char *const NAMES[SHARE_COUNT] = {"Proportional", "Integral", "Derivative",
                                                   "Feedforward"};
    return NAMES[share];
}

static const char *output_standing(const Judgement *judgement) {
    if (judgement_is_approximate(judgement))
        return "approximate";
    if (judgement->outcome == OUTCOME_EXCITED)
        return "hidden by the excitation";
    return judgement_is_negative(judgement) ? "differs" : "matches";
}

static const char *signal_standing(const SignalReplay *signal) {
    if (signal->outcome == SIGNAL_APPROXIMATE)
        return "approximate";
    if (signal->outcome == SIGNAL_WITHIN_COUNT)
        return "matches to a count";
    return signal_contradicts(signal) ? "differs" : "matches";
}

static void add_residual(Table *table, const char *name, double residual, double departure_s,
                         const char *standing) {
    table_cell(table, cell_text(name));
    table_cell_at(table, cell_precise(residual, 2), "residuals.%s", name);
    table_cell_at(table, cell_precise(departure_s, 6), "first_departure_s.%s", name);
    table_cell_at(table, cell_text(standing), "signals.%s", name);
}

static double output_departure_s(const ReplayResult *result) {
    const Replay *replay = &result->judgement->replay;
    bool departs = replay->departure < replay->evidence.rows && result->divisor == 1;
    return departs ? (double)replay->departure * result->axis->period_s : NAN;
}

static double signal_departure_s(const ReplayResult *result, const SignalReplay *signal) {
    return signal->departure < signal->rows ? (double)signal->departure * result->axis->period_s
                                            : NAN;
}

static void show_residuals(Document *document, const ReplayResult *result) {
    static const Field FIELDS[] = {{.label = "Signal"},
                                   {.label = "Residual", .unit = "of its RMS"},
                                   {.label = "First departure", .unit = "s"},
                                   {.label = "Result"}};
    Table *table = document_grid(document, SHOW_SUMMARY, "Recorded against replayed", FIELDS,
                                 COUNT_OF(FIELDS));
    const Judgement *judgement = result->judgement;
    if (judgement)
        add_residual(
            table, "CorrectorOutput",
            relative_residual(judgement->replay.residual_rms, judgement->replay.recorded_rms),
            output_departure_s(result), output_standing(judgement));
    for (size_t i = 0; i < result->signal_count; i++) {
        const SignalReplay *signal = &result->signals[i];
        add_residual(table, signal->name, signal->residual, signal_departure_s(result, signal),
                     signal_standing(signal));
    }
    document_key(
        document,
        cell_flag(result->divisor > 1 || (judgement && judgement_is_approximate(judgement))),
        "approximate");
    document_key(document, cell_integer(result->divisor ? (double)result->divisor : NAN),
                 "divisor");
}

static bool is_listed(const char *const *keys, const char *key) {
    for (; *keys; keys++)
        if (text_same(*keys, key))
            return true;
    return false;
}

static void add_value(Table *table, const ReplayResult *result, size_t place, bool changed) {
    const Judgement *judgement = result->judgement;
    const Corrector *given = &judgement->replay.trial.corrector;
    const char *key = given->law->keys[place];
    double uncertainty = judgement->fitted.uncertainty[place];
    bool seen = (changed && result->gains_given) || !isinf(uncertainty);
    Cell fitted = cell_precise(seen ? judgement->fitted.corrector.values[place] : NAN, 7);
    changed &= result->gains_given;
    fitted.emphasis = changed;
    table_cell(table, cell_text(key));
    table_cell(table, cell_precise(result->gains_given ? given->values[place] : NAN, 7));
    table_cell_at(table, fitted, "fitted.%s", key);
    table_cell_at(table, cell_precise(uncertainty, 1), "fitted_within.%s", key);
    table_cell(table, cell_text(changed ? "differs" : seen ? "" : "not exercised"));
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
    for (size_t i = 0; given->law->keys[i]; i++) {
        const char *key = given->law->keys[i];
        bool changed = is_listed(judgement->changes.names, key);
        if (changed || is_listed(given->law->gains, key))
            add_value(table, result, i, changed);
    }
    if (found->limit != given->limit)
        document_key(document, cell_number(found->limit), "fitted.%s", given->law->limit_key);
}

static void show_fitted(Document *document, const ReplayResult *result) {
    const Judgement *judgement = result->judgement;
    bool any =
        judgement && judgement->gains_known && judgement->replay.trial.corrector.law->gains[0];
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

typedef struct {
    const char *name, *unit;
    size_t rows;
    const double *time_s, *recorded, *replayed;
    double departure_s;
} Comparison;

// "units/s" as "mm/s", where the capture or the configuration names the unit.
static const char *in_stage_units(Arena *arena, const ReplayResult *result, const char *unit) {
    const StageValue *configured = stage_find(result->stage, "Unit");
    const char *own = result->axis->unit[ROLE_POSITION];
    own = own ? own : configured ? configured->text : "units";
    size_t length = strlen("units");
    return strncmp(unit, "units", length) == 0 ? text_format(arena, "%s%s", own, unit + length)
                                               : unit;
}

static const double *difference_of(Arena *arena, const double *a, const double *b, size_t rows) {
    double *difference = NEW(arena, double, rows);
    for (size_t i = 0; i < rows; i++)
        difference[i] = a[i] - b[i];
    return difference;
}

static void add_line(Figure *figure, const Comparison *pair, const char *label, Colour colour,
                     const double *y) {
    figure_series(figure, (Series){label, SERIES_LINE, colour, pair->rows, pair->time_s, y, NULL});
}

static Figure *draw_comparison(Document *document, const Comparison *pair) {
    Arena *arena = document->arena;
    Figure *figure = document_figure(document, pair->name, (Scale){.label = "Time (s)"});
    figure_panel(figure, (Scale){.label = text_format(arena, "Signal (%s)", pair->unit)});
    add_line(figure, pair, "Recorded", COLOUR_MUTED, pair->recorded);
    add_line(figure, pair, "Replayed", COLOUR_MAIN, pair->replayed);
    figure_panel(figure, (Scale){.label = text_format(arena, "Difference (%s)", pair->unit)});
    add_line(figure, pair, "Recorded less replayed", COLOUR_RIVAL,
             difference_of(arena, pair->recorded, pair->replayed, pair->rows));
    if (isfinite(pair->departure_s))
        figure_mark(figure, (Mark){MARK_VERTICAL, "First departure", .x = pair->departure_s});
    return figure;
}

static void draw_output(Document *document, const ReplayResult *result, const double *time_s) {
    const Judgement *judgement = result->judgement;
    const Replay *replay = &judgement->replay;
    Comparison pair = {
        "CorrectorOutput",
        in_stage_units(document->arena, result, replay->trial.corrector.law->output_unit),
        replay->evidence.rows,
        time_s,
        replay->evidence.output,
        replay->output,
        output_departure_s(result)};
    Figure *figure = draw_comparison(document, &pair);
    figure->caption =
        "Where the two agree, the replay covers the recording. Read the scale of the difference.";
    if (judgement->outcome == OUTCOME_EXPLAINED || judgement->outcome == OUTCOME_DISAGREES)
        add_line(figure, &pair, "The same with what was found", COLOUR_THIRD,
                 difference_of(document->arena, pair.recorded, judgement->best.output, pair.rows));

    figure = document_figure(document, "The shares of the output", (Scale){.label = "Time (s)"});
    figure->caption =
        "Each term of the replayed corrector, before its filters and its limit. A large "
        "integral during a move is work that feedforward could do.";
    for (Share share = 0; share < SHARE_COUNT; share++) {
        double rms = array_rms(result->shares[share], pair.rows);
        document_key(document, cell_number(rms), "share_rms.%s", share_name(share));
        if (rms == 0 && share != SHARE_PROPORTIONAL)
            continue;
        figure_panel(figure, (Scale){.label = text_format(document->arena, "%c (%s)",
                                                          share_name(share)[0], pair.unit)});
        add_line(figure, &pair, share_name(share), (Colour)(COLOUR_MAIN + share),
                 result->shares[share]);
    }
}

void present_replay(Document *document, const ReplayResult *result) {
    document->title = "Replay";
    document->subject = result->axis->name;
    present_replay_verdict(document, result);
    show_residuals(document, result);
    show_fitted(document, result);
    document_place_findings(document);

    double *time_s = NEW(document->arena, double, result->axis->rows);
    for (size_t i = 0; i < result->axis->rows; i++)
        time_s[i] = (double)i * result->axis->period_s;
    if (result->judgement)
        draw_output(document, result, time_s);
    show_conventions(document, result->judgement);
    for (size_t i = 0; i < result->signal_count && result->axis->period_s > 0; i++) {
        const SignalReplay *signal = &result->signals[i];
        const char *unit = signal->role == ROLE_ERROR      ? "units"
                           : signal->role == ROLE_VELOCITY ? "units/s"
                                                           : "units/s²";
        draw_comparison(document,
                        &(Comparison){signal->name, in_stage_units(document->arena, result, unit),
                                      signal->rows, time_s, signal->recorded, signal->replayed,
                                      signal_departure_s(result, signal)});
    }
}
